"""What the checkers share."""

from collections.abc import Callable, Sequence

from simplc.languages.fixes import Help
from simplc.languages.report import Report, Span
from simplc.languages.scanning import Token
from simplc.languages.wording import quote, wrong_count

MAX_CARRIED = 2_500_000


def finish_check(
    report: Report,
    check_again: Callable[[Report], object],
    structure: Sequence[str],
    lint: Callable[[], None],
) -> None:
    """Tries out the advice on a wrong program, or looks for warnings in a correct one.

    `check_again` parses and checks an edited text. `structure` is as for `repair.review`.
    """
    if report.is_trial:
        return
    if report.error_count:
        from simplc.languages.repair import review

        review(report, check_again, structure)
    else:
        lint()


def report_miscount(
    report: Report, callee: Token, definition: Token, wanted: int, given: int, help: Help
) -> None:
    note = (definition, f"{quote(definition.text)} is defined here")
    report.error(callee, wrong_count(definition.text, wanted, given), help, [note])


class CarryLimit:
    """Counts the variables that the IR passes into and out of loops, branches and calls.

    The text need not name them there, so their number can grow with the square of its length.
    """

    def __init__(self, report: Report, message: str, counting: str) -> None:
        self._report = report
        self._message = message
        self._counting = counting
        self._carried = 0

    def add(self, count: int, where: Span) -> None:
        self._carried += count
        if self._carried > MAX_CARRIED:
            help = f"the limit is {MAX_CARRIED:,}, counting each once for {self._counting}"
            self._report.fatal(where, self._message, help)
