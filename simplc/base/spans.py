"""Stretches of a source's text, and the diagnostics that point to them."""

import re
from bisect import bisect_right
from collections.abc import Sequence

from simplc.base.diagnostics import Diagnostic
from simplc.base.once import once
from simplc.base.records import dataclass
from simplc.base.source import Source

_EXCERPT_WIDTH = 100
_WORD = r"[\w$]*"


@dataclass(eq=False, slots=True)
class Span:
    """A stretch of the source text. Tokens and the nodes of syntax trees are spans."""

    start: int
    end: int


Note = tuple[Span, str]


class Locator:
    """Converts between offsets in one source and its lines and columns, both counted from 1."""

    def __init__(self, source: Source) -> None:
        self.source = source

    def text(self, where: Span) -> str:
        return self.source.text[where.start : where.end]

    def position(self, where: Span) -> tuple[int, int]:
        line = bisect_right(self.line_starts, where.start)
        return line, where.start - self.line_starts[line - 1] + 1

    def word_at(self, line: int, column: int) -> Span:
        match = re.compile(_WORD).match(self.source.text, self.line_starts[line - 1] + column - 1)
        assert match is not None
        return Span(*match.span())

    def diagnose(
        self,
        severity: str,
        where: Span | None,
        message: str,
        notes: Sequence[Note] = (),
        help: str = "",
    ) -> Diagnostic:
        """It concerns the whole file if `where` is None."""
        line, column = self.position(where) if where else (0, 0)
        excerpt = self._excerpt(where, column) if where else None
        related = tuple(self.diagnose("note", place, text) for place, text in notes)
        return Diagnostic(severity, message, self.source.name, line, column, excerpt, help, related)

    @once
    def line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.source.text))]

    def _excerpt(self, where: Span, column: int) -> tuple[str, str, str]:
        text, start = self.source.text, where.start
        line_start = start - column + 1
        line_end = found if (found := text.find("\n", start)) >= 0 else len(text)
        first = max(line_start, min(start - _EXCERPT_WIDTH // 2, line_end - _EXCERPT_WIDTH))
        last = min(line_end, first + _EXCERPT_WIDTH)
        end = max(start, min(where.end, last))
        before = ("..." if first > line_start else "") + text[first:start]
        return before, text[start:end], text[end:last] + ("..." if last < line_end else "")
