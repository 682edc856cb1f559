"""Reads the text of machine code, and reports every line that is wrong.

line = number [":"] name {operand}, with commas or white space between the words
"""

import re
from collections.abc import Iterator

from simplc.base.records import dataclass
from simplc.ir.machine import LARGEST_SHIFT, OPERANDS, Instruction, Operand
from simplc.ir.types import INT_MAX, INT_MIN
from simplc.languages.fixes import Fix, Help, respell
from simplc.languages.report import Report, Span
from simplc.languages.sbc.lexer import LINE, WORD
from simplc.languages.scanning import MARKUP_PATTERN, SPACE, STRAY, Token, report_noise
from simplc.languages.wording import by_word, plural, quote

_INTEGER = re.compile(r"([-+]?)([0-9]+)")
_NOISE = re.compile(  # its groups are named for the kinds of token
    rf"#.*|(?P<markup>{MARKUP_PATTERN})|(?P<comment>(?://|;|-- ).*|/\*[\s\S]*?(?:\*/|\Z))"
    rf"|(?P<stray>([^!-~\s{SPACE[1:-1]}])\4*)"
)
_REPORTED = "\0"  # takes the place of a stray character
_MOST_DIGITS = 20  # already too many for a word
_WANTED = {
    Operand.WRITTEN: "a slot",
    Operand.READ: "a slot",
    Operand.NUMBER: "a number",
    Operand.TARGET: "an instruction's position",
}
_MISSING = by_word(
    {
        "sub subtract minus": "`Negate`, and then `Add`",
        "greaterthan": "`LessThan`, with the operands swapped",
        "notequals notequal": "`Equals`, and then `Not`",
        "jumpifnotzero jumpifnonzero": "`Not`, and then `JumpIfZero`",
        "and or": "`JumpIfZero`",
        "halt stop exit end ret": "`Return`",
        "mul mult": "`Multiply`",
        "neg": "`Negate`",
    }
)

_Word = re.Match[str]


@dataclass(eq=False, slots=True)
class Listing:
    """The syntax tree. After an error there are fewer instructions than lines."""

    instructions: list[Instruction]
    lines: list[tuple[int, int]]  # where each line that holds a word starts and ends
    targets: list[tuple[Span, int, bool]]  # an operand, its value, and whether it is a call's


def parse(report: Report) -> Listing:
    reader = _Reader(report)
    return Listing(list(reader.instructions()), reader.lines, reader.targets)


def _without_noise(report: Report) -> str:
    """Reports what is part of no language, and overwrites it. All else keeps its place."""

    def overwrite(match: re.Match[str]) -> str:
        if not match.lastgroup:
            return match[0]
        report_noise(Token(*match.span(), match.lastgroup, match[0]), report)
        return re.sub(".", _REPORTED if match.lastgroup == STRAY else " ", match[0])

    return _NOISE.sub(overwrite, report.source.text)


def _integer(text: str) -> int | None:
    match = _INTEGER.fullmatch(text)
    return int(match[1] + (match[2].lstrip("0")[:_MOST_DIGITS] or "0")) if match else None


def _span(word: _Word) -> Span:
    return Span(*word.span())


def _replacement(word: _Word, text: str) -> Fix:
    return Fix(f"write {quote(text)}", (*word.span(), text))


def _form(name: str) -> str:
    operands = ", ".join(kind.value for kind in OPERANDS[name]).replace("$s, $s", "$a, $b")
    return f"its form is `{name} {operands}`"


class _Reader:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._text = _without_noise(report)
        self.lines = [line.span() for line in LINE.finditer(self._text) if WORD.search(line[0])]
        self._is_misnumbered = False
        self.targets: list[tuple[Span, int, bool]] = []  # and whether it is a call's

    def instructions(self) -> Iterator[Instruction]:
        line, counted = 1, 0
        for at, (start, end) in enumerate(self.lines):
            line, counted = line + self._text.count("\n", counted, start), start
            if self._text.find(_REPORTED, start, end) >= 0:
                continue
            first, *rest = WORD.finditer(self._text, start, end)
            if self._check_number(at, first, rest) and self._check_name(*rest):
                name = rest[0][0]
                pairs = zip(OPERANDS[name], rest[1:], strict=True)
                yield Instruction(name, tuple(self._operand(name, *pair) for pair in pairs), line)

    def _check_number(self, at: int, word: _Word, rest: list[_Word]) -> bool:
        number = _integer(word[0].removesuffix(":"))
        if number is None:
            fix = Fix("a line is a number, a name and operands, as in `0 Set $0, 1`")
            if word[0] in OPERANDS:
                fix = _replacement(word, f"{at} {word[0]}")
            elif rest and _integer(word[0].rstrip(":.)")) is not None:
                fix = _replacement(word, word[0].rstrip(":.)"))
            message = f"expected the instruction's number, found {quote(word[0])}"
            self._report.error(_span(word), message, fix)
        elif not rest:
            self._report.error(_span(word), f"expected an instruction after {quote(word[0])}")
        elif number != at and not self._is_misnumbered:
            self._is_misnumbered = True
            self._report.warning(
                _span(word),
                f"this is instruction {at}, but it is numbered {quote(word[0].removesuffix(':'))}",
                "jumps and calls go by position, counted from 0, and ignore these numbers",
            )
        return number is not None and bool(rest)

    def _check_name(self, word: _Word, *operands: _Word) -> bool:
        name = word[0]
        if name not in OPERANDS:
            self._report.error(_span(word), f"unknown instruction {quote(name)}", _advice(word))
            return False
        wanted, given = len(OPERANDS[name]), len(operands)
        if given != wanted:
            message = f"`{name}` takes {plural(wanted, 'operand')}, but is given {given or 'none'}"
            where = _span(operands[wanted] if given > wanted else word)
            self._report.error(where, message, _form(name))
        return given == wanted

    def _operand(self, name: str, kind: Operand, word: _Word) -> int:
        text, is_slot = word[0], kind in (Operand.READ, Operand.WRITTEN)
        value, help = _integer(text.removeprefix("$")), _form(name)
        if value is None or text.startswith("$") != is_slot:
            message = f"expected {_WANTED[kind]}, found {quote(text)}"
            if value is not None and kind is Operand.READ:
                help += "; only `Set` takes a constant"
            elif value is not None and (name, kind) == ("Set", Operand.NUMBER):
                help += "; `Move` copies a slot"
        elif not INT_MIN <= value <= INT_MAX:
            message, help = f"{quote(text)} is out of range for a 64-bit integer", ""
        elif (name, kind) == ("Call", Operand.NUMBER) and abs(value) > LARGEST_SHIFT:
            message = f"{quote(text)} would move the base far outside the slots"
            help = "it should be the number of slots that the caller uses, with the arguments"
        else:
            if kind is Operand.TARGET:
                self.targets.append((_span(word), value, name == "Call"))
            return value
        self._report.error(_span(word), message, help)
        return 0


def _advice(word: _Word) -> Help:
    if instead := _MISSING.get(word[0].lower()):
        return Fix(f"use {instead}")
    if respelling := respell(_span(word), word[0], OPERANDS):
        return respelling
    return Fix(f"the instructions are {', '.join(OPERANDS)}")
