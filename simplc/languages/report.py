"""Collects the errors and warnings of one run of a front end."""

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NoReturn

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.source import Source
from simplc.base.spans import Locator, Note, Span
from simplc.languages.fixes import Edit, Fix, Help, spliced, tidied

if TYPE_CHECKING:
    from simplc.languages.symbols import Index

__all__ = ["Note", "Report", "Span"]

MAX_SHOWN = 50
"""How many errors are shown, and likewise how many warnings."""

_MOST_NOTES = 4
_MARGIN = re.compile(r"[^\S\n]+")


def _as_fix(help: Help) -> Fix:
    return help if isinstance(help, Fix) else Fix(help)


class Report(Locator):
    is_parsed = False
    """Whether the tree that is checked is that of the whole source, as it is not at a prompt."""
    is_trial = False
    """Whether this run only tries out an edit, so that nothing but its errors is wanted."""
    index: "Index | None" = None
    """Where the checker records what each name means, if an editor wants to know."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        # By where they start: a second error in one place only follows from the first.
        self._errors: dict[int, Diagnostic] = {}
        self._warnings: dict[int, Diagnostic] = {}
        self._warnings_left_out = False
        self.fixes: dict[int, Fix] = {}
        """That of each error, by where the error starts."""
        self._indentations: dict[int, int] = {}

    @property
    def error_count(self) -> int:
        return len(self._errors)

    @property
    def is_full(self) -> bool:
        """Whether there is no use in looking for more warnings."""
        return self._warnings_left_out

    def error(
        self, where: Span | None, message: str, help: Help = "", notes: Sequence[Note] = ()
    ) -> None:
        """Record an error, about the whole file if `where` is None. One too many ends the run."""
        key = where.start if where else -1
        if key in self._errors:
            return
        if len(self._errors) == MAX_SHOWN:
            self.give_up(f"stopped after {MAX_SHOWN} errors; there are more")
        self._errors[key] = self.diagnose("error", where, message, notes=notes)
        self.fixes[key] = _as_fix(help)

    def advise(self, where: Span, help: Help) -> None:
        """Give the error at `where` a better fix, now that its surroundings have been read."""
        if where.start in self._errors:
            self.fixes[where.start] = _as_fix(help)

    def extend_fix(self, where: Span, edits: Iterable[Edit]) -> None:
        """Add to the edits of the error at `where`, if it has any."""
        if (fix := self.fixes.get(where.start)) and fix.edits:
            fix.edits += edits

    def repeat_fix(self, first: Span | None, again: Span) -> None:
        """A wrong name is reported once, at `first`, but is to be replaced wherever it stands."""
        if first and (fix := self.fixes.get(first.start)) and fix.edits:
            start, end, text = fix.edits[0]
            if (start, end) == (first.start, first.end):
                fix.edits.append((again.start, again.end, text))

    def add_note(self, where: Span, note: Note) -> None:
        """Point to one more place that has the error at `where`, up to a few."""
        if (error := self._errors.get(where.start)) and len(error.notes) < _MOST_NOTES:
            error.notes += (self.diagnose("note", *note),)

    def withdraw(self, start: int) -> None:
        """Take back an error that turns out to follow from another."""
        self._errors.pop(start, None)
        self.fixes.pop(start, None)

    def withdraw_warning(self, where: Span) -> None:
        self._warnings.pop(where.start, None)

    def mended(self, where: Span, edits: Iterable[Edit] = ()) -> str:
        """The text at `where`, after `edits` and the fixes of the errors within it."""
        inner = [
            edit
            for start, fix in self.fixes.items()
            if where.start <= start <= where.end
            and all(where.start <= first and last <= where.end for first, last, _ in fix.edits)
            for edit in fix.edits
        ]
        text = self.source.text
        return spliced(text, tidied(text, [*inner, *edits]), where.start, where.end).strip()

    def has_warning_at(self, where: Span) -> bool:
        return where.start in self._warnings

    def fatal(self, where: Span | None, message: str, help: str = "") -> NoReturn:
        """Record an error after which there is no use in reading on."""
        self._errors.pop(where.start if where else -1, None)
        self.error(where, message, help)
        raise CompileError(self.diagnostics())

    def give_up(self, reason: str) -> NoReturn:
        """End the run with the errors so far."""
        last = self.diagnose("note" if self._errors else "error", None, reason)
        raise CompileError([*self.diagnostics(), last])

    def warning(
        self, where: Span, message: str, help: Help = "", notes: Sequence[Note] = ()
    ) -> None:
        if len(self._warnings) < MAX_SHOWN:
            self._warnings[where.start] = self.diagnose("warning", where, message, notes)
            self._attach(_as_fix(help), self._warnings[where.start])
        else:
            self._warnings_left_out = True

    def raise_errors(self) -> None:
        if self._errors:
            raise CompileError(self.diagnostics())

    def diagnostics(self) -> list[Diagnostic]:
        for start, error in self._errors.items():
            self._attach(self.fixes[start], error)
        found = [*self._errors.values(), *self._warnings.values()]
        found.sort(key=lambda diagnostic: (diagnostic.line, diagnostic.column))
        if self._warnings_left_out:
            found.append(self.diagnose("note", None, f"only {MAX_SHOWN} warnings are shown"))
        return found

    def indentation(self, where: Span) -> int:
        """How far the line on which `where` starts is indented."""
        line = self.position(where)[0]
        if line not in self._indentations:
            margin = _MARGIN.match(self.source.text, self.line_starts[line - 1])
            self._indentations[line] = len(margin[0].expandtabs(4)) if margin else 0
        return self._indentations[line]

    def line_start(self, where: Span) -> int:
        """Where the code starts on the line of `where`."""
        start = self.line_starts[self.position(where)[0] - 1]
        margin = _MARGIN.match(self.source.text, start)
        return margin.end() if margin else start

    def _attach(self, fix: Fix, diagnostic: Diagnostic) -> None:
        diagnostic.help = fix.help
        diagnostic.edits = tuple(
            (*self.position(Span(start, start)), *self.position(Span(end, end)), text)
            for start, end, text in tidied(self.source.text, fix.edits)
        )
