"""The engines that need no C compiler, and the trial that spares a short run the wait for one."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from simplc.base.records import dataclass, field
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Host, Stop, timed_out
from simplc.driver.targets import Target, find_target
from simplc.ir.failures import Failure, RanAway, TimedOut
from simplc.ir.nodes import Program
from simplc.ir.stops import Stack
from simplc.ir.types import Datum
from simplc.native.forking import without_forks

if TYPE_CHECKING:
    from simplc.backends.python.interpreter import Interpreter
    from simplc.base.diagnostics import Diagnostic
    from simplc.driver.engine import Engine
    from simplc.driver.tracing import Tracer
    from simplc.driver.unbounded import WideningInterpreter
    from simplc.transforms.tables import Tables

    _InterpreterAndTables = tuple[Interpreter | WideningInterpreter, Tables | None]

TRIAL_SECONDS = 0.025  # of processor time; a tenth of what the quickest build takes

_CAUSES = (OverflowError, ValueError, RecursionError, TimeoutError, KeyboardInterrupt)


def interpreted(
    compilation: Compilation,
    host: Host,
    timeout: float | None,
    *,
    optimised: bool = False,
    traced: bool = False,
    clock: Callable[[], float] = time.monotonic,
) -> Engine:
    """`optimised` holds only if the compilation allows it."""
    engine = _OfMachineCode if compilation.ir.machine_code else _OfFunctions
    return engine(compilation, host, timeout, optimised and compilation.optimize, traced, clock)


def within_jumps(compilation: Compilation, args: Sequence[Datum], jumps: int) -> list[Datum] | None:
    """The entry's results, or None if it takes more calls and iterations than that.

    Unlike a timeout, this gives the same verdict on every machine.
    """
    from simplc.backends.python.interpreter import Interpreter

    function = find_target(compilation.ir, None).function
    try:
        return Interpreter(compilation.ir, Host().write).call(function, args, max_jumps=jumps)
    except TimedOut:
        return None


@dataclass(eq=False)
class _Interpreted:
    _compilation: Compilation
    _host: Host
    _timeout: float | None
    _is_optimised: bool
    _is_traced: bool
    _clock: Callable[[], float]
    _idle: dict[str, list[_InterpreterAndTables]] = field(default_factory=dict)
    """By function. Each serves one call at a time, so a thread that finds none makes another."""


class _OfFunctions(_Interpreted):
    def call(self, target: Target, args: Sequence[Datum]) -> Sequence[Datum]:
        name, tracer = target.function, None
        if self._is_traced:
            from simplc.driver.tracing import Tracer

            tracer = Tracer(self._host.trace)
        idle = [] if tracer else self._idle.setdefault(name, [])
        try:
            interpreter, tables = idle.pop()
        except IndexError:
            interpreter, tables = without_forks(lambda: self._interpreter(name, tracer))
        try:
            return interpreter.call(name, args, self._timeout)
        except (Failure, KeyboardInterrupt) as error:
            raise self._stop(error, interpreter.stack) from None
        finally:
            if tables:
                tables.clear()
            idle.append((interpreter, tables))
            if tracer:
                tracer.finish()

    def _interpreter(self, name: str, tracer: Tracer | None) -> _InterpreterAndTables:
        from simplc.backends.python.interpreter import Interpreter

        host, tables = self._host, None
        if self._is_optimised:
            from simplc.transforms.tables import Tables

            tables = Tables()
        prepare = partial(self._prepare, tables, tracer)
        if not self._compilation.big:
            return Interpreter(prepare(name), host.write, host.read_line, self._clock), tables
        from simplc.driver.unbounded import WideningInterpreter

        plain, is_optimised = self._compilation.ir, self._is_optimised
        return WideningInterpreter(plain, host.write, host.read_line, prepare, is_optimised), tables

    def _prepare(self, tables: Tables | None, tracer: Tracer | None, name: str) -> Program:
        compilation, program = self._compilation, self._compilation.ir
        if tracer:
            from simplc.transforms import probes, transformed

            listening = probes.Probes(tracer, program.source_names, name)
            return transformed(program.starting_at(name), [listening])
        if not tables:
            return program
        from simplc.transforms import transformed

        program = without_forks(lambda: compilation.for_interpreter(name))
        self._host.warn(compilation.optimiser_warnings)
        return transformed(program, [tables])

    def _stop(self, error: BaseException, stack: Stack) -> BaseException:
        def locate(cause: type[BaseException], reason: str) -> Diagnostic:
            from simplc.driver import backtraces

            ran_away = isinstance(error, RanAway)
            places = backtraces.of_optimised_code(stack, ran_away) if self._is_optimised else stack
            return backtraces.diagnose(self._compilation.source, places, cause, reason)

        if isinstance(error, KeyboardInterrupt):
            return Stop(KeyboardInterrupt, "interrupted", locate, error) if stack.calls else error
        reason = timed_out(self._timeout) if isinstance(error, TimedOut) else str(error)
        return Stop(next(each for each in _CAUSES if isinstance(error, each)), reason, locate)


class _OfMachineCode(_Interpreted):
    def call(self, target: Target, args: Sequence[Datum]) -> Sequence[Datum]:
        from simplc.backends.python.machine import MachineFault, MachineInterpreter
        from simplc.driver.machine_stops import Position

        code, watcher = self._compilation.ir.machine_code, None
        assert code is not None
        if self._is_traced:
            from simplc.driver.tracing import machine_tracer

            watcher = machine_tracer(code, self._host.trace)
        machine = MachineInterpreter(code, watcher, self._clock)
        try:
            return [machine.run(args, self._timeout)]
        except (Failure, KeyboardInterrupt) as error:
            position = Position(code, machine.at, machine.calls)
            if isinstance(error, MachineFault):
                raise position.failed(error.fault, error.operand, error.base, len(args)) from None
            if isinstance(error, TimedOut):
                raise position.stop(TimeoutError, timed_out(self._timeout)) from None
            raise position.stop(KeyboardInterrupt, "interrupted", original=error) from None


@dataclass(eq=False)
class Trial:
    """Interprets for a moment. If that is not enough, the call starts again on `make_engine()`.

    The trial's output is held back, and dropped once the other engine is ready to write it.
    """

    _compilation: Compilation
    _host: Host
    _make_engine: Callable[[], Engine]

    def call(self, target: Target, args: Sequence[Datum]) -> Sequence[Datum]:
        holder = _Holder()
        trial = interpreted(self._compilation, holder, TRIAL_SECONDS, clock=time.process_time)
        try:
            return trial.call(target, args)
        except Stop as stop:
            if stop.cause is not TimeoutError:
                raise
            try:
                engine = self._make_engine()
            except KeyboardInterrupt:
                raise Stop(KeyboardInterrupt, "interrupted", stop.locate) from None
            holder.output.clear()
        finally:
            self._host.write("".join(holder.output))
        return engine.call(target, args)


class _Holder(Host):
    def __init__(self) -> None:
        self.output: list[str] = []

    def write(self, text: str) -> None:
        self.output.append(text)
