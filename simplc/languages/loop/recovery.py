"""Reports a syntax error and finds where parsing can go on, so that one mistake gives one error."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from simplc.languages.fixes import Fix, Help, insert, remove
from simplc.languages.loop.lexer import KEYWORDS, NUMBER, STRING, STRING_PATTERN
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Span
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME, NEWLINE, Token

if TYPE_CHECKING:
    from simplc.languages.loop.parser import Parser

OPENERS = ("(", "{")
CLOSERS = (")", "}")
STATEMENT_ENDS = (NEWLINE, ";", END_OF_FILE, *CLOSERS)

_CODE = re.compile(rf'#.*|{STRING_PATTERN}|[^\s"#]+')
_LONGEST_HEADER = 100  # tokens


class State:
    """What the parser has seen. It tells what wrong text meant, and never changes a right tree."""

    def __init__(self) -> None:
        self.defined: set[str] = set()  # the procedures so far
        self.doubtful: set[str] = set()  # those whose definitions could not be read
        self.missing_openers = 0
        self.has_misplaced_bracket = False  # so it is no use counting brackets
        self.has_closer_in_string = False  # a string that is not closed may have taken a `)`
        self.indented: set[Token] = set()  # the openings whose bodies are indented
        self.outdented: dict[Token, Token] = {}  # for an opening, where its `)` seems to be missing


def unexpected(parser: Parser, wanted: str, help: Help = "") -> Unparsable:
    """Reports the current token. The caller may raise what this returns."""
    token, after = parser.token, parser.peek()
    is_name = parser.previous.kind == "def" or after.kind not in (NAME, NUMBER, STRING)
    if token.kind in KEYWORDS and is_name:
        help = f"{parser.found()} is a keyword, in any letter case, so it cannot be a name"
    elif token.kind == "-" and after.start == token.end:
        help = "there are no negative numbers, and no operators"
    elif token.text.startswith(tuple("-+*/%^=<>!&|")):
        help = "LOOP has no operators; build them as procedures, from `stz`, `inc` and `for`"
    parser.state.has_misplaced_bracket |= token.kind in ("(", ")")
    if token.kind != INVALID:
        parser.error(f"expected {wanted}, found {parser.found()}", help)
    return Unparsable()


def skip_statement(parser: Parser) -> None:
    while not parser.at(*STATEMENT_ENDS):
        _skip(parser)


def skip_stray_closers(parser: Parser) -> None:
    if parser.state.missing_openers:
        parser.state.missing_openers -= 1
    elif not parser.state.has_misplaced_bracket:
        parser.error(f"this {parser.found()} has nothing to close", remove(parser.token))
    while parser.at(*CLOSERS):
        parser.skip()


def skip_header(parser: Parser) -> None:
    """Skips to the body of a `for` or a `def`, or else to the end of the statement."""
    while not parser.at(*STATEMENT_ENDS, *OPENERS) or at_parenthesised_header(parser):
        _skip(parser)


def _skip(parser: Parser) -> None:
    """Skips a token, or all that is in a pair of brackets."""
    if parser.at(*OPENERS):
        with parser.nested:
            parser.advance()
            while not parser.at(END_OF_FILE, *CLOSERS):
                _skip(parser)
    elif parser.at("def"):
        parser.state.doubtful.add(parser.peek().text)
    elif parser.at(INVALID) and ")" in parser.token.text:
        parser.state.has_closer_in_string = True
    parser.skip()


def at_parenthesised_header(parser: Parser) -> bool:
    """Whether the current `(` opens, not a body, but something like `(a, b)` before one."""
    if not parser.at("("):
        return False
    for distance in range(1, _LONGEST_HEADER):
        kind = parser.peek(distance).kind
        if kind in ("(", NEWLINE, END_OF_FILE):
            break
        if kind == ")":
            ends_line = parser.peek(distance + 1).kind == NEWLINE
            return parser.peek(distance + (2 if ends_line else 1)).kind in (*OPENERS, ":")
    return False


def watch_indentation(parser: Parser, opening: Token) -> None:
    """Notes a line within `opening` that is laid out as if that had been closed."""
    state, indentation = parser.state, parser.report.indentation
    if parser.at(END_OF_FILE):
        return
    if parser.previous.kind != NEWLINE or indentation(parser.token) > indentation(opening):
        state.indented.add(opening)
    elif indentation(parser.token) < indentation(opening) or (
        opening in state.indented and not parser.at(*CLOSERS)
    ):
        state.outdented.setdefault(opening, parser.token)


def report_unclosed(parser: Parser, opening: Token) -> None:
    """The file ends within `opening`, perhaps because an inner `(` took its `)`."""
    state = parser.state
    if state.has_closer_in_string or state.has_misplaced_bracket:
        return
    culprit = next((inner for inner in state.outdented if inner.start >= opening.start), opening)
    before, note = parser.token, "the file ends here"
    if culprit in state.outdented:
        before, note = state.outdented.pop(culprit), "the indentation suggests a `)` before this"
    pieces = _CODE.finditer(parser.text, culprit.start, before.start)
    end = max(piece.end() for piece in pieces if piece[0][0] != "#")
    line = parser.report.position(Span(end, end))[0]
    fix = Fix(f"add `)` at the end of line {line}", insert(end, ")"))
    parser.report.error(culprit, f"this `{culprit.text}` is never closed", fix, [(before, note)])
