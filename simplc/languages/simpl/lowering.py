"""SimpL to IR.

Each variable maps to the value that it has now. A function takes the variables that it inherits as
further parameters, and yields those that it may assign as further results.

The IR has no early return. Where an `if` leaves only one way to go on, the rest of the block moves
into that arm. Otherwise the `if` or `while` yields a flag that says whether it has returned.
Nothing is ever written twice.
"""

from simplc.base.records import dataclass
from simplc.ir import nodes as ir
from simplc.ir import operations as op
from simplc.ir.nodes import Const, Exit, Kind, Value, Var, Yield
from simplc.ir.types import Type as IRType
from simplc.languages.checking import CarryLimit
from simplc.languages.origins import Origins
from simplc.languages.report import Report, Span
from simplc.languages.scanning import Token
from simplc.languages.simpl import syntax
from simplc.languages.simpl.builder import GuardedBuilder
from simplc.languages.simpl.flow import Flows, is_endless
from simplc.languages.simpl.frames import Frame, Resolution, Variable, carry_limit
from simplc.languages.simpl.syntax import Arm, Block, Expression, Statement, Type
from simplc.languages.wording import quote, the

_TOP_LEVEL = "top level"
_KINDS = {Type.NUMBER: Kind.NUMBER, Type.TEXT: Kind.TEXT, Type.BOOLEAN: Kind.BOOLEAN}
_FALSE, _TRUE = Const(0), Const(1)
_INITIAL = {Type.NUMBER: Const(0.0), Type.TEXT: Const(""), Type.BOOLEAN: _FALSE}
_ARITHMETIC = {"+": op.FADD, "-": op.FSUB, "*": op.FMUL, "/": op.FDIV, "^": op.FPOW}
_ORDER = {"<": op.FLT, "<=": op.FLE, ">": op.FLT, ">=": op.FLE}
_EQUALITY = {IRType.FLOAT: op.FEQ, IRType.TEXT: op.TEXT_EQ, IRType.INT: op.EQ}


def lower(resolved: Resolution, report: Report, *, keeps_variables: bool = False) -> ir.Program:
    """With `keeps_variables` the top level yields them, for an interactive session to go on."""
    program = ir.Program(entry=ir.Export(_TOP_LEVEL, _TOP_LEVEL, (), ()))
    names = {resolved.top: _TOP_LEVEL}
    taken: set[str] = set()
    for frame in resolved.frames.values():
        # The top level's come first, and keep their names.
        names[frame] = f"{frame.name} {len(names)}" if frame.name in taken else frame.name
        taken.add(frame.name)
    for node in resolved.module.body.statements:
        if isinstance(node, syntax.Function):
            program.exports[node.name.text] = _export(node, resolved.frames[node])
    # Only a function that some path of calls reaches has types for all that it inherits.
    pending = [resolved.top, *(frame for frame in resolved.frames.values() if not frame.inherited)]
    reached, limit = set(pending), carry_limit(report)
    for frame in pending:
        lowering = _Lowering(resolved, frame, names, program, report, limit)
        program.functions[names[frame]] = lowering.function(keeps_variables and not frame.function)
        for site in frame.calls:
            if site.callee not in reached:
                reached.add(site.callee)
                pending.append(site.callee)
    return program


def _export(function: syntax.Function, frame: Frame) -> ir.Export:
    params = tuple(ir.Parameter(p.name.text, _KINDS[p.type]) for p in function.params or [])
    results = () if function.result is Type.VOID else (_KINDS[function.result],)
    if not frame.inherited:
        return ir.Export(frame.name, frame.name, params, results)
    needs = the("variable", list(frame.inherited))
    refusal = f"{quote(frame.name)} needs {needs} from its caller, so only SimpL code can call it"
    return ir.Export(frame.name, None, params, results, refusal=refusal)


def _named(variables: list[Variable], first: int = 0) -> list[tuple[int, str, Kind]]:
    return [(index, each.name, _KINDS[each.type]) for index, each in enumerate(variables, first)]


@dataclass(frozen=True, slots=True)
class _Region:
    """A function, join or loop. It yields a flag, the function's result and variables, in order."""

    variables: list[Variable]
    has_flag: bool
    has_result: bool
    repeats: bool = False  # whether reaching the end of its body starts it again


