"""Writes the body of one function: a statement for each instruction, and `goto` for loops.

Of a branch's two arms only the smaller is put in braces, so however deep the program nests, the C
nests only as deep as the logarithm of its size.
"""

from collections.abc import Iterator, Mapping, Sequence

from simplc.backends.c.frames import takes_run
from simplc.backends.c.position_marks import PositionMarks
from simplc.backends.c.spelling import Globals, declaration, line_directive, local_name
from simplc.base.records import dataclass
from simplc.ir import nodes as ir
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.behaviour import Summaries

_DEEPEST_ELSE = 4


@dataclass(frozen=True, slots=True)
class FileScope:
    """What a function must know of the file around it."""

    functions: Mapping[str, ir.Function]
    summaries: Summaries
    stack_bounds: Mapping[str, int]
    names: Globals
    marks: PositionMarks
    source_name: str  # for `#line`, or "" to write none

    def head(
        self, function: ir.Function, c_name: str, params: Sequence[str], hint: str = ""
    ) -> str:
        """`hint` is for the C compiler's inliner, in place of the function's usual one."""
        declared = list(map(declaration, [var.type for var in function.params], params))
        if takes_run(self.summaries[function.name]):
            declared.insert(0, "sl_run *run")
        result = self.names.result_type(function.result_types)
        storage = f"static {hint or self._inlining_hint(function)}".rstrip()
        return f"{storage} {result}{c_name}({', '.join(declared) or 'void'})"

    def _inlining_hint(self, function: ir.Function) -> str:
        if function.cold or function.no_inline:
            return "SL_NOINLINE"
        # Its fuel checks would otherwise keep gcc from unrolling the recursion.
        is_recursive = self.summaries[function.name].recursive and not function.plain_twin
        return "inline" if is_recursive else ""

    def call(self, callee: str, args: Sequence[str], c_name: str = "") -> str:
        run = ["run"] if takes_run(self.summaries[callee]) else []
        return f"{c_name or self.names.function(callee)}({', '.join([*run, *args])})"

    def return_statement(self, function: ir.Function, values: Sequence[str]) -> str:
        if len(values) < 2:
            return " ".join(["return", *values]) + ";"
        struct = self.names.result_type(function.result_types).strip()
        return f"return ({struct}){{{', '.join(values)}}};"


def plain_params(function: ir.Function) -> list[str]:
    """Names for the parameters of a prototype or a wrapper."""
    return [f"arg_{position}" for position in range(len(function.params))]


def unpack(struct: str, count: int) -> list[str]:
    """The values in the variable `struct`, which holds what a function returned."""
    return [struct] if count == 1 else [f"{struct}.r{index}" for index in range(count)]


@dataclass(slots=True)
class _Target:
    """A label, and the variables that receive the values sent to it."""

    label: str
    variables: list[ir.Var]
    used: bool = False


