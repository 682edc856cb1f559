"""Finds an instruction's words in the source again. Code keeps only their lines, to stay small."""

import re
from collections.abc import Iterator
from functools import cached_property

from simplc.ir.machine import Code
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, Token

LINE = re.compile(r"^[^#\n]+", re.MULTILINE)  # up to its comment
WORD = re.compile(r"[^\s,]+")


def tokenize(report: Report) -> Iterator[Token]:
    """Every word, for the formatter and for editors."""
    text = report.source.text
    for line in LINE.finditer(text):
        for word in WORD.finditer(text, *line.span()):
            yield Token(*word.span(), NAME, word[0])


class Places:
    def __init__(self, code: Code) -> None:
        self._code = code

    def instruction(self, at: int) -> Span:
        words = self.words(at)
        return Span(words[0].start, words[-1].end)

    def operand(self, at: int, index: int) -> Span:
        return self.words(at)[1 + index]

    def words(self, at: int) -> list[Span]:
        """The name, and then the operands."""
        instruction = self._code.instructions[at]
        found = WORD.finditer(self._code.source.text, *self._lines[instruction.line - 1])
        return [Span(*word.span()) for word in found][1:]

    def columns(self, at: int) -> list[int]:
        start = self._lines[self._code.instructions[at].line - 1][0]
        return [word.start - start + 1 for word in self.words(at)]

    @cached_property
    def _lines(self) -> list[tuple[int, int]]:
        return [line.span() for line in re.finditer(r"(?m)^[^#\n]*", self._code.source.text)]
