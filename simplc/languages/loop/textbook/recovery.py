"""Reports a syntax error and finds where parsing can go on, so that one mistake gives one error."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simplc.languages.fixes import Fix, Help, insert, remove
from simplc.languages.loop.textbook.lexer import CLOSERS, KEYWORDS, SOFT_KEYWORDS, STARTERS
from simplc.languages.loop.textbook.vocabulary import advice_on
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, INVALID, Token
from simplc.languages.wording import quote

if TYPE_CHECKING:
    from simplc.languages.loop.textbook.parser import Parser


class State:
    """What the parser has seen. It tells what wrong text meant, and never changes a right tree."""

    def __init__(self) -> None:
        self.open_blocks: list[Token] = []  # their keywords
        self.outdented: dict[Token, tuple[Span, Token]] = {}  # where an `END` seems to be missing
        self.has_lost_count = False  # of the blocks, since an error may have hidden one
        self.is_mixed = False  # with the classic notation


def unexpected(parser: Parser, wanted: str, help: Help = "") -> Unparsable:
    """Reports the current token. The caller may raise what this returns.

    What is missing at the end of a line is reported there, and not on the next.
    """
    where: Span = parser.token
    found = parser.found()
    if parser.starts_line() and not parser.at(END_OF_FILE) and wanted != "a statement":
        where, found = parser.gap(), "the end of the line"
    elif parser.at(*KEYWORDS, *SOFT_KEYWORDS) and parser.peek().kind in (":=", ",", ")"):
        help = f"{found} is a keyword, in any letter case, so it cannot be a variable"
    if not parser.at(INVALID):
        help = help or advice_on(parser.token)
        parser.report.error(where, f"expected {wanted}, found {found}", help)
    return Unparsable()


def skip_statement(parser: Parser, first: Token) -> None:
    if parser.token is first:
        parser.skip()
    _skip_to(parser, ";")


def skip_header(parser: Parser) -> None:
    _skip_to(parser, "DO", "THEN")
    if parser.at("DO", "THEN"):
        parser.skip()


def _skip_to(parser: Parser, *kinds: str) -> None:
    """Skips to one of `kinds`, to the next line, or to a word that starts or ends a block."""
    while not (parser.at(*kinds, *STARTERS, *CLOSERS) or parser.starts_line()):
        parser.state.has_lost_count |= parser.at("DO", "THEN")
        parser.skip()


def skip_stray_closer(parser: Parser) -> None:
    if accept_stray_else(parser):
        return
    if not parser.state.has_lost_count:
        parser.error(f"this {parser.found()} has nothing to close", remove(parser.token))
    parser.skip()


def accept_stray_else(parser: Parser) -> bool:
    """Reports and skips an `ELSE` that is within no `IF`."""
    state = parser.state
    if not parser.at("ELSE") or any(each.kind == "IF" for each in state.open_blocks):
        return False
    if not state.has_lost_count:
        help = "it stands before the `END` of its `IF`: `IF ... THEN ... ELSE ... END`"
        parser.error(f"this {parser.found()} has no `IF`", help)
    state.has_lost_count = True
    parser.skip()
    return True


def watch_indentation(parser: Parser, closed: Token | None = None) -> None:
    """Notes a line that is laid out as if its block had ended. It may end the block `closed`."""
    state, indentation = parser.state, parser.report.indentation
    if not ((closed or state.open_blocks) and parser.starts_line()):
        return
    keyword = closed or state.open_blocks[-1]
    margin, depth = indentation(keyword), indentation(parser.token)
    if depth < margin or (not closed and depth == margin < indentation(parser.previous)):
        state.outdented.setdefault(keyword, (parser.gap(), parser.token))


def missing_end(parser: Parser, keyword: Token) -> None:
    """Blames the block of `keyword`, or an inner one that seems to have taken its `END`."""
    state, report = parser.state, parser.report
    if state.has_lost_count:
        return
    parser.is_cut_short |= parser.at(END_OF_FILE) and not report.error_count
    culprit = next((each for each in state.outdented if each.start >= keyword.start), keyword)
    gap, before = state.outdented.pop(culprit, (parser.gap(), parser.token))
    note = (before, "the indentation suggests an `END` before this")
    message, fix = f"this {quote(culprit.text)} has no `END`", adding_end(culprit, gap, report)
    report.error(culprit, message, fix, [] if before.kind == END_OF_FILE else [note])


def adding_end(keyword: Token, gap: Span, report: Report) -> Fix:
    line, margin = report.position(gap)[0], " " * report.indentation(keyword)
    if gap.start == report.line_start(gap):
        return Fix(f"add `END` before line {line}", insert(gap.start, f"END\n{margin}"))
    text = " END" if line == report.position(keyword)[0] else f"\n{margin}END"
    return Fix(f"add `END` after line {line}", insert(gap.end, text))
