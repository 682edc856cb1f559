"""The engine that runs compiled code in this process, so that killing it leaves nothing behind."""

from __future__ import annotations

from simplc.base.once import once
from simplc.driver.engine import Stop, timed_out
from simplc.driver.targets import MACHINE_MAIN, Target

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from simplc._runtime import Function
    from simplc.driver.compilation import Compilation
    from simplc.driver.libraries import Library
    from simplc.ir.types import Datum

_CAUSES = (OverflowError, RecursionError, TimeoutError, KeyboardInterrupt)
_REPORT_FIELDS = 4  # of `sl_exchange` in csrc/machine.h, before its count of arguments


class Native:
    def __init__(self, library: Library, compilation: Compilation, timeout: float | None) -> None:
        self._library = library
        self._compilation = compilation
        self._timeout = timeout

    def bind(
        self, owner: Callable[[], object] | None
    ) -> tuple[dict[str, Function], Function | None]:
        """The exports and the entry as Python's functions, which pickle through `owner()`."""
        return self._library.bind(self._compilation.source.name, self._timeout, owner)

    @once
    def _bound(self) -> tuple[dict[str, Function], Function | None]:
        return self.bind(None)

    def entry(self) -> Target:
        """As the compiled code describes it, so that a cached run needs no front end."""
        entry = self._bound[1]
        assert entry is not None
        if self._compilation.language.is_machine_code:
            return MACHINE_MAIN
        results = [(index, "", kind) for index, kind in enumerate(entry._results)]
        return Target(entry.__name__, entry._parameters, results, by_name=entry._by_name)

    def call(self, target: Target, args: Sequence[Datum]) -> Sequence[Datum]:
        functions, entry = self._bound
        if target.takes_any_number:
            return [self._run_machine(entry, args)]
        function: Any = entry if target.is_entry else functions[target.name]
        try:
            if target.by_name:
                result = function(**dict(zip(target.names, args, strict=True)))
            else:
                result = function(*args)
        except _CAUSES as error:
            raise self._stop(error) from None
        if isinstance(result, tuple):
            return result
        return [] if result is None else [result]

    def _stop(self, error: BaseException) -> BaseException:
        """csrc/runtime/raising.c has recorded the places, and has the reason on the first line."""
        from functools import partial

        from simplc.driver import backtraces

        source = self._compilation.source
        stack = backtraces.of_compiled_code(*getattr(error, "_simplc_places", ((), 0)))
        locate = partial(backtraces.diagnose, source, stack)
        if isinstance(error, KeyboardInterrupt):
            return Stop(KeyboardInterrupt, "interrupted", locate) if stack.calls else error
        reason = str(error)
        if isinstance(error, OverflowError):  # for Python's sake, it starts with its place
            reason = reason.removeprefix(f"{source.name}:").partition(": error: ")[2]
        return Stop(type(error), reason.partition("\n")[0], locate)

    def _run_machine(self, entry: Any, args: Sequence[Any]) -> int:
        """The entry takes the address of an `sl_exchange`, in which it reports any fault."""
        from array import array

        exchange = array("q", [*[0] * _REPORT_FIELDS, len(args), *args])
        try:
            result: int = entry(exchange.buffer_info()[0])
        except _CAUSES as error:
            raised_in_python = bool(error.__traceback__ and error.__traceback__.tb_next)
            if raised_in_python and not isinstance(error, KeyboardInterrupt):
                raise  # by a signal's handler
            raise self._machine_stop(error, *exchange[: _REPORT_FIELDS + 1]) from None
        return result

    def _machine_stop(
        self, error: BaseException, at: int, fault: int, operand: int, base: int, arguments: int
    ) -> Stop:
        from simplc.driver.machine_stops import Position
        from simplc.ir.machine import Fault

        code = self._compilation.ir.machine_code
        assert code is not None
        position = Position(code, at)
        if fault:
            return position.failed(Fault(fault), operand, base, arguments)
        if isinstance(error, KeyboardInterrupt):
            return position.stop(KeyboardInterrupt, "interrupted", original=error)
        reason = timed_out(self._timeout) if isinstance(error, TimeoutError) else str(error)
        return position.stop(type(error), reason)
