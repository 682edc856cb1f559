"""Translates checked LOOP to the IR.

A procedure becomes a function from the values of its parameters' cells to the new values of those
that it may change. There is one such function for each pattern of aliasing with which it is called.
The patterns can be exponentially many, so past a few, one more function serves all the rest by
comparing addresses at run time.
"""

from collections import deque
from collections.abc import Sequence

from simplc.ir import nodes as ir
from simplc.ir.builder import Builder
from simplc.ir.operations import ADD, EQ, LE, PRINT_INT, PRINT_TEXT, REQUIRE, SUB
from simplc.ir.types import INT_MAX, Type
from simplc.languages.loop import syntax
from simplc.languages.loop.effects import Effects
from simplc.languages.loop.variables import ZERO, AddressedVariables, Variables, natural
from simplc.languages.report import Report

MAX_PATTERNS = 16

Pattern = tuple[int, ...] | None
"""For each parameter, the position of the first that shares its cell. None stands for any."""

_ONE = ir.Const(1)
_TOP_LEVEL = "top-level"  # not a name that a procedure can have


def lower(module: syntax.Module, report: Report) -> ir.Program:
    return _ProgramLowering(module, report).program()


class _ProgramLowering:
    def __init__(self, module: syntax.Module, report: Report) -> None:
        self.report = report
        self.effects = Effects(module.procedures, report)
        self._module = module
        self._procedures = {procedure.name.text: procedure for procedure in module.procedures}
        self._versions: dict[str, dict[Pattern, str]] = {name: {} for name in self._procedures}
        self._pending: deque[tuple[str, Pattern]] = deque()
        self._program = ir.Program()

    def program(self) -> ir.Program:
        for procedure in self._module.procedures:
            self._export(procedure)
        self._top_level()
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
        _BodyLowering(self, builder, variables, f"in `{name}`").statements(procedure.body)
        changed = {variables.cell(names[i]): None for i in self.effects.changed_positions(name)}
        body = builder.close(ir.Yield([variables.load(cell) for cell in changed]))
        origin = self.report.origin(procedure.name, f"procedure `{name}`")
        self._add(self._versions[name][pattern], params, len(changed), body, origin)

    def _top_level(self) -> None:
        builder, variables = Builder(), Variables({})
        names = variables.cells(each.name for each in syntax.mentions(self._module.body))
        params = variables.declare(names)
        _BodyLowering(self, builder, variables, "at the top level").statements(self._module.body)
        self._add(
            _TOP_LEVEL, params, 0, builder.close(ir.Yield([])), ir.Origin(1, 1, "the top level")
        )
        self._program.entry = ir.Export("main", _TOP_LEVEL, _parameters(names), (), by_name=True)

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
    ) -> None:
        self._program.functions[name] = ir.Function(
            name, params, [Type.INT] * results, body, origin
        )


def _parameters(names: Sequence[str]) -> tuple[ir.Parameter, ...]:
    return tuple(ir.Parameter(name, ir.Kind.NATURAL) for name in names)


class _BodyLowering:
    def __init__(
        self, whole: _ProgramLowering, builder: Builder, variables: Variables, place: str
    ) -> None:
        self._whole = whole
        self._builder = builder
        self._variables = variables
        self._place = place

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
        line, column = self._whole.report.position(statement.keyword)
        message = f"{line}:{column}: error: overflow: `{name}` would pass {INT_MAX}"
        value = self._builder.apply(ADD, self._variables.load(name), _ONE, name=name)
        self._builder.perform(REQUIRE, self._builder.apply(LE, ZERO, value), ir.Const(message))
        self._variables.store(name, value)

    def _loop(self, loop: syntax.For) -> None:
        builder, variables = self._builder, self._variables
        cells = variables.cells(self._whole.effects.changed_variables(loop))
        args = [self._value(loop.count), *map(variables.load, cells)]
        counter, carried = natural("count"), variables.declare(cells)
        builder.open()
        done = builder.apply(EQ, counter, ZERO)
        builder.open()
        self.statements(loop.body)
        remaining = builder.apply(SUB, counter, _ONE, name="count")
        again = builder.close(ir.Repeat([remaining, *map(variables.load, cells)]))
        body = builder.close(ir.Branch(done, ir.Block([], ir.Yield([*carried])), again))
        origin = self._whole.report.origin(loop.keyword, f"loop {self._place}")
        builder.add(ir.Loop(variables.declare(cells), [counter, *carried], args, body, origin))

    def _call(self, call: syntax.Call) -> None:
        variables = self._variables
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
        self._builder.add(ir.Call(list(results.values()), callee, args))
        for position, result in results.items():
            if isinstance(call.args[position], syntax.Variable):
                variables.store(cells[position], result)
            else:
                result.name = ""

    def _print(self, items: list[syntax.Operand | syntax.String]) -> None:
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
