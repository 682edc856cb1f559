"""Translates checked LOOP to the IR.

A procedure becomes a function from the values of its parameters' cells to the new values of those
that it may change. There is one such function for each pattern of aliasing with which it is called.
The patterns can be exponentially many, so past a few, one more function serves all the rest by
comparing addresses at run time.
"""

from collections import deque
from collections.abc import Iterable, Sequence

from simplc.ir import nodes as ir
from simplc.ir.builder import Builder
from simplc.ir.operations import ADD, EQ, LE, PRINT_INT, PRINT_TEXT, REQUIRE, SUB
from simplc.ir.types import INT_MAX, Type
from simplc.languages.loop import syntax
from simplc.languages.loop.effects import Effects
from simplc.languages.loop.variables import ZERO, AddressedVariables, Variables, natural
from simplc.languages.origins import Origins
from simplc.languages.report import Report
from simplc.stops import overflow_message

MAX_PATTERNS = 16

Pattern = tuple[int, ...] | None
"""For each parameter, the position of the first that shares its cell. None stands for any."""

_ONE = ir.Const(1)
_TOP_LEVEL = "top-level"  # not a name that a procedure can have


def lower(module: syntax.Module, report: Report, *, keeps_variables: bool = False) -> ir.Program:
    """With `keeps_variables` the top level yields them, for an interactive session to go on."""
    return _ProgramLowering(module, report).program(keeps_variables)


class _ProgramLowering:
    def __init__(self, module: syntax.Module, report: Report) -> None:
        self.report = report
        self.effects = Effects(module.procedures, report)
        self._module = module
        self._procedures = {procedure.name.text: procedure for procedure in module.procedures}
        self._versions: dict[str, dict[Pattern, str]] = {name: {} for name in self._procedures}
        self._pending: deque[tuple[str, Pattern]] = deque()
        self._program = ir.Program()
        self.legends = self._program.legends

    def program(self, keeps_variables: bool) -> ir.Program:
        for procedure in self._module.procedures:
            self._export(procedure)
        self._top_level(keeps_variables)
        while self._pending:
            self._specialise(*self._pending.popleft())
        return self._program

    def version(self, name: str, pattern: Pattern) -> tuple[str, Pattern]:
        """The function to call for `pattern`, and the pattern for which that is written."""
        versions = self._versions[name]
        if pattern not in versions and len(versions) >= MAX_PATTERNS:
            pattern = None
        if pattern not in versions:
            versions[pattern] = f"{name}.aliased{len(versions)}" if versions else name
            self._pending.append((name, pattern))
        return versions[pattern], pattern

    def _specialise(self, name: str, pattern: Pattern) -> None:
        procedure, builder = self._procedures[name], Builder()
        names = [param.name for param in procedure.params]
        variables: Variables
        if pattern is None:
            variables = addressed = AddressedVariables(names, builder)
            params = variables.declare(names) + addressed.address_params
        else:
            variables = Variables({names[i]: names[first] for i, first in enumerate(pattern)})
            params = variables.declare(variables.cells(names))
        origins = Origins(self.report, name)
        _BodyLowering(self, builder, variables, origins).statements(procedure.body)
        changed = {variables.cell(names[i]): None for i in self.effects.changed_positions(name)}
        body = builder.close(ir.Yield([variables.load(cell) for cell in changed]))
        origin = origins.of(procedure.name, f"procedure `{name}`")
        function = self._add(self._versions[name][pattern], params, len(changed), body, origin)
        self.legends[function] = ir.Legend(
            _sharing(names, variables.cells(names), variables), _sharing(names, changed, variables)
        )

    def _top_level(self, keeps_variables: bool) -> None:
        builder, variables = Builder(), Variables({})
        names = variables.cells(each.name for each in syntax.mentions(self._module.body))
        params = variables.declare(names)
        origins = Origins(self.report, "")
        _BodyLowering(self, builder, variables, origins).statements(self._module.body)
        kept = [variables.load(name) for name in names if keeps_variables]
        body = builder.close(ir.Yield(kept))
        self._add(_TOP_LEVEL, params, len(kept), body, ir.Origin(1, 1, "the top level"))
        results = (ir.Kind.NATURAL,) * len(kept)
        self._program.entry = ir.Export(
            "main", _TOP_LEVEL, _parameters(names), results, by_name=True
        )

    def _export(self, procedure: syntax.Procedure) -> None:
        """From outside a procedure gives back all its parameters, changed or not."""
        name, names = procedure.name.text, [param.name for param in procedure.params]
        function, _ = self.version(name, tuple(range(len(names))))
        changed = self.effects.changed_positions(name)
        if len(changed) < len(names):
            variables = Variables({})
            params = variables.declare(names)
            call = ir.Call(variables.declare(names[i] for i in changed), function, [*params])
            body = ir.Block([call], ir.Yield([variables.load(each) for each in names]))
            function = f"{name}.exported"
            self._add(function, params, len(names), body, None)
        results = (ir.Kind.NATURAL,) * len(names)
        self._program.exports[name] = ir.Export(
            name, function, _parameters(names), results, as_tuple=True
        )

    def _add(
        self,
        name: str,
        params: list[ir.Var],
        results: int,
        body: ir.Block,
        origin: ir.Origin | None,
    ) -> ir.Function:
        function = ir.Function(name, params, [Type.INT] * results, body, origin)
        self._program.functions[name] = function
        return function


