"""Cuts machine code into lines and words."""

import re
from collections.abc import Iterator

from simplc.base.once import once
from simplc.ir.machine import Instruction
from simplc.languages.report import Report, Span
from simplc.languages.scanning import NAME, SPACE, Token

LINE = re.compile(r"^[^#\n]+", re.MULTILINE)  # up to its comment
WORD = re.compile(rf"[^\s,{SPACE[1:-1]}]+")


def tokenize(report: Report) -> Iterator[Token]:
    """Every word, for the formatter and for editors. Only the second on a line is a name."""
    text = report.source.text
    for line in LINE.finditer(text):
        for position, word in enumerate(WORD.finditer(text, *line.span())):
            yield Token(*word.span(), NAME if position == 1 else "operand", word[0])


class WordFinder:
    """The `words` of `Code`."""

    def __init__(self, text: str) -> None:
        self._text = text

    def __call__(self, instruction: Instruction) -> list[Span]:
        _, *words = WORD.finditer(self._text, *self._lines[instruction.line - 1])
        return [Span(*word.span()) for word in words]

    @once
    def _lines(self) -> list[tuple[int, int]]:
        return [line.span() for line in re.finditer(r"(?m)^[^#\n]*", self._text)]
