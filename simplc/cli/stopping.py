"""A run that stops early, on its way to standard error."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from simplc.base.diagnostics import Diagnostic
    from simplc.base.source import Source
    from simplc.ir.stops import Stack

FAILED, INTERRUPTED = 1, 130

CAUSES = (OverflowError, RecursionError, TimeoutError, KeyboardInterrupt)


class Stopped(Exception):
    """`diagnostics` is empty if the program has spoken for itself."""

    def __init__(self, diagnostics: list[Diagnostic], status: int = FAILED) -> None:
        self.diagnostics = diagnostics
        self.status = status


def explain(
    cause: BaseException, source: Source, timeout: float | None, stack: Stack | None = None
) -> BaseException:
    """What to raise for one of the CAUSES. `stack` is where the program was, if that is known."""
    from simplc.ir import stops

    stack = stack or stops.compiled_stack(cause)
    if isinstance(cause, KeyboardInterrupt):
        return Stopped([stops.interrupted(source, stack)], INTERRUPTED) if stack.calls else cause
    if isinstance(cause, TimeoutError):
        return Stopped([stops.timed_out(source, stack, timeout)]) if timeout else cause
    describe = stops.failed_check if isinstance(cause, OverflowError) else stops.stack_overflow
    return Stopped([describe(source, stack, str(cause))])
