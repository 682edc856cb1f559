"""Translates checked LOOP to the IR.

A procedure becomes a function from the values of its parameters' cells to the new values of those
that it may change. There is one such function for each pattern of aliasing with which it is called.
The patterns can be exponentially many, so past a few, one more function serves all the rest by
comparing addresses at run time. A PROGRAM is simply a function from its arguments to its `x0`.
"""

from collections import deque
from collections.abc import Iterable, Sequence

from simplc.base.numbering import RESULT
from simplc.base.records import replace
from simplc.ir import nodes as ir
from simplc.ir import operations as op
from simplc.ir.builder import Builder
from simplc.ir.naturals import LIMIT_OF_BIG
from simplc.ir.nodes import Block, Origin, Var
from simplc.ir.operations import ADD, EQ, LE, PRINT_INT, PRINT_TEXT, REQUIRE, SUB
from simplc.ir.types import INT_MAX, Type, word
from simplc.languages.loop import syntax
from simplc.languages.loop.effects import Effects
from simplc.languages.loop.variables import ZERO, AddressedVariables, Variables, natural
from simplc.languages.origins import Origins
from simplc.languages.report import Report, Span
from simplc.languages.wording import quote

MAX_PATTERNS = 16

Pattern = tuple[int, ...] | None
"""For each parameter, the position of the first that shares its cell. None stands for any."""

_Exit = type[ir.Yield | ir.Repeat]
_Named = list[tuple[int, str, ir.Kind]]

_OPERATIONS = {"+": ADD, "-": op.MONUS, "*": op.MUL, "DIV": op.UDIV, "MOD": op.UREM}
_OPERATIONS |= {"=": EQ, "!=": op.NE, "<": op.LT, "<=": LE, ">": op.LT, ">=": LE}
_SWAPPED = (">", ">=")
_NATURAL = (ir.Kind.NATURAL,)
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
        self.source_names = self._program.source_names

    def program(self, keeps_variables: bool) -> ir.Program:
        for procedure in self._module.procedures:
            (self._define if procedure.by_value else self._export)(procedure)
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
        changed = {variables.cell(names[i]): None for i in self.effects.changed_positions(name)}
        origins = Origins(self.report, name)
        body = _BodyLowering(self, builder, variables, origins).block(procedure.body, [*changed])
        origin = origins.of(procedure.name, f"procedure `{name}`")
        function = self._add(self._versions[name][pattern], params, len(changed), body, origin)
        inputs = _sharing(names, variables.cells(names), variables)
        self.source_names[function] = ir.SourceNames(inputs, _sharing(names, changed, variables))

    def _top_level(self, keeps_variables: bool) -> None:
        module, variables, origins = self._module, Variables({}), Origins(self.report, "")
        is_function = module.is_textbook and not keeps_variables
        results = [RESULT] if is_function else []
        names = variables.cells([*results, *(each.name for each in syntax.mentions(module.body))])
        params, kept = variables.declare(names), names if keeps_variables else results
        body = _BodyLowering(self, Builder(), variables, origins).block(module.body, kept)
        self._add(_TOP_LEVEL, params, len(kept), body, Origin(1, 1, "the top level"))
        kinds = _NATURAL * len(kept)
        self._program.entry = ir.Export("main", _TOP_LEVEL, _parameters(names), kinds, by_name=True)
        if is_function:
            self._export_top_level(self._program.entry)

    def _export_top_level(self, entry: ir.Export) -> None:
        """Python always gets `x0`, as from `main`. A run prints it only if there is no PRINT."""
        module, name = self._module, entry.name
        while name in self._procedures:
            name += "_"
        if len(module.body) > len(module.procedures):
            self._program.exports[name] = replace(entry, name=name)
        bodies = [each.body for each in module.scopes]
        if any(isinstance(each, syntax.Print) for body in bodies for each in syntax.walk(body)):
            params = [natural(param.name) for param in entry.params]
            body = Block([ir.Call([natural(RESULT)], _TOP_LEVEL, [*params])], ir.Yield([]))
            quiet = self._add(f"{_TOP_LEVEL}.quiet", params, 0, body)
            self._program.entry = replace(entry, function=quiet.name, results=())

    def _define(self, procedure: syntax.Procedure) -> None:
        name, names = procedure.name.text, [param.name for param in procedure.params]
        variables, origins = Variables({}), Origins(self.report, name)
        params = variables.declare(names)
        body = _BodyLowering(self, Builder(), variables, origins).block(procedure.body, [RESULT])
        function = self._add(name, params, 1, body, origins.of(procedure.name, f"PROGRAM `{name}`"))
        self.source_names[function] = ir.SourceNames(_named(names, 0), _named([""], 0))
        self._program.exports[name] = ir.Export(name, name, _parameters(names), _NATURAL)

    def _export(self, procedure: syntax.Procedure) -> None:
        """Called from Python or with `--call`, a procedure returns all of its parameters."""
        name, names = procedure.name.text, [param.name for param in procedure.params]
        function, _ = self.version(name, tuple(range(len(names))))
        changed = self.effects.changed_positions(name)
        if len(changed) < len(names):
            variables = Variables({})
            params = variables.declare(names)
            call = ir.Call(variables.declare(names[i] for i in changed), function, [*params])
            body = Block([call], ir.Yield([variables.load(each) for each in names]))
            function = f"{name}.exported"
            self._add(function, params, len(names), body)
        inputs, results = _parameters(names), _NATURAL * len(names)
        self._program.exports[name] = ir.Export(name, function, inputs, results, as_tuple=True)

    def _add(
        self, name: str, params: list[Var], results: int, body: Block, origin: Origin | None = None
    ) -> ir.Function:
        function = ir.Function(name, params, [Type.INT] * results, body, origin)
        self._program.functions[name] = function
        return function


