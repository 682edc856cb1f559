"""Gathers a program's functions, and whatever is added to them, into one C file."""

from collections.abc import Mapping
from itertools import chain

from simplc.backends.c.frames import stack_bounds
from simplc.backends.c.functions import FileScope, FunctionWriter, plain_params
from simplc.backends.c.headers import whole_file
from simplc.backends.c.memo import write_lookup, write_out_of_line, write_recursive_call
from simplc.backends.c.position_marks import PositionMarks
from simplc.backends.c.spelling import Globals
from simplc.base.records import dataclass
from simplc.base.source import Source
from simplc.ir import walk
from simplc.ir.behaviour import Summaries
from simplc.ir.call_graph import callees, components
from simplc.ir.nodes import Apply, Function
from simplc.ir.types import Type

_LARGEST_PROGRAM_TO_COMPILE_THRICE = 3000  # instructions
_INLINED_LEVELS = 3


@dataclass(frozen=True, slots=True)
class CSource:
    text: str
    libraries: tuple[str, ...]
    """Flags for the linker."""
    cpu_sensitive: bool
    """Whether compiling it for several kinds of processor is worth the time."""


class Unit:
    """A C file that starts out with the functions reachable from `roots`."""

    def __init__(
        self, functions: Mapping[str, Function], roots: list[str], source: Source, has_polls: bool
    ) -> None:
        groups = components(functions, roots)
        functions = {name: functions[name] for name in chain(*groups)}
        summaries = Summaries(functions, roots)
        marks = PositionMarks(source, functions, groups, summaries, has_polls)
        bounds, source_name = stack_bounds(functions, groups), source.name if source.text else ""
        self.scope = FileScope(functions, summaries, bounds, Globals(), marks, source_name)
        memoised = [name for name, function in functions.items() if function.plain_twin]
        self._tables = {name: index for index, name in enumerate(memoised)}
        self._twins = {functions[name].plain_twin for name in memoised}
        self._parts: list[str] = []
        for group in groups:
            if len(group) > 1 or group[0] in self._tables:
                self.add("\n".join(self._prototype(functions[name]) for name in group))
            for name in group:
                self._define(functions[name])

    def add(self, *parts: str) -> None:
        self._parts += parts

    def finish(self, *libraries: str) -> CSource:
        data = ["\n".join(self.scope.names.definitions), self.scope.marks.line_table.write()]
        code = "\n\n".join(filter(None, [*data, *self._parts]))
        functions = self.scope.functions.values()
        size = sum(walk.size(function.body) for function in functions)
        repeats = any(summary.repeats for summary in self.scope.summaries.values())
        cpu_sensitive = repeats and size <= _LARGEST_PROGRAM_TO_COMPILE_THRICE
        if any(map(_uses_floats, functions)):
            return CSource(whole_file(code, ["number.h"]), (*libraries, "-lm"), cpu_sensitive)
        return CSource(whole_file(code), libraries, cpu_sensitive)

    def _prototype(self, function: Function) -> str:
        params = plain_params(function)
        return self.scope.head(function, self.scope.names.function(function.name), params) + ";"

    def _define(self, function: Function) -> None:
        scope = self.scope
        if function.name in self._twins and _recurses_in_a_loop(function):
            self._unroll(function)
        elif function.plain_twin is None:
            self.add(FunctionWriter(function, scope).write(scope.names.function(function.name)))
        else:
            body = scope.names.fresh_function(f"{function.name}_body")
            again = scope.names.fresh_function(f"{function.name}_again")
            index, count = self._tables[function.name], len(self._tables)
            if function.name in callees(function):
                self.add(write_recursive_call(function, again, index, scope))
            self.add(FunctionWriter(function, scope, calls_itself_as=again).write(body))
            self.add(write_lookup(function, body, index, count, scope))

    def _unroll(self, function: Function) -> None:
        """By a few levels. gcc would nest nine loops, and keep their variables in memory."""
        scope, names = self.scope, self.scope.names
        callee = names.fresh_function(f"{function.name}_deeper")
        self.add(self._prototype(function), write_out_of_line(function, callee, scope))
        copies = [names.fresh_function(f"{function.name}_inner") for _ in range(_INLINED_LEVELS)]
        for name in [*copies, names.function(function.name)]:
            self.add(FunctionWriter(function, scope, calls_itself_as=callee).write(name))
            callee = name


def _recurses_in_a_loop(function: Function) -> bool:
    loops = walk.loops(function.body)
    return any(call.callee == function.name for loop in loops for call in walk.calls(loop.body))


def _uses_floats(function: Function) -> bool:
    nodes = list(walk.instructions(function.body))
    values = [*function.params, *(var for node in nodes for var in walk.definitions(node))]
    types = {*function.result_types, *(value.type for value in values)}
    types.update(type for n in nodes if isinstance(n, Apply) for type in n.operation.params)
    return Type.FLOAT in types
