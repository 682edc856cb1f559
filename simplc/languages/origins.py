"""The source positions that a lowering gives to the IR."""

from simplc.ir.nodes import Origin
from simplc.ir.stops import place
from simplc.languages.report import Report, Span


class Origins:
    """Of what is written in one function, or at the top level if `function` is ""."""

    def __init__(self, report: Report, function: str) -> None:
        self._report = report
        self.function = function

    def of(self, where: Span, label: str = "") -> Origin:
        line, column = self._report.position(where)
        return Origin(line, column, label, self.function)

    def of_loop(self, where: Span) -> Origin:
        return self.of(where, f"loop {place(self.function)}")
