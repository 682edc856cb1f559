"""What all engines have in common: how they are called, how they stop, and their host."""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol, TypeVar

    from simplc.base.diagnostics import Diagnostic
    from simplc.driver.targets import Target
    from simplc.ir.types import Datum

    _T = TypeVar("_T")

    class Engine(Protocol):
        def call(self, target: Target, args: Sequence[Datum]) -> Sequence[Datum]:
            """The results. Raises Stop, or BuildError if it builds on the way."""


class Stop(Exception):
    """A run has ended before it had a result.

    Attributes:
        cause: What Python raises for it: OverflowError, ValueError (for wrong input),
            RecursionError, TimeoutError, KeyboardInterrupt, or RuntimeError (for any other fault).
        reason: What happened, without the place.
        locate: Makes an error at the place, from a cause and a reason. None if an executable has
            reported the stop itself.
        original: What Python raised on the way, if that should reach Python's callers as it is.
    """

    def __init__(
        self,
        cause: type[BaseException],
        reason: str,
        locate: Callable[[type[BaseException], str], Diagnostic] | None,
        original: BaseException | None = None,
    ) -> None:
        super().__init__(reason)
        self.cause = cause
        self.reason = reason
        self.locate = locate
        self.original = original

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return [self.locate(self.cause, self.reason)] if self.locate else []

    def for_python(self) -> BaseException:
        """The exception for a caller in Python, in the words of csrc/runtime/raising.c."""
        assert self.locate is not None
        if self.cause in (OverflowError, ValueError):
            return self.cause(str(self.locate(self.cause, self.reason)))
        where = self.locate(self.cause, "stopped")
        where.severity = "note"
        error = self.original or self.cause(
            f"{self.reason}\n{where}" if where.line else self.reason
        )
        if self.original and where.line:
            error.add_note(str(where))
        return error


def timed_out(seconds: float | None) -> str:
    return f"timed out after {seconds:g} s"


class Host:
    """What a run needs of the tool that starts it. This one has Python's standard streams.

    Compiled code prints by itself: in this process to `sys.stdout`, and else to descriptor 1.
    """

    def write(self, text: str) -> None:
        if sys.stdout:
            sys.stdout.write(text)

    def read_line(self) -> str:
        """With its line end, or "" once the input has ended."""
        if sys.stdout:
            sys.stdout.flush()
        try:
            if input.__module__ == "builtins":
                return sys.stdin.readline() if sys.stdin else ""
            return f"{input()}\n"  # a notebook replaces `input` with one that asks its user
        except (EOFError, NotImplementedError):
            return ""
        except (OSError, UnicodeError) as error:
            from simplc.native.interruptions import is_interruption

            if is_interruption(error):
                raise
            return "?"  # it is no number

    def trace(self, line: int, text: str) -> None:
        """Takes a line of the source, or 0, and a line of the trace."""

    def warn(self, warnings: Sequence[Diagnostic]) -> None:
        """Takes warnings about the program, before it runs. One may come more than once."""

    def warn_of_slowness(self, message: str) -> None:
        """Takes the reason why nothing can be compiled here, with lines of help."""

    def build(self, work: Callable[[], _T]) -> _T:
        """Does `work`, which may take long and may start the C compiler."""
        return work()

    def supervise(self, work: Callable[[], _T]) -> _T:
        """Does `work`, which has a child process and temporary files to clear up."""
        return work()