class FunctionWriter:
    def __init__(self, function: ir.Function, scope: FileScope, calls_itself_as: str = "") -> None:
        self._function, self._scope, self._calls_itself_as = function, scope, calls_itself_as
        self._is_endless = not _can_finish(function.body, function.name)
        self._lines: list[str] = []
        self._origin: ir.Origin | None = None  # of the statement that is being written
        self._source_lines: list[int] = []
        self._depth = 1
        self._count = 0
        self._names: dict[ir.Var, str] = {}
        self._unread: dict[ir.Var, int] = {}  # the line after which each is first visible
        self._sizes: dict[ir.Block, int] = {}
        for block in reversed(list(walk.blocks(function.body))):
            inner = [n.body for n in block.instructions if isinstance(n, ir.Join | ir.Loop)]
            if isinstance(block.exit, ir.Branch):
                inner += [block.exit.then, block.exit.otherwise]
            self._sizes[block] = 1 + len(block.instructions) + sum(self._sizes[b] for b in inner)

    def write(self, c_name: str) -> str:
        function = self._function
        params = [self._define(var) for var in function.params]
        origins = (n.origin for n in walk.instructions(function.body) if not isinstance(n, ir.Join))
        self._origin = function.origin or next(filter(None, origins), None)
        self._append(self._scope.head(function, c_name, params) + " {")
        if self._scope.summaries[function.name].recursive:
            self._line("SL_MAY_NOT_END();")
        if self._is_endless:
            nothing = ["0"] * len(function.result_types)
            self._line(f"if (sl_way_out) {self._scope.return_statement(function, nothing)}")
        self._block(function.body, None, None, last=True)
        for var, line in self._unread.items():
            self._lines[line] += f" (void){self._names[var]};"
        self._append("}")
        if not self._scope.source_name or self._origin is None:
            return "\n".join(self._lines)
        return "\n".join(self._with_line_directives())

    def _with_line_directives(self) -> Iterator[str]:
        name, expected = self._scope.source_name, 0
        for number, text in zip(self._source_lines, self._lines, strict=True):
            if number != expected:
                yield line_directive(number, "" if expected else name)
            yield text
            expected = number + 1
        yield line_directive(1, "<simplc>")

    def _block(
        self, block: ir.Block, end: _Target | None, start: _Target | None, last: bool
    ) -> None:
        """`end` receives a yield, or is None to return it. `last` says that its label is next."""
        while True:
            for node in block.instructions:
                self._instruction(node)
            exit = block.exit
            if not isinstance(exit, ir.Branch):
                break
            small, large = exit.then, exit.otherwise
            if end and last and self._depth < _DEEPEST_ELSE and _is_diamond(exit):
                self._arm(f"if ({self._condition(exit, small)}) {{", small, end, start, last)
                self._arm("} else {", large, end, start, last)
                self._line("}")
                return
            if self._sizes[small] > self._sizes[large]:
                small, large = large, small
            self._arm(f"if ({self._condition(exit, small)}) {{", small, end, start, last=False)
            self._line("}")
            block = large
        target = start if isinstance(exit, ir.Repeat) else end
        if target is None:
            self._line(self._scope.return_statement(self._function, self._read(exit.values)))
            return
        self._assign(target.variables, exit.values)
        if target is start or not last:
            target.used = True
            self._line(f"goto {target.label};")

    def _instruction(self, node: ir.Instruction) -> None:
        marks = self._scope.marks
        if not isinstance(node, ir.Join):
            self._origin = node.origin or self._origin
        for mark in marks.before.get(node, ()):
            self._line(mark)
        if isinstance(node, ir.Apply):
            self._apply(node)
        elif isinstance(node, ir.Call):
            self._call(node)
        else:
            self._region(node)
        if node in marks.after:
            self._line(marks.after[node])

    def _arm(
        self, opening: str, block: ir.Block, end: _Target | None, start: _Target | None, last: bool
    ) -> None:
        origin = self._origin
        self._line(opening)
        self._depth += 1
        self._block(block, end, start, last)
        self._depth -= 1
        self._origin = origin

    def _condition(self, branch: ir.Branch, arm: ir.Block) -> str:
        """The C condition under which `branch` takes `arm`."""
        [test] = self._read([branch.condition])
        holds, fails = (test, f"!{test}") if arm is branch.then else (f"!{test}", test)
        if self._is_cold(arm):
            return f"SL_UNLIKELY({holds})"
        other = branch.otherwise if arm is branch.then else branch.then
        return f"!SL_UNLIKELY({fails})" if self._is_cold(other) else holds

    def _is_cold(self, arm: ir.Block) -> bool:
        functions = self._scope.functions
        return any(isinstance(n, ir.Call) and functions[n.callee].cold for n in arm.instructions)

    def _apply(self, node: ir.Apply) -> None:
        template = self._scope.marks.templates.get(node, node.operation.c)
        args = node.args
        place = f"{node.origin.line}:{node.origin.column}" if node.origin else "0:0"
        if node.operation is op.REQUIRE:  # hosts expect the place in front of the message
            assert isinstance(args[1], ir.Const)
            args = [args[0], ir.Const(f"{place}: error: {args[1].value}")]
        expression = template.format(*self._read(args), run="run", place=f'"{place}"')
        if node.results:
            self._declare(node.results[0], expression)
        else:
            self._line(expression if expression.endswith("}") else f"{expression};")

    def _call(self, node: ir.Call) -> None:
        c_name = self._calls_itself_as if node.callee == self._function.name else ""
        call = self._scope.call(node.callee, self._read(node.args), c_name)
        if not node.results:
            self._line(f"{call};")
        elif len(node.results) == 1:
            self._declare(node.results[0], call)
        else:
            struct = local_name("", self._number())
            type = self._scope.names.result_type([var.type for var in node.results])
            self._line(f"{type}{struct} = {call};")
            for var, field in zip(node.results, unpack(struct, len(node.results)), strict=True):
                self._declare(var, field)
        if self._is_endless and node.callee == self._function.name:
            self._line("if (sl_way_out) abort();")  # so it is no tail call, and the stack fills

    def _region(self, node: ir.Join | ir.Loop) -> None:
        number = self._number()
        end, start = _Target(f"end_{number}", node.results), None
        for var in node.results:
            self._declare(var, "0")
        if isinstance(node, ir.Loop):
            for var, initial in zip(node.params, self._read(node.args), strict=True):
                self._declare(var, initial)
            if walk.repeats(node.body):
                start = _Target(f"loop_{number}", node.params)
                self._label(start, ";" if node.brief else " SL_MAY_NOT_END();")
        self._block(node.body, end, start, last=True)
        if end.used:
            self._label(end, ";")

    def _assign(self, variables: Sequence[ir.Var], values: Sequence[ir.Value]) -> None:
        """All at once: a variable that is needed after it changes is saved first."""
        moves: list[tuple[ir.Var, ir.Value]] = []
        changed: set[ir.Value] = set()
        for var, value in zip(variables, values, strict=True):
            if value is var:
                continue
            if isinstance(value, ir.Var) and value in changed:
                saved = value.twin()
                self._declare(saved, *self._read([value]))
                value = saved
            moves.append((var, value))
            changed.add(var)
        for var, value in moves:
            self._line(f"{self._names[var]} = {self._read([value])[0]};")

    def _read(self, values: Sequence[ir.Value]) -> list[str]:
        spelt = []
        for value in values:
            if isinstance(value, ir.Const):
                spelt.append(self._scope.names.constant(value.value))
            else:
                self._unread.pop(value, None)
                spelt.append(self._names[value])
        return spelt

    def _declare(self, var: ir.Var, initial: str) -> None:
        self._line(f"{declaration(var.type, self._define(var))} = {initial};")

    def _define(self, var: ir.Var) -> str:
        self._unread[var] = len(self._lines)
        self._names[var] = local_name(var.name, self._number())
        return self._names[var]

    def _number(self) -> int:
        self._count += 1
        return self._count

    def _label(self, target: _Target, statement: str) -> None:
        self._append(f"{'    ' * (self._depth - 1)}{target.label}:{statement}")

    def _line(self, text: str) -> None:
        self._append("    " * self._depth + text)

    def _append(self, text: str) -> None:
        self._lines.append(text)
        self._source_lines.append(self._origin.line if self._origin else 0)


def _is_diamond(branch: ir.Branch) -> bool:
    return isinstance(branch.then.exit, ir.Yield) and isinstance(branch.otherwise.exit, ir.Yield)


def _can_finish(block: ir.Block, function: str) -> bool:
    """Whether some path through `block` yields without a call of `function`."""
    for node in block.instructions:
        if isinstance(node, ir.Call) and node.callee == function:
            return False
        if isinstance(node, ir.Join | ir.Loop) and not _can_finish(node.body, function):
            return False
    exit = block.exit
    if not isinstance(exit, ir.Branch):
        return not isinstance(exit, ir.Repeat)
    if isinstance(exit.condition, ir.Const):
        return _can_finish(exit.then if exit.condition.value else exit.otherwise, function)
    return _can_finish(exit.then, function) or _can_finish(exit.otherwise, function)
