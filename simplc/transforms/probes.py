"""Makes unoptimised IR tell a listener of its calls and iterations, for `--trace`."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Protocol

from simplc.base.records import replace
from simplc.ir import nodes as ir
from simplc.ir import walk
from simplc.ir.operations import Effect, Operation

_INNER = " traced"  # no name in a source has a space


class Listener(Protocol):
    def subject(self, origin: ir.Origin, names: ir.SourceNames) -> Any:
        """What stands for a function or a loop in the other methods."""

    def call(self, function: Any, line: int, *args: Any) -> None: ...
    def back(self, function: Any, line: int, *results: Any) -> None: ...
    def enter(self, loop: Any) -> None: ...
    def iterate(self, *values: Any) -> None: ...
    def leave(self, *results: Any) -> None: ...


class Probes:
    """A transform. The listener also hears of the call of `start` from outside."""

    def __init__(
        self,
        listener: Listener,
        source_names: Mapping[ir.Function | ir.Loop, ir.SourceNames],
        start: str,
    ) -> None:
        self._listener = listener
        self._source_names = source_names
        self._start = start

    def __call__(self, functions: Mapping[str, ir.Function]) -> dict[str, ir.Function]:
        self._subjects = {
            name: (self._listener.subject(each.origin, self._source_names[each]), each.origin.line)
            for name, each in functions.items()
            if each.origin and each.origin.function
        }
        probed = {
            name + _INNER: self._probed(replace(function, name=name + _INNER))
            for name, function in functions.items()
        }
        start = functions[self._start]
        params = [param.twin() for param in start.params]
        call = ir.Call([ir.Var(type) for type in start.result_types], start.name, [*params])
        body = ir.Block(self._around_call(call), ir.Yield([*call.results]))
        return probed | {start.name: ir.Function(start.name, params, start.result_types, body)}

    def _probed(self, function: ir.Function) -> ir.Function:
        copy, listener = walk.copy_function(function), self._listener
        blocks = dict(zip(walk.blocks(function.body), walk.blocks(copy.body), strict=True))
        added: dict[ir.Instruction, list[ir.Instruction]] = {}
        for original, loop in zip(walk.loops(function.body), walk.loops(copy.body), strict=True):
            if loop.origin and (names := self._source_names[original]).iteration:
                enter = _probe(partial(listener.enter, listener.subject(loop.origin, names)), [])
                added[loop] = [enter, loop, _probe(listener.leave, loop.results)]
                iteration = blocks[names.iteration]
                iteration.instructions.insert(0, _probe(listener.iterate, loop.params))
        added |= {call: self._around_call(call) for call in walk.calls(copy.body)}
        for block in blocks.values():
            block.instructions = [
                new for old in block.instructions for new in added.get(old, [old])
            ]
        return copy

    def _around_call(self, call: ir.Call) -> list[ir.Instruction]:
        inner = replace(call, callee=call.callee + _INNER)
        if call.callee not in self._subjects:
            return [inner]
        subject, line = self._subjects[call.callee]
        line = call.origin.line if call.origin else line
        before = _probe(partial(self._listener.call, subject, line), call.args)
        return [before, inner, _probe(partial(self._listener.back, subject, line), call.results)]


def _probe(report: Callable[..., None], values: Sequence[ir.Value]) -> ir.Apply:
    types = tuple(value.type for value in values)
    return ir.Apply([], Operation("probe", types, None, report, "", Effect.CHECK), list(values))
