"""Diagnostics as data. `rendering.py` turns them into text.

Every cached run imports this module, so it uses neither `dataclasses` nor `typing`.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    Edit = tuple[int, int, int, int, str]


class Diagnostic:
    """One message about a program. It needs no source file to be shown.

    Attributes:
        severity: "error", "warning" or "note".
        message: What is wrong.
        file: The name of the source.
        line, column: Counted from 1, in characters. Both are 0 if it concerns the whole file.
        excerpt: The line's text before, at and after the place, cut short if it is long.
        help: How to put it right, or "".
        notes: Other places that explain it.
        edits: What `help` proposes, if it proposes one thing, as (line, column, end line, end
            column, new text). They are in the file's order, do not overlap, and are made together.
    """

    __module__ = "simplc.diagnostics"
    edits: tuple[Edit, ...] = ()  # for one that was pickled without them

    def __init__(
        self,
        severity: str,
        message: str,
        file: str,
        line: int = 0,
        column: int = 0,
        excerpt: tuple[str, str, str] | None = None,
        help: str = "",
        notes: tuple[Diagnostic, ...] = (),
        edits: Iterable[Edit] = (),
    ) -> None:
        self.severity = severity
        self.message = message
        self.file = file
        self.line = line
        self.column = column
        self.excerpt = excerpt
        self.help = help
        self.notes = notes
        self.edits = tuple((*edit,) for edit in edits)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Diagnostic) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash((self.message, self.file, self.line, self.column))

    def __repr__(self) -> str:
        return f"<{self.severity} at {self.file}:{self.line}:{self.column}: {self.message!r}>"

    def __str__(self) -> str:
        return _render([self])


class CompileError(Exception):
    """The program is wrong. `diagnostics` holds its errors and warnings, in the file's order."""

    __module__ = "simplc.diagnostics"

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return _render(self.diagnostics)


class BuildError(Exception):
    """A correct program could not be built: the C compiler is missing, say, or the disk is full."""

    __module__ = "simplc"


def _render(diagnostics: list[Diagnostic]) -> str:
    from simplc.base.rendering import render

    return render(diagnostics).rstrip("\n")
