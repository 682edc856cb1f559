"""Compiled machine code as a Python function. A cached run imports this, so it is light."""

from __future__ import annotations

from array import array

from simplc.machine import arguments

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from inspect import Signature

    from simplc.base.diagnostics import Diagnostic
    from simplc.base.source import Source
    from simplc.machine.faults import Fault
    from simplc.machine.stops import Stop

# As in csrc/machine.h.
_OUTSIDE, _TOO_MANY_CALLS, _PAST_THE_END, _NO_MEMORY = range(1, 5)
_REPORT = [0, 0, 0, 0]


class Main:
    """Runs machine code on any number of integers, each time on a machine whose slots are all 0.

    A fault raises RuntimeError, and too many pending calls RecursionError. Both name the line.
    """

    __name__ = "main"
    _interrupted_at = 0

    def __init__(
        self,
        entry: Callable[[int], int],
        source: Source,
        timeout: float | None,
        owner: Callable[[], object] | None = None,
    ) -> None:
        """`entry` is that of `translator.emit_library`. It pickles through `owner()`."""
        self._entry, self._source, self._timeout, self._owner = entry, source, timeout, owner

    def __call__(self, *args: int) -> int:
        try:
            exchange = array("q", [*_REPORT, len(args), *args])
        except (TypeError, OverflowError):
            exchange = None
        if exchange is None:
            exchange = array("q", [*_REPORT, len(args), *arguments.checked(args)])
        try:
            return self._entry(exchange.buffer_info()[0])
        except (OverflowError, RecursionError, TimeoutError) as error:
            if fault := self._explain(error, *exchange[: len(_REPORT) + 1]):
                raise fault from None
            raise
        except KeyboardInterrupt:
            self._interrupted_at = exchange[0]
            raise

    def interruption(self) -> Diagnostic:
        """Where the last Ctrl-C found the program."""
        return self._stop(self._interrupted_at).interrupted()

    def _stop(self, at: int) -> Stop:
        from simplc.languages.sbc.parser import read
        from simplc.machine.stops import Stop

        return Stop(read(self._source)[0], at)

    def _explain(
        self, error: Exception, at: int, fault: int, operand: int, base: int, argument_count: int
    ) -> Fault | None:
        """None if the error is not the machine's, but that of a signal's handler."""
        if error.__traceback__ and error.__traceback__.tb_next:
            return None
        stop = self._stop(at)
        if fault == _OUTSIDE:
            return stop.outside(operand, base, argument_count)
        if fault == _TOO_MANY_CALLS:
            return stop.too_deep()
        if fault == _PAST_THE_END:
            return stop.past_the_end()
        if fault == _NO_MEMORY:
            return stop.out_of_memory()
        if isinstance(error, RecursionError):
            return stop.out_of_stack(str(error))
        if isinstance(error, TimeoutError) and self._timeout:
            return stop.timed_out(self._timeout)
        return None

    @property
    def __signature__(self) -> Signature:
        from inspect import Parameter, Signature

        args = Parameter("args", Parameter.VAR_POSITIONAL, annotation=int)
        return Signature([args], return_annotation=int)

    def __repr__(self) -> str:
        return f"<simplc function main(*args) from {self._source.name}>"

    def __reduce__(self) -> tuple[object, ...]:
        assert self._owner is not None
        return getattr, (self._owner(), "main")
