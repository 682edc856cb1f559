"""Finds by the indentation which construct lacks its `end`.

When an inner `end` is left out, each construct takes the `end` of the one around it, and the parser
notices only at the outermost.
"""

import re

from simplc.base.records import dataclass
from simplc.languages.fixes import Edit, Fix, insert
from simplc.languages.parsing import Cursor
from simplc.languages.report import Report, Span
from simplc.languages.scanning import END_OF_FILE, Token
from simplc.languages.wording import quote

_LINE_END = re.compile(r"[ \t]*(?:\n|\Z)")


@dataclass(eq=False, slots=True)
class Opener:
    """A construct that needs an `end`."""

    token: Token
    name: str | None  # if it is a function
    ladder: "Opener | None"  # the first `if` of the `else if` ladder that this one is in
    bindings: int = 0
    blamed: bool = False

    @property
    def title(self) -> str:
        if self.name is None:
            return f"this `{self.token.kind}`"
        return f"the function {quote(self.name)}"


def closing(opener: Span, last: Span, report: Report) -> Edit:
    """Adds an `end` after `last`, on a line of its own if the construct takes several."""
    text = report.source.text
    if text.find("\n", opener.start, last.start) < 0 or not _LINE_END.match(text, last.end):
        return insert(last.end, " end")
    return insert(last.end, f"\n{' ' * report.indentation(opener)}end")


class Ends:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._outdented: list[tuple[Opener, Token, Token]] = []
        self._last_blamed: tuple[Token, list[Edit]] | None = None

    def note(self, opener: Opener, cursor: Cursor) -> None:
        """Remembers the current `end`, which closes `opener`, if it is indented less than that."""
        indentation, end = self._report.indentation, cursor.token
        if not cursor.starts_line() or indentation(end) >= indentation(opener.token):
            return
        if cursor.peek().kind != "end" or cursor.ends_line():
            self._outdented.append((opener, cursor.previous, end))

    def report_missing(self, opener: Opener, last: Token, found: Token) -> None:
        """`opener` has come to `found` without an `end`."""
        indentation = self._report.indentation
        inside = [pair for pair in self._outdented if pair[0].token.start > opener.token.start]
        closed = set()  # the indentations for which an `end` was written
        for suspect, before, end in [*inside, (opener, last, found)]:
            if not suspect.blamed and indentation(suspect.token) not in closed:
                self._blame(suspect, before, end)
                return
            closed.add(indentation(end))
        if self._last_blamed:  # the same place lacks one more
            self._report.extend_fix(*self._last_blamed)

    def _blame(self, opener: Opener, last: Token, before: Token) -> None:
        opener.blamed = True
        help = "every `if`, `let`, `loop` and function is closed by its own `end`"
        if opener.ladder:
            help = "`else if` starts a new `if`, so a ladder closes with one `end` for each `if`"
        place = "here" if before.kind == END_OF_FILE else f"before this {quote(before.text)}"
        message, note = f"{opener.title} is missing its `end`", (before, f"add `end` {place}")
        culprit, edit = (opener.ladder or opener).token, closing(opener.token, last, self._report)
        self._report.extend_fix(culprit, [edit])
        self._report.error(culprit, message, Fix(help, edit), [note])
        self._last_blamed = culprit, [edit]
