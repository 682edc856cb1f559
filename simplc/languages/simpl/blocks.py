"""The part of the parser that reads blocks and their braces.

Indentation means nothing in a valid program. But where the file's braces do not pair up, it is the
best evidence of which one is missing or is one too many.
"""

import re
from abc import ABC, abstractmethod

from simplc.languages.fixes import (
    Edit,
    Fix,
    delete,
    insert,
)
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, INVALID, NAME, NEWLINE, Token
from simplc.languages.simpl.expressions import ExpressionParser
from simplc.languages.simpl.lexer import BLOCK_COMMENT_PATTERN, TEXT_PATTERN
from simplc.languages.simpl.recovery import LINE_END
from simplc.languages.simpl.syntax import Block, Invalid, Statement

BLOCK_OPENERS = (":", ";", "then", "do")  # in other languages

_BLOCK_FORM = "a block goes between `{` and `}`, each on a line of its own"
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
            braced = self.block_follows()
            block = self.block(header, excused=True)
            edits = [] if braced else self._braces(header, token.end, block.statements)
            self.report.advise(token, Fix(help, delete(token), *edits))
            return block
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
            if (first := self.next_line()).kind != "{":
                unopened = self._unopened
                statements = self._braceless(header, same_line, excused)
                edits = self._braces(header, start, statements)[: 1 + (unopened == self._unopened)]
                if not excused:
                    self.report.advise(first, Fix(_BLOCK_FORM, *edits))
            else:
                statements = self._up_to_brace(header, self._brace(excused))
        return Block(start, self.token.start + 1, statements)

    def _braces(self, header: Token, start: int, statements: list[Statement]) -> list[Edit]:
        """Those for a block that has none, which has just been read."""
        margin = " " * self._depth(header)
        shares_line = "\n" not in self.report.text(Span(start, statements[0].start))
        opening = insert(start, f"\n{margin}{{" + f"\n{margin}   " * shares_line)
        return [opening, self._closing(header)]

    def _closing(self, header: Token) -> Edit:
        """A `}` after the last line that has been read."""
        text = self.report.source.text
        end = self.token.start if not self.at(END_OF_FILE) else len(text)
        return insert(len(text[:end].rstrip()), f"\n{' ' * self._depth(header)}}}")

    def _up_to_brace(self, header: Token, opener: Token) -> list[Statement]:
        statements: list[Statement] = []
        while True:
            token = self.next_line()
            if token.kind == END_OF_FILE or (self._unclosed and self._has_left(header, statements)):
                self._unclosed = max(self._unclosed - 1, 0)
                where = "the end of the file" if token.kind == END_OF_FILE else "this line"
                note = (opener, "the block starts here")
                fix = Fix("add it, on a line of its own", self._closing(header))
                self.report.error(token, f"a `}}` is missing before {where}", fix, [note])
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
            self.report.error(self.token, f"expected `{{`, found {self.found()}")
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
                self.report.error(
                    brace,
                    f"`{brace.text}` must stand on its own line",
                    Fix(help, *self._line_breaks(brace, follows)),
                )
            self._crowded_line = line
        return brace

    def _line_breaks(self, brace: Token, follows: bool) -> list[Edit]:
        text, new_line = self.report.source.text, "\n" + " " * self._depth(brace)
        before = [(len(text[: brace.start].rstrip()), brace.start, new_line)] * follows
        return before + [(brace.end, self.token.start, new_line)] * (not self.at(*LINE_END))

    def _extra_brace(self) -> None:
        self._unopened = max(self._unopened - 1, 0)
        brace = self.advance()
        self.report.error(brace, "this `}` has no matching `{`", Fix("delete it", delete(brace)))

    def _depth(self, where: Span) -> int:
        return self.report.indentation(where)
