"""Translates checked SimpLang to the IR, construct by construct."""

from simplc.ir import nodes as ir
from simplc.ir.builder import Builder
from simplc.ir.operations import ADD, EQ, LT, MUL, NE, NEG, Operation
from simplc.ir.types import Type, wrap
from simplc.languages.origins import Origins
from simplc.languages.report import Report, Span
from simplc.languages.scopes import Scopes
from simplc.languages.simplang import syntax

_OPERATIONS = {"+": ADD, "*": MUL, "<": LT, "==": EQ}
_ZERO, _ONE = ir.Const(0), ir.Const(1)


def lower(module: syntax.Module, report: Report) -> ir.Program:
    program = ir.Program()
    for function in module.functions:
        name = function.name.text
        program.functions[name] = _Lowering(function, program, report).function()
        params = tuple(ir.Parameter(param.text, ir.Kind.INTEGER) for param in function.params)
        program.exports[name] = ir.Export(name, name, params, (ir.Kind.INTEGER,))
    program.entry = program.exports.get("main")
    return program


def _names_of(params: list[ir.Var], iteration: ir.Block | None = None) -> ir.SourceNames:
    named = [(index, param.name, ir.Kind.INTEGER) for index, param in enumerate(params)]
    return ir.SourceNames(named, [(0, "", ir.Kind.INTEGER)], iteration=iteration)


class _Lowering:
    def __init__(self, function: syntax.Function, program: ir.Program, report: Report) -> None:
        self._function = function
        self._source_names = program.source_names
        self._origins = Origins(report, function.name.text)
        self._builder = Builder()
        self._values = Scopes[ir.Value]()

    def function(self) -> ir.Function:
        name = self._function.name
        params = [self._declare(param.text) for param in self._function.params]
        body = self._block(self._function.body)
        origin = self._origins.of(name, f"function `{name.text}`")
        function = ir.Function(name.text, params, [Type.INT], body, origin)
        self._source_names[function] = _names_of(params)
        return function

    def _apply(self, where: Span, operation: Operation, *args: ir.Value) -> ir.Var:
        self._builder.origin = self._origins.of(where)
        return self._builder.apply(operation, *args)

    def _declare(self, name: str) -> ir.Var:
        var = ir.Var(Type.INT, name)
        self._values.bind(name, var)
        return var

    def _block(self, node: syntax.Expression) -> ir.Block:
        self._builder.open()
        return self._builder.close(self._tail(node))

    def _tail(self, node: syntax.Expression) -> ir.Exit:
        """Compute `node` as the last thing that the open block does."""
        match node:
            case syntax.Group():
                return self._tail(node.inner)
            case syntax.If():
                condition = self._value(node.condition)
                return ir.Branch(condition, self._block(node.then), self._block(node.otherwise))
            case syntax.Let() if node.keyword.kind == "let":
                with self._values:
                    self._bind(node.bindings)
                    return self._tail(node.body)
            case syntax.Call() if node.callee.kind == "recur":
                return ir.Repeat([self._value(arg) for arg in node.args])
        return ir.Yield([self._value(node)])

    def _value(self, node: syntax.Expression) -> ir.Value:
        match node:
            case syntax.Variable():
                return self._values[node.name]
            case syntax.Integer():
                return ir.Const(wrap(node.value))
            case syntax.Chain():
                return self._chain(node)
            case syntax.Group():
                return self._value(node.inner)
            case syntax.Unary() if node.operator == "-":
                return self._apply(node, NEG, self._value(node.operand))
            case syntax.Unary():
                return self._apply(node, EQ, self._value(node.operand), _ZERO)
            case syntax.Call():
                args = [self._value(arg) for arg in node.args]
                call = ir.Call([ir.Var(Type.INT)], node.callee.text, args, self._origins.of(node))
                return self._builder.add(call)[0]
            case syntax.If():
                return self._join(self._block(node))
            case syntax.Let():
                with self._values:
                    values = self._bind(node.bindings)
                    is_loop = node.keyword.kind == "loop"
                    return self._loop(node, values) if is_loop else self._value(node.body)
        raise AssertionError("a program with errors is never lowered")

    def _bind(self, bindings: list[syntax.Binding]) -> list[ir.Value]:
        values = []
        for binding in bindings:
            value = self._value(binding.value)
            if isinstance(value, ir.Var) and not value.name:
                value.name = binding.name.text
            self._values.bind(binding.name.text, value)
            values.append(value)
        return values

    def _loop(self, node: syntax.Let, args: list[ir.Value]) -> ir.Var:
        params = [self._declare(binding.name.text) for binding in node.bindings]
        origin = self._origins.of_loop(node)
        loop = ir.Loop([ir.Var(Type.INT)], params, args, self._block(node.body), origin)
        self._source_names[loop] = _names_of(params, loop.body)
        return self._builder.add(loop)[0]

    def _chain(self, node: syntax.Chain) -> ir.Value:
        value = self._value(node.first)
        for operator, operand in node.rest:
            if operator in _OPERATIONS:
                value = self._apply(operand, _OPERATIONS[operator], value, self._value(operand))
            else:
                value = self._shortcut(operator, value, operand)
        return value

    def _shortcut(self, operator: str, left: ir.Value, right: syntax.Expression) -> ir.Var:
        self._builder.open()
        truth = self._apply(right, NE, self._value(right), _ZERO)
        evaluated = self._builder.close(ir.Yield([truth]))
        if operator == "&&":
            branch = ir.Branch(left, evaluated, ir.Block([], ir.Yield([_ZERO])))
        else:
            branch = ir.Branch(left, ir.Block([], ir.Yield([_ONE])), evaluated)
        return self._join(ir.Block([], branch))

    def _join(self, body: ir.Block) -> ir.Var:
        return self._builder.add(ir.Join([ir.Var(Type.INT)], body))[0]
