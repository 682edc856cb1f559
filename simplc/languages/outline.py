"""A syntax tree as indented lines, for `--emit ast`."""

from simplc.languages.report import Report

# The text of a chain of operators grows with the square of its length.
_MAX_CHARACTERS = 300_000_000


class Outline:
    def __init__(self, report: Report) -> None:
        self._report = report
        self._lines: list[tuple[int, str]] = []
        self._size = 0

    def line(self, depth: int, label: str) -> None:
        self._lines.append((depth, label))
        self._size += 2 * depth + len(label) + 1
        if self._size > _MAX_CHARACTERS:
            limit = _MAX_CHARACTERS // 10**6
            self._report.fatal(None, f"the syntax tree would take more than {limit} MB to print")

    def chain(self, depth: int, operators: list[str]) -> list[int]:
        """Start a chain of operators, as a tree that leans left. Returns its operands' depths."""
        deepest = depth + len(operators)
        for level, operator in enumerate(reversed(operators), depth):
            self.line(level, operator)
        return [deepest, *range(deepest, depth, -1)]

    def text(self) -> str:
        return "".join([f"{'  ' * depth}{label}\n" for depth, label in self._lines])