class _Lowering:
    def __init__(
        self,
        resolved: Resolution,
        frame: Frame,
        names: dict[Frame, str],
        program: ir.Program,
        report: Report,
        limit: CarryLimit,
    ) -> None:
        self._resolved = resolved
        self._frame = frame
        self._names = names
        self._limit = limit
        self._source_names = program.source_names
        self._origins = Origins(report, frame.name)
        self._flows = Flows(resolved, frame)
        self._builder = GuardedBuilder()
        self._values: dict[Variable, Value] = {}
        self._statement: Span = frame.function or resolved.module.body  # the latest to be lowered
        result = frame.function.result if frame.function else Type.VOID
        self._no_result: list[Value] = [] if result is Type.VOID else [_INITIAL[result]]

    def function(self, keeps_variables: bool) -> ir.Function:
        frame, function = self._frame, self._frame.function
        declared = (function.params or []) if function else []
        variables = [self._resolved.variables[param] for param in declared]
        variables += frame.inherited.values()
        params = self._rebind(variables)
        yielded = [frame.inherited[name] for name in frame.written_back]
        if keeps_variables:
            statements = self._resolved.module.body.statements
            declared = [node for node in statements if isinstance(node, syntax.Declaration)]
            yielded = [self._resolved.variables[node] for node in declared]
            self._values = {variable: _INITIAL[variable.type] for variable in yielded}
        region = _Region(yielded, False, True)
        result_types = [value.type for value in self._yield(region, None).values]
        body = self._finished(function.body if function else self._resolved.module.body, region)
        label = f"function `{frame.name}`"
        origin = self._origins.of(function.name, label) if function else None
        lowered = ir.Function(self._names[frame], params, result_types, body, origin)
        result = [(0, "", _KINDS[function.result])] if function and self._no_result else []
        self._source_names[lowered] = ir.SourceNames(
            _named(variables), result + _named(yielded, len(result)), inherited=len(frame.inherited)
        )
        return lowered

    def _rebind(self, variables: list[Variable]) -> list[Var]:
        fresh = [Var(_KINDS[variable.type].type, variable.name) for variable in variables]
        self._values.update(zip(variables, fresh, strict=True))
        return fresh

    def _read(self, variables: list[Variable]) -> list[Value]:
        self._limit.add(len(variables), self._statement)
        return [self._values[variable] for variable in variables]

    def _saved(self, node: Statement | Block) -> dict[Variable, Value]:
        """The present values of the variables that `node` may assign."""
        return {variable: self._values[variable] for variable in self._flows.of(node).assigned}

    def _yield(self, region: _Region, returned: list[Value] | None) -> Yield:
        flag: list[Value] = [_FALSE if returned is None else _TRUE] if region.has_flag else []
        result = (returned or self._no_result) if region.has_result else []
        return Yield(flag + result + self._read(region.variables))

    def _close(self, exit: Exit | None, region: _Region) -> ir.Block:
        if exit is None and region.repeats:
            exit = ir.Repeat(self._read(region.variables))
        return self._builder.close(exit or self._yield(region, None))

    def _finished(self, block: Block, region: _Region) -> ir.Block:
        """`block` as the last thing that `region` does."""
        self._builder.open()
        return self._close(self._block(block, region, last=True), region)

    def _block(self, block: Block, region: _Region, last: bool) -> Exit | None:
        """Returns the exit if the block has left the region, and None if it goes on."""
        for node in block.statements:
            self._statement = node
            exit: Exit | None = None
            if isinstance(node, syntax.Return):
                exit = self._yield(region, [self._value(node.value)] if node.value else [])
            elif isinstance(node, syntax.If):
                exit = self._if(node, region, last and node is block.statements[-1])
            elif isinstance(node, syntax.While):
                exit = self._while(node, region)
            elif isinstance(node, syntax.Declaration):
                value = self._value(node.value) if node.value else _INITIAL[node.type]
                self._assign(self._resolved.variables[node], value)
            elif isinstance(node, syntax.Call):
                self._call(node)
            elif not isinstance(node, syntax.Function):
                self._value(node)
            if exit:
                return exit
        return None

    def _if(self, node: syntax.If, region: _Region, last: bool) -> Exit | None:
        if last:
            return self._arms(node.arms, region)
        flow = self._flows.of(node)
        arms = [*node.arms, Arm(None, Block(0, 0, []))] if node.arms[-1].condition else node.arms
        onward = [index for index, arm in enumerate(arms) if self._flows.of(arm.body).completes]
        if not flow.returns or len(onward) > 1:
            inner = _Region(list(flow.assigned), flow.returns, flow.returns)
            self._builder.open()
            body = self._close(self._arms(arms, inner), inner)
            return self._resume(ir.Join([], body), inner, region)
        index = onward[0] if onward else len(arms) - 1
        self._arms(arms[:index], region)
        if condition := arms[index].condition:
            holds, saved = self._value(condition), self._saved(node)
            self._builder.open()
            others = self._close(self._arms(arms[index + 1 :], region), region)
            self._builder.guard(holds, False, others)
            self._values.update(saved)
        return self._block(arms[index].body, region, last=False)

    def _arms(self, arms: list[Arm], region: _Region) -> Exit | None:
        """Make each arm the last thing that `region` does, and go on where none is taken."""
        for arm in arms:
            if not arm.condition:
                return self._block(arm.body, region, last=True)
            holds, saved = self._value(arm.condition), self._saved(arm.body)
            self._builder.guard(holds, True, self._finished(arm.body, region))
            self._values.update(saved)
        return None

    def _while(self, node: syntax.While, region: _Region) -> Exit | None:
        flow, endless = self._flows.of(node), is_endless(node)
        inner = _Region(list(flow.assigned), flow.returns and not endless, flow.returns, True)
        args = self._read(inner.variables)
        params = self._rebind(inner.variables)
        self._builder.open()
        if endless:
            body = iteration = self._close(self._block(node.body, inner, last=True), inner)
        else:
            holds = self._value(node.condition)
            done = ir.Block([], self._yield(inner, None))
            iteration = self._finished(node.body, inner)
            body = self._builder.close(ir.Branch(holds, iteration, done))
        loop = ir.Loop([], params, args, body, self._origins.of_loop(node))
        hidden = len(self._yield(inner, None).values) - len(inner.variables)  # flag and result
        inputs, outputs = _named(inner.variables), _named(inner.variables, hidden)
        self._source_names[loop] = ir.SourceNames(inputs, outputs, iteration=iteration)
        return self._resume(loop, inner, region)

    def _resume(self, node: ir.Join | ir.Loop, inner: _Region, outer: _Region) -> Exit | None:
        """Add `node`, which is the region `inner`, and pass on a `return` from inside it."""
        flag = [Var(IRType.INT, "returned")] if inner.has_flag else []
        result = [Var(value.type, "result") for value in self._no_result if inner.has_result]
        node.results = flag + result + self._rebind(inner.variables)
        self._builder.add(node)
        if not inner.has_result:
            return None
        leave = self._yield(outer, [*result])
        if not flag:
            return leave
        self._builder.guard(flag[0], True, ir.Block([], leave))
        return None

    def _assign(self, variable: Variable, value: Value) -> None:
        if isinstance(value, Var) and not value.name:
            value.name = variable.name
        self._values[variable] = value

    def _value(self, node: Expression | syntax.Assignment) -> Value:
        if isinstance(node, syntax.Name):
            return self._values[self._frame.variable(node.text, node.start)]
        if isinstance(node, syntax.Literal):
            return Const(int(node.value) if node.type is Type.BOOLEAN else node.value)
        if isinstance(node, syntax.Call):
            return self._call(node)[0]
        if isinstance(node, syntax.Unary):
            value = self._value(node.operand)
            self._builder.origin = self._origins.of(node)
            if node.operator.kind == "-":
                return self._builder.apply(op.FNEG, value)
            return self._builder.apply(op.EQ, value, _FALSE)
        if isinstance(node, syntax.Assignment):
            value = self._value(node.value)
            for target in node.targets:
                self._assign(self._frame.variable(target.text, target.start), value)
            return value
        assert isinstance(node, syntax.Chain)
        value = self._value(node.first)
        for operator, operand in node.rest:
            if operator.kind in ("and", "or"):
                value = self._short_circuit(operator.kind == "or", value, operand)
            else:
                value = self._binary(operator, value, self._value(operand))
        return value

    def _binary(self, symbol: Token, left: Value, right: Value) -> Value:
        operator, apply = symbol.kind, self._builder.apply
        self._builder.origin = self._origins.of(symbol)
        if operator in _ARITHMETIC:
            return apply(_ARITHMETIC[operator], left, right)
        if operator in _ORDER:
            low, high = (left, right) if operator[0] == "<" else (right, left)
            return apply(_ORDER[operator], low, high)
        equal = apply(_EQUALITY[left.type], left, right)
        return equal if operator == "==" else apply(op.EQ, equal, _FALSE)

    def _short_circuit(self, decisive: bool, left: Value, right: Expression) -> Value:
        variables = list(self._flows.of(right).assigned)
        self._builder.open()
        decided = Yield([Const(int(decisive)), *self._read(variables)])
        self._builder.guard(left, decisive, ir.Block([], decided))
        body = self._builder.close(Yield([self._value(right), *self._read(variables)]))
        return self._builder.add(ir.Join([Var(IRType.INT), *self._rebind(variables)], body))[0]

    def _call(self, call: syntax.Call) -> list[Var]:
        args = [self._value(arg) for arg in call.args]
        origin = self._builder.origin = self._origins.of(call.name)
        site = self._resolved.sites.get(call)
        if not site:
            for value in [*args, Const("\n")] if call.name.text == "println" else args:
                self._print(value)
            return []
        callee, find = site.callee, self._frame.variable
        assert callee.function
        args += self._read([find(name, call.start) for name in callee.inherited])
        kind = _KINDS.get(callee.function.result)
        results = [Var(kind.type)] if kind else []
        results += self._rebind([find(name, call.start) for name in callee.written_back])
        return self._builder.add(ir.Call(results, self._names[callee], args, origin))

    def _print(self, value: Value) -> None:
        if value.type is IRType.INT:
            words = [ir.Block([], Yield([Const(word)])) for word in ("True", "False")]
            choice = ir.Block([], ir.Branch(value, words[0], words[1]))
            [value] = self._builder.add(ir.Join([Var(IRType.TEXT)], choice))
        operation = op.PRINT_FLOAT if value.type is IRType.FLOAT else op.PRINT_TEXT
        self._builder.perform(operation, value)