def _parameters(names: Sequence[str]) -> tuple[ir.Parameter, ...]:
    return tuple(ir.Parameter(name, ir.Kind.NATURAL) for name in names)


def _sharing(names: list[str], cells: Iterable[str], variables: Variables) -> _Named:
    """The names whose cells are among `cells`, each with the position of its cell."""
    positions = {cell: position for position, cell in enumerate(cells)}
    found = [(positions.get(variables.cell(name)), name) for name in names]
    return [(position, name, ir.Kind.NATURAL) for position, name in found if position is not None]


def _named(names: Iterable[str], first: int) -> _Named:
    return [(position, name, ir.Kind.NATURAL) for position, name in enumerate(names, first)]


class _BodyLowering:
    def __init__(
        self, whole: _ProgramLowering, builder: Builder, variables: Variables, origins: Origins
    ) -> None:
        self._whole = whole
        self._builder = builder
        self._variables = variables
        self._origins = origins

    def block(
        self, body: list[syntax.Statement], cells: list[str], exit: _Exit = ir.Yield
    ) -> Block:
        """It leaves with the values of `cells`."""
        self._builder.open()
        self._statements(body)
        return self._builder.close(exit([*map(self._variables.load, cells)]))

    def _statements(self, body: list[syntax.Statement]) -> None:
        for statement in body:
            match statement:
                case syntax.Update() if statement.keyword.kind == "stz":
                    self._variables.store(statement.target.name, ZERO)
                case syntax.Update():
                    self._increment(statement)
                case syntax.Assignment(target=target):
                    self._variables.store(target.name, self._value(statement.value, target.name))
                case syntax.For():
                    self._loop(statement)
                case syntax.While():
                    self._while(statement)
                case syntax.If():
                    self._if(statement)
                case syntax.Call():
                    self._call(statement)
                case syntax.Print():
                    self._print(statement.items, "\n")

    def _value(self, expression: syntax.Expression, name: str = "") -> ir.Value:
        """`name` is that of the variable which is to hold it."""
        match expression:
            case syntax.Number():
                return ir.Const(expression.value)
            case syntax.Variable():
                return self._variables.load(expression.name)
            case syntax.Chain():
                return self._chain(expression, name)
            case syntax.Application():
                callee, args = expression.callee.text, [*map(self._value, expression.args)]
                call = ir.Call([natural(name)], callee, args, self._origins.of(expression))
                return self._builder.add(call)[0]
            case syntax.Input():
                self._print(expression.prompt, "")
                read = ir.Apply([natural(name)], op.READ, [], self._origins.of(expression))
                return self._builder.add(read)[0]

    def _chain(self, chain: syntax.Chain, name: str) -> ir.Value:
        builder, value = self._builder, self._value(chain.operands[0])
        for operator, operand in zip(chain.operators, chain.operands[1:], strict=True):
            args = [value, self._value(operand)]
            if operator.kind in _SWAPPED:
                args.reverse()
            operation, is_last = _OPERATIONS[operator.kind], operand is chain.operands[-1]
            builder.origin = self._origins.of(operator)
            value = builder.apply(operation, *args, name=name if is_last else "")
            if operation in (ADD, op.MUL) and not (operation is ADD and ZERO in args):
                size = value if operation is ADD else builder.apply(op.SATURATING_MUL, *args)
                shown = name if name and is_last else self._excerpt(chain.start, operand.end)
                self._require_natural(size, shown)
        return value

    def _excerpt(self, start: int, end: int) -> str:
        text = self._whole.report.text(Span(start, min(end, start + 100)))
        return quote(text + ")" * (text.count("(") - text.count(")")))[1:-1]

    def _require_natural(self, value: ir.Value, name: str) -> None:
        """A sum of two natural numbers that overflows is negative, as is a saturated product."""
        limit = LIMIT_OF_BIG if word().is_wide else f"{INT_MAX} (the limit without --big)"
        where = f" in `{self._origins.function}`" if self._origins.function else ""
        message = f"overflow: `{name}` would pass {limit}{where}"
        self._builder.perform(REQUIRE, self._builder.apply(LE, ZERO, value), ir.Const(message))

    def _increment(self, statement: syntax.Update) -> None:
        name = statement.target.name
        self._builder.origin = self._origins.of(statement.keyword)
        value = self._builder.apply(ADD, self._variables.load(name), _ONE, name=name)
        self._require_natural(value, name)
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
        self._statements(loop.body)
        builder.origin = origin
        remaining = builder.apply(SUB, counter, _ONE, name="count")
        again = builder.close(ir.Repeat([remaining, *map(variables.load, cells)]))
        body = builder.close(ir.Branch(done, Block([], ir.Yield([*carried])), again))
        node = ir.Loop(variables.declare(cells), [counter, *carried], args, body, origin)
        self._add_loop(node, cells, again)

    def _while(self, loop: syntax.While) -> None:
        builder, variables = self._builder, self._variables
        cells = variables.cells(self._whole.effects.changed_variables(loop))
        args, carried = [*map(variables.load, cells)], variables.declare(cells)
        builder.open()
        holds = self._value(loop.condition)
        again = self.block(loop.body, cells, ir.Repeat)
        body = builder.close(ir.Branch(holds, again, Block([], ir.Yield([*carried]))))
        origin = self._origins.of_loop(loop.keyword)
        self._add_loop(ir.Loop(variables.declare(cells), carried, args, body, origin), cells, again)

    def _add_loop(self, loop: ir.Loop, cells: list[str], iteration: Block) -> None:
        """The `cells` are its results, and its last parameters."""
        self._builder.add(loop)
        params, results = _named(cells, len(loop.params) - len(cells)), _named(cells, 0)
        self._whole.source_names[loop] = ir.SourceNames(params, results, iteration=iteration)

    def _if(self, branch: syntax.If) -> None:
        variables, holds = self._variables, self._value(branch.condition)
        cells = variables.cells(self._whole.effects.changed_variables(branch))
        before = {cell: variables.load(cell) for cell in cells}
        then = self.block(branch.body, cells)
        variables.values.update(before)
        otherwise = self.block(branch.otherwise, cells)
        body = Block([], ir.Branch(holds, then, otherwise))
        self._builder.add(ir.Join(variables.declare(cells), body))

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

    def _print(self, items: list[syntax.Item], end: str) -> None:
        values = {each: self._value(each) for each in items if not isinstance(each, syntax.String)}
        self._builder.origin = self._origins.of(items[0]) if items else None
        text: list[str] = []
        after_number = False
        for item in items:
            is_number = not isinstance(item, syntax.String)
            if is_number and after_number:
                text.append(" ")
            after_number = is_number
            if isinstance(item, syntax.String):
                text.append(item.value)
            elif isinstance(item, syntax.Number):
                text.append(syntax.spelling(item))
            else:
                self._flush(text)
                self._builder.perform(PRINT_INT, values[item])
        self._flush([*text, end])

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