def _parameters(names: Sequence[str]) -> tuple[ir.Parameter, ...]:
    return tuple(ir.Parameter(name, ir.Kind.NATURAL) for name in names)


def _sharing(
    names: list[str], cells: Iterable[str], variables: Variables
) -> list[tuple[int, str, ir.Kind]]:
    """The names whose cells are among `cells`, each with the position of its cell."""
    positions = {cell: position for position, cell in enumerate(cells)}
    found = [(positions.get(variables.cell(name)), name) for name in names]
    return [(position, name, ir.Kind.NATURAL) for position, name in found if position is not None]


def _named(names: Iterable[str], first: int) -> list[tuple[int, str, ir.Kind]]:
    return [(position, name, ir.Kind.NATURAL) for position, name in enumerate(names, first)]


class _BodyLowering:
    def __init__(
        self, whole: _ProgramLowering, builder: Builder, variables: Variables, origins: Origins
    ) -> None:
        self._whole = whole
        self._builder = builder
        self._variables = variables
        self._origins = origins

    def statements(self, body: list[syntax.Statement]) -> None:
        for statement in body:
            match statement:
                case syntax.Update() if statement.keyword.kind == "stz":
                    self._variables.store(statement.target.name, ZERO)
                case syntax.Update():
                    self._increment(statement)
                case syntax.For():
                    self._loop(statement)
                case syntax.Call():
                    self._call(statement)
                case syntax.Print():
                    self._print(statement.items)

    def _value(self, operand: syntax.Operand) -> ir.Value:
        if isinstance(operand, syntax.Number):
            return ir.Const(operand.value)
        return self._variables.load(operand.name)

    def _increment(self, statement: syntax.Update) -> None:
        name = statement.target.name
        origin = self._builder.origin = self._origins.of(statement.keyword)
        message = overflow_message(origin, name, INT_MAX)
        value = self._builder.apply(ADD, self._variables.load(name), _ONE, name=name)
        self._builder.perform(REQUIRE, self._builder.apply(LE, ZERO, value), ir.Const(message))
        self._variables.store(name, value)

    def _loop(self, loop: syntax.For) -> None:
        builder, variables = self._builder, self._variables
        cells = variables.cells(self._whole.effects.changed_variables(loop))
        args = [self._value(loop.count), *map(variables.load, cells)]
        counter, carried = natural("count"), variables.declare(cells)
        origin = builder.origin = self._origins.of_loop(loop.keyword)
        builder.open()
        done = builder.apply(EQ, counter, ZERO)
        builder.open()
        self.statements(loop.body)
        builder.origin = origin
        remaining = builder.apply(SUB, counter, _ONE, name="count")
        again = builder.close(ir.Repeat([remaining, *map(variables.load, cells)]))
        body = builder.close(ir.Branch(done, ir.Block([], ir.Yield([*carried])), again))
        node = ir.Loop(variables.declare(cells), [counter, *carried], args, body, origin)
        builder.add(node)
        self._whole.legends[node] = ir.Legend(_named(cells, 1), _named(cells, 0), iteration=again)

    def _call(self, call: syntax.Call) -> None:
        variables = self._variables
        origin = self._builder.origin = self._origins.of(call.callee)
        # A number gets a cell of its own, whose name no variable can have.
        cells = [
            variables.cell(arg.name) if isinstance(arg, syntax.Variable) else str(position)
            for position, arg in enumerate(call.args)
        ]
        changed = self._whole.effects.changed_positions(call.callee.text)
        wanted = None if changed and variables.may_alias(cells) else _pattern(cells, changed)
        callee, pattern = self._whole.version(call.callee.text, wanted)
        firsts = pattern or range(len(cells))
        args = [self._value(call.args[position]) for position in dict.fromkeys(firsts)]
        if pattern is None:
            args += variables.addresses(cells)
        results = {firsts[position]: natural(cells[position]) for position in changed}
        self._builder.add(ir.Call(list(results.values()), callee, args, origin))
        for position, result in results.items():
            if isinstance(call.args[position], syntax.Variable):
                variables.store(cells[position], result)
            else:
                result.name = ""

    def _print(self, items: list[syntax.Operand | syntax.String]) -> None:
        self._builder.origin = self._origins.of(items[0]) if items else None
        text: list[str] = []
        after_number = False
        for item in items:
            is_number = not isinstance(item, syntax.String)
            if is_number and after_number:
                text.append(" ")
            after_number = is_number
            if isinstance(item, syntax.Variable):
                self._flush(text)
                self._builder.perform(PRINT_INT, self._value(item))
            else:
                text.append(str(item.value))
        self._flush([*text, "\n"])

    def _flush(self, text: list[str]) -> None:
        if any(text):
            self._builder.perform(PRINT_TEXT, ir.Const("".join(text)))
        text.clear()


def _pattern(cells: Sequence[str], changed: Sequence[int]) -> Pattern:
    """Parameters that share a cell need to know it only if one of them changes it."""
    written = {cells[position] for position in changed}
    first: dict[str, int] = {}
    return tuple(
        first.setdefault(cell, position) if cell in written else position
        for position, cell in enumerate(cells)
    )
