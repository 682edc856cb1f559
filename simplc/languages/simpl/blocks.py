"""The part of the parser that reads blocks and their braces.

Indentation means nothing in a valid program. But where the file's braces do not pair up, it is the
best evidence of which one is missing or is one too many.
"""

import re
from abc import ABC, abstractmethod

from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME, NEWLINE, Token
from simplc.languages.simpl.expressions import ExpressionParser
from simplc.languages.simpl.lexer import BLOCK_COMMENT_PATTERN, TEXT_PATTERN
from simplc.languages.simpl.recovery import LINE_END
from simplc.languages.simpl.syntax import Block, Invalid, Statement

BLOCK_OPENERS = (":", ";", "then", "do")  # in other languages

_BRACES = re.compile(f"{BLOCK_COMMENT_PATTERN}|#.*|{TEXT_PATTERN}|['\"].*|//.*|([{{}}])")


class BlockParser(ExpressionParser, ABC):
    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self._unclosed = self._unopened = 0
        for brace in filter(None, _BRACES.findall(report.source.text)):
            if brace == "}" and not self._unclosed:
                self._unopened += 1
            else:
                self._unclosed += 1 if brace == "{" else -1
        self._crowded_line = 0

    @abstractmethod
    def statement(self) -> Statement:
        """Read up to the end of a statement, whatever is wrong with it."""

    # program = {statement}
    def top_level(self) -> Block:
        statements = []
        while self.next_line().kind != END_OF_FILE:
            if self.at("}"):
                self._extra_brace()
            else:
                statements.append(self.statement())
        return Block(0, len(self.report.source.text) + 1, statements)

    def body(self, header: Token) -> Block:
        """The block under a header that has been read to its end."""
        token = self.token
        if token.text in BLOCK_OPENERS:
            help = "leave it out, and put the block between `{` and `}`, each on its own line"
            self.report.error(self.advance(), f"SimpL has no `{token.text}` before a block", help)
            return self.block(header, excused=True)
        if not self.at(*LINE_END, "{", NAME, "return", "if", "while"):
            try:
                self.end_line()
            except Unparsable:
                return self.body_of_broken(header)
        return self.block(header)

    def body_of_broken(self, header: Token) -> Block:
        self.skip_line()
        return self.block(header, excused=True)

    # block = "{" {statement} "}", with each brace on a line of its own
    def block(self, header: Token, excused: bool = False) -> Block:
        with self.nested:
            start, same_line = self.previous.end, not self.at(*LINE_END)
            if self.next_line().kind != "{":
                statements = self._braceless(header, same_line, excused)
            else:
                statements = self._up_to_brace(header, self._brace(excused))
        return Block(start, self.token.start + 1, statements)

    def _up_to_brace(self, header: Token, opener: Token) -> list[Statement]:
        statements: list[Statement] = []
        while True:
            token = self.next_line()
            if token.kind == END_OF_FILE or (self._unclosed and self._has_left(header, statements)):
                self._unclosed = max(self._unclosed - 1, 0)
                where = "the end of the file" if token.kind == END_OF_FILE else "this line"
                note = (opener, "the block starts here")
                self.report.error(token, f"a `}}` is missing before {where}", notes=[note])
                return statements
            if token.kind != "}":
                statements.append(self.statement())
            elif self._unopened and self._depth(token) > self._depth(opener):
                self._extra_brace()
            else:
                self._brace()
                return statements

    def _has_left(self, header: Token, statements: list[Statement]) -> bool:
        """Whether the indentation says that the current line is past the end of the block."""
        depth, outer = self._depth(self.token), self._depth(header)
        if self.at("}"):
            return depth < outer
        indented = bool(statements) and self._depth(statements[0]) > outer
        return depth <= outer and (indented or self.at("elif", "else"))

    def _braceless(self, header: Token, same_line: bool, excused: bool) -> list[Statement]:
        if not excused:
            help = "a block goes between `{` and `}`, each on a line of its own"
            self.report.error(self.token, f"expected `{{`, found {self.found()}", help)
        outer = self._depth(header)
        if same_line and not self.at("}"):
            return [self.statement()]
        flat = self._unopened and self._depth(self.token) <= outer
        statements = []
        while self.next_line().kind not in ("}", END_OF_FILE):
            if not flat and self._depth(self.token) <= outer:
                break
            statements.append(self.statement())
        if self.at("}") and self._unopened and self._depth(self.token) >= outer:
            self._unopened -= 1
            self.advance()
        elif self.token.text in ("end", "endif", "fi", "done") and self.peek().kind in LINE_END:
            self.advance()
        return statements or [Invalid(header.start, header.end)]

    def _brace(self, excused: bool = False) -> Token:
        follows = self.previous.kind not in (NEWLINE, "start of file")
        brace = self.advance()
        if follows or not (self.at(*LINE_END, INVALID) or self.token.text == ";"):
            line = self.report.position(brace)[0]
            if line != self._crowded_line and not excused:
                help = f"put a line break {'before' if follows else 'after'} it"
                self.report.error(brace, f"`{brace.text}` must stand on its own line", help)
            self._crowded_line = line
        return brace

    def _extra_brace(self) -> None:
        self._unopened = max(self._unopened - 1, 0)
        self.report.error(self.advance(), "this `}` has no matching `{`", "delete it")

    def _depth(self, where: Span) -> int:
        return self.report.indentation(where)
