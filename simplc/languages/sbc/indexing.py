"""Describes the targets of jumps and calls, for an editor."""

from simplc.ir.machine import OPERANDS
from simplc.languages.report import Report, Span
from simplc.languages.sbc.lexer import WORD, tokenize
from simplc.languages.symbols import Index, Kind, Symbol


def record(
    lines: list[tuple[int, int]],
    targets: list[tuple[Span, int, bool]],
    report: Report,
    index: Index,
) -> None:
    """`lines` hold the instructions. Each target is an operand, its value, and whether it calls."""
    index.keywords, index.tokenize = list(OPERANDS), tokenize
    text = report.source.text
    entries = sorted({0, *(at for _, at, is_call in targets if is_call)}) if lines else []
    # A procedure has no end but the start of the next.
    lasts = dict(zip(entries, [*(at - 1 for at in entries[1:]), len(lines) - 1], strict=False))
    for at in sorted({*entries, *(at for _, at, _ in targets)}):
        words = list(WORD.finditer(text, *lines[at]))
        number, signature = Span(*words[0].span()), text[words[0].start() : words[-1].end()]
        symbol = Symbol(f"instruction {at}", Kind.TARGET, number, signature, f"instruction {at}")
        symbol.role = "jumps and calls go by position, counted from 0"
        if at in lasts:
            symbol.name, symbol.kind = f"procedure at {at}" if at else "start", Kind.FUNCTION
            symbol.extent = Span(number.start, lines[lasts[at]][1])
        index.define(at, symbol)
    for operand, at, _ in targets:
        index.use(operand, [at])
