"""How the parser gets back on its feet, so that one mistake gives one error."""

import re
from functools import cached_property
from itertools import chain
from typing import NoReturn

from simplc.languages.fixes import (
    Fix,
    Help,
    delete,
    first_that_works,
    insert,
    replace,
    write,
)
from simplc.languages.parsing import Cursor, Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME, NEWLINE, Token
from simplc.languages.simpl import vocabulary
from simplc.languages.simpl.lexer import (
    DIVISION,
    FOREIGN,
    NUMBER,
    TEXT,
    TEXT_PATTERN,
    report_foreign,
    tokenize,
)
from simplc.languages.simpl.syntax import BUILTINS
from simplc.languages.wording import quote

ATOMS = (NAME, NUMBER, TEXT, "True", "False")
LINE_END = (NEWLINE, END_OF_FILE)

_FUNCTION_HEADER = re.compile(r"\b(?:Number|Text|Boolean|[Vv]oid|def)[^\S\n]++(\w++) *+\(")
_BLOCK_AHEAD = re.compile(rf"(?:[^\n{{}}#';]++|{TEXT_PATTERN})*+(?:#.*)?+\s*+\{{")
_PRINTING = re.compile(r"System\.out\.print(?:ln)?\b|console\.log\b")
_CONTINUATION = re.compile(r"(?:[^\n()]++|\([^\n()]*+\))*+(?:\)|(?<=,)\n)")


class RecoveringCursor(Cursor):
    def __init__(self, report: Report) -> None:
        super().__init__(tokenize(report), report)
        self.open_parentheses = 0
        """How many were left open when the parser last failed."""

    @cached_property
    def functions(self) -> set[str]:
        """The names that can be called anywhere in the file, which tell what a wrong line meant."""
        return {*BUILTINS, *_FUNCTION_HEADER.findall(self.report.source.text)}

    def at_slashed_comment(self) -> bool:
        """Whether the current token is a `//` that was not meant as a division."""
        return self.token.text.startswith("//") and not DIVISION.match(self.token.text)

    def next_line(self) -> Token:
        """Pass any line ends."""
        while self.token.kind == NEWLINE:
            self.advance()
        return self.token

    def block_follows(self) -> bool:
        """Whether a `{` comes on this line or starts the next."""
        return bool(_BLOCK_AHEAD.match(self.report.source.text, self.token.start))

    def end_line(self, help: Help = "") -> None:
        """Make sure that nothing more is on the line, but for a brace, which says so itself."""
        if self.token.kind in (*LINE_END, "{", "}"):
            return
        if self.at_slashed_comment():
            self.advance()  # reported already, and the statement before it is whole
            return
        semicolon = self.token.text == ";"
        try:
            self.expected("the end of the line", help)
        except Unparsable:
            if not semicolon:
                raise
        while self.token.text == ";":
            self.advance()

    def skip_line(self) -> list[str]:
        """Pass what is left of a broken statement, and return the names in it."""
        names, depth, self.open_parentheses = [], self.open_parentheses, 0
        while not self.at("{", "}", END_OF_FILE):
            text = self.report.source.text
            if self.at(NEWLINE) and not (depth > 0 and _CONTINUATION.match(text, self.token.end)):
                break
            token = self.skip()
            depth += (token.kind == "(") - (token.kind == ")")
            if token.kind == NAME:
                names.append(token.text)
        return names

    def expected(self, what: str, help: Help = "") -> NoReturn:
        self.fail(f"expected {what}, found {self.found()}", help or self._advice())

    def fail(self, message: str, help: Help = "", where: Span | None = None) -> NoReturn:
        if where:
            self.report.error(where, message, help)
        elif self.at(FOREIGN):
            self._foreign_symbol()
        elif not self._explained():
            self.report.error(self.gap() if self.at(*LINE_END) else self.token, message, help)
        raise Unparsable

    def _explained(self) -> bool:
        """Whether the lexer has reported the cause. A lone apostrophe upsets what precedes it."""
        if self.previous.kind != TEXT:
            return self.at(INVALID)
        ahead = (self.peek(distance).kind for distance in range(1, 50))
        kinds = chain([self.token.kind], ahead)
        return next((kind for kind in kinds if kind in (INVALID, *LINE_END)), "") == INVALID

    def _foreign_symbol(self) -> None:
        owner = self.previous.text
        if self.token.text == "." and owner in vocabulary.FUNCTIONS:
            help: Help = vocabulary.FUNCTIONS[owner]
            if method := _PRINTING.match(self.report.source.text, self.previous.start):
                ours = "print" if method[0].endswith("print") else "println"
                help = Fix(vocabulary.FUNCTIONS[owner], (*method.span(), ours))
            self.report.error(self.previous, f"SimpL has no `{owner}`", help)
        else:
            report_foreign(self.token, self.report)

    def _advice(self) -> Help:
        """A fix for a token that cannot follow the previous one."""
        before, token = self.previous, self.token
        if token.kind == "=":
            help = "compare with `==`; an assignment is a statement, with a name on its left"
            return Fix(help, replace(token, "=="))
        if token.kind == ")" and not self.open_parentheses:
            return Fix("it has no matching `(`", delete(token))
        if token.kind == NAME and token.text.lower() in ("and", "or"):
            return write(token, token.text.lower())
        if token.text == "is":
            return write(token, "==", "compare with")
        if before.text in self.functions and token.kind in ATOMS:
            help = f"a call needs parentheses: {quote(f'{before.text}(...)')}"
            opening = (before.end, token.start, "(")
            return first_that_works(
                [Fix(help, opening), Fix(help, opening, insert(token.end, ")"))]
            )
        if before.text == "f" and token.kind == TEXT:
            return "there are no f-strings; pass the pieces one by one: `println('x is ', x)`"
        if before.kind in (NUMBER, ")") and token.kind == "(":
            return Fix("a product needs `*`", insert(before.end, " * "))
        if token.kind in ATOMS and before.kind in (*ATOMS, ")"):
            between = "a comma" if self.open_parentheses else "a line break"
            return f"put {between} or an operator before {quote(token.text)}"
        return ""
