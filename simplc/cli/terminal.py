"""The command as the host of a running program."""

from __future__ import annotations

import sys

from simplc.cli import console
from simplc.driver.engine import Host

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import TypeVar

    from simplc.base.diagnostics import Diagnostic
    from simplc.cli.lines import LineReader

    _T = TypeVar("_T")


class Terminal(Host):
    """`name` is the program's."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._shown: set[Diagnostic] = set()
        self._input: LineReader | None = None

    def read_line(self) -> str:
        from simplc.cli.lines import LineReader

        sys.stdout.flush()
        self._input = self._input or LineReader()
        return self._input.read_for_program()

    def trace(self, line: int, text: str) -> None:
        from simplc.driver.tracing import format_line

        sys.stdout.flush()  # so that the two stay in order where they go to one place
        console.say(format_line(self.label(line) if line else "", text))
        if sys.stderr is None:  # its reader has had enough, as `head` does
            raise console.Failed

    def label(self, line: int) -> str:
        return str(line)

    def warn(self, warnings: Sequence[Diagnostic]) -> None:
        console.show([each for each in warnings if each not in self._shown])
        self._shown.update(warnings)

    def warn_of_slowness(self, message: str) -> None:
        console.complain(message, severity="note")

    def build(self, work: Callable[[], _T]) -> _T:
        from simplc.cli.building import building

        with building(self._name):
            return work()

    def supervise(self, work: Callable[[], _T]) -> _T:
        from simplc.cli.building import ending_cleanly

        with ending_cleanly():
            return work()
