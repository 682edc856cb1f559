"""The text behind the syntax trees of a `--repl` session.

A tree's spans are offsets in one source. Keeping every input in that source would make each cost as
much as all before it. So each run gets a new source, of just the lines that it needs, and the spans
are moved to match.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable
from copy import copy
from itertools import accumulate
from typing import Any

from simplc.base.diagnostics import Diagnostic
from simplc.base.source import Source
from simplc.base.spans import Locator, Span

TYPED = "<stdin>"

_QUOTE_OR_LINE = re.compile(r"`[^`]*`|(?<=\bline )(\d+)")


class Piece(Locator):
    """A file, or an input that starts at `first_line`. Its text ends with a line end."""

    def __init__(self, source: Source, first_line: int = 1) -> None:
        super().__init__(source)
        self.first_line = first_line


class Excerpt:
    """A syntax tree that has just been parsed from `piece`, with the lines on which it stands."""

    def __init__(self, tree: Any, piece: Piece, whole: bool = False) -> None:
        self.tree, self.piece = tree, piece
        self.nodes = _nodes(tree)
        self.spans = [(each, each.start, each.end) for each in self.nodes if isinstance(each, Span)]
        self.lines = range(len(piece.line_starts) - 1)  # counted from 0
        if not whole:
            start = min(start for _, start, _ in self.spans)
            end = max(end for _, _, end in self.spans)
            first, last = (bisect_right(piece.line_starts, offset) - 1 for offset in (start, end))
            self.lines = self.lines[first : last + 1]

    def words(self) -> list[str]:
        """The texts of its names and other tokens, without repeats."""
        return list(dict.fromkeys(getattr(each, "text", "") for each, _, _ in self.spans))


class Assembly:
    """One source with the lines of these excerpts, in the order of their input.

    Their spans refer to it, until another is made of them.
    """

    def __init__(self, excerpts: Iterable[Excerpt] = ()) -> None:
        passages: dict[tuple[Piece, range], list[Excerpt]] = {}
        for excerpt in sorted(excerpts, key=_input_order):
            passages.setdefault((excerpt.piece, excerpt.lines), []).append(excerpt)
        texts, size = [], 0
        for (piece, lines), members in passages.items():
            first, last = piece.line_starts[lines.start], piece.line_starts[lines.stop]
            for member in members:
                for span, start, end in member.spans:
                    span.start, span.end = start - first + size, end - first + size
            texts.append(piece.source.text[first:last])
            size += last - first
        self.source = Source(TYPED, "".join(texts))
        self._passages = list(passages)
        self._first_lines = list(accumulate((len(lines) for _, lines in passages), initial=1))[:-1]

    def is_in_last(self, diagnostic: Diagnostic) -> bool:
        """Whether it is about the latest input."""
        return diagnostic.line >= self._first_lines[-1]

    def locate(self, line: int) -> tuple[str, int]:
        """The file's name or `<stdin>`, and the line there."""
        if not line:
            return TYPED, 0
        index = bisect_right(self._first_lines, line) - 1
        piece, lines = self._passages[index]
        return piece.source.name, piece.first_line + lines.start + line - self._first_lines[index]

    def relocate(self, diagnostic: Diagnostic) -> Diagnostic:
        def renumber(found: re.Match[str]) -> str:
            return str(self.locate(int(found[1]))[1]) if found[1] else found[0]

        moved = copy(diagnostic)
        moved.file, moved.line = self.locate(diagnostic.line)
        moved.help = _QUOTE_OR_LINE.sub(renumber, diagnostic.help)
        moved.notes = tuple(map(self.relocate, diagnostic.notes))
        return moved


def _input_order(excerpt: Excerpt) -> tuple[bool, int]:
    piece = excerpt.piece
    return piece.source.name == TYPED, piece.first_line + excerpt.lines.start


def _nodes(tree: object) -> list[object]:
    """Every node of a syntax tree, in any language."""
    found = [tree]
    nodes: dict[int, object] = {}
    for node in found:
        if isinstance(node, list | tuple):
            found += node
        elif hasattr(node, "__match_args__") and id(node) not in nodes:
            nodes[id(node)] = node
            found += [getattr(node, name) for name in node.__match_args__]
    return list(nodes.values())
