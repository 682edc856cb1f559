"""Finds by the indentation which construct lacks its `end`.

When an inner `end` is left out, each construct takes the `end` of the one around it, and the parser
notices only at the outermost.
"""

from dataclasses import dataclass

from simplc.languages.report import Report
from simplc.languages.scanning import END_OF_FILE, Token
from simplc.languages.wording import quote


@dataclass(eq=False, slots=True)
class Opener:
    """A construct that needs an `end`."""

    token: Token
    title: str  # such as "this `if`"
    ladder: "Opener | None" = None  # the first `if` of the `else if` ladder that this one is in
    blamed: bool = False


class Ends:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._outdented: list[tuple[Opener, Token]] = []

    def note(self, opener: Opener, end: Token, following: Token) -> None:
        """`end` starts a line, and has closed `opener`."""
        report = self._report
        if report.indentation(end) >= report.indentation(opener.token):
            return
        if following.kind != "end" or report.position(following)[0] > report.position(end)[0]:
            self._outdented.append((opener, end))

    def report_missing(self, opener: Opener, found: Token) -> None:
        """`opener` has come to `found` without an `end`."""
        indentation = self._report.indentation
        inside = [pair for pair in self._outdented if pair[0].token.start > opener.token.start]
        closed = set()  # the indentations for which an `end` was written
        for suspect, end in [*inside, (opener, found)]:
            if not suspect.blamed and indentation(suspect.token) not in closed:
                self._blame(suspect, end)
                return
            closed.add(indentation(end))

    def _blame(self, opener: Opener, before: Token) -> None:
        opener.blamed = True
        help = "every `if`, `let`, `loop` and function is closed by its own `end`"
        if opener.ladder:
            help = "`else if` starts a new `if`, so a ladder closes with one `end` for each `if`"
        place = "here" if before.kind == END_OF_FILE else f"before this {quote(before.text)}"
        message, note = f"{opener.title} is missing its `end`", (before, f"add `end` {place}")
        self._report.error((opener.ladder or opener).token, message, help, [note])
