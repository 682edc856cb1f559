"""Checks types and returns, once `resolver.py` and `inheritance.py` have settled the names."""

from itertools import pairwise

from simplc.languages.checking import finish_check
from simplc.languages.fixes import Fix, Help, insert, write
from simplc.languages.report import Note, Report, Span
from simplc.languages.scanning import Token
from simplc.languages.simpl import syntax
from simplc.languages.simpl.flow import Flows
from simplc.languages.simpl.frames import Frame, Resolution
from simplc.languages.simpl.inheritance import inherit
from simplc.languages.simpl.lints import lint
from simplc.languages.simpl.parser import parse
from simplc.languages.simpl.resolver import resolve
from simplc.languages.simpl.syntax import BUILTINS, Block, Expression, Function, Module, Name, Type
from simplc.languages.wording import quote, wrong_count

_COMPARISONS = ("<", ">", "<=", ">=")
_SIGNATURES = {  # the type of the operands, and of the result
    **dict.fromkeys("+-*/^", (Type.NUMBER, Type.NUMBER)),
    **dict.fromkeys(_COMPARISONS, (Type.NUMBER, Type.BOOLEAN)),
    **dict.fromkeys(("and", "or", "not"), (Type.BOOLEAN, Type.BOOLEAN)),
}
_STRUCTURE = ("(", ")", ",", "=", "Number", "if", "return")


def check(module: Module, report: Report) -> Resolution:
    resolved = resolve(module, report)
    inherit(resolved, report)
    if report.index:
        from simplc.languages.simpl.indexing import record

        record(resolved, report, report.index)
    _Checker(resolved, resolved.top, report).block(module.body)
    for function, frame in resolved.frames.items():
        _Checker(resolved, frame, report).function(function)
    finish_check(
        report, lambda trial: check(parse(trial), trial), _STRUCTURE, lambda: lint(resolved, report)
    )
    return resolved


def _differ(a: Type, b: Type) -> bool:
    return a is not b and Type.UNKNOWN not in (a, b)


class _Checker:
    def __init__(self, resolved: Resolution, frame: Frame, report: Report) -> None:
        self._resolved = resolved
        self._frame = frame
        self._report = report

    def function(self, function: Function) -> None:
        self.block(function.body)
        if function.result in (Type.VOID, Type.UNKNOWN):
            return
        if Flows(self._resolved, self._frame).of(function.body).completes:
            name, result = quote(function.name.text), function.result.value
            message = f"{name} can reach its end without returning a {result}"
            self._report.error(function.name, message, self._missing_return(function))

    def _missing_return(self, function: Function) -> Help:
        last = function.body.statements[-1] if function.body.statements else None
        type = Type.VOID
        if isinstance(last, syntax.Call):
            type = self._call(last)
        elif isinstance(last, Name | syntax.Literal | syntax.Chain | syntax.Unary):
            type = self._value(last)
        if last and type is function.result:
            edit = insert(self._report.line_start(last), "return ")
            return Fix("write `return` before its last value", edit)
        if self._frame.returns_value and isinstance(last, syntax.If) and last.arms[-1].condition:
            return "the last `if` has no `else`: add one, or a `return` after it"
        calls = (site.call for site in self._frame.callers)
        if self._frame.returns_value or any(self._report.line_start(c) < c.start for c in calls):
            return "end it with a `return`"
        edit = (function.start, function.name.start, "void ")
        return Fix("end it with a `return`, or make it `void`", edit)

    def block(self, block: Block) -> None:
        for node in block.statements:
            if isinstance(node, syntax.Declaration):
                if node.value:
                    self._store(node.name, node.type, node.value, self._value(node.value), [])
            elif isinstance(node, syntax.Return):
                self._return(node)
            elif isinstance(node, syntax.If | syntax.While):
                for arm in syntax.arms(node):
                    if arm.condition:
                        self._condition(arm.condition)
                    self.block(arm.body)
            elif isinstance(node, syntax.Call):
                self._call(node)
            elif not isinstance(node, Function):
                self._value(node)

    def _store(self, name: Name, wanted: Type, value: Span, type: Type, notes: list[Note]) -> None:
        if _differ(wanted, type):
            message = f"{quote(name.text)} is a {wanted.value}, so it cannot hold a {type.value}"
            self._report.error(value, message, self._conversion(value, type, wanted), notes)

    def _return(self, node: syntax.Return) -> None:
        function = self._frame.function
        if function and function.result is Type.VOID and isinstance(node.value, syntax.Call):
            type = self._call(node.value)
        else:
            type = self._value(node.value) if node.value else Type.VOID
        if function is None:
            help: Help = "a program ends after its last line; put the rest under an `if`"
            self._report.error(node, "`return` is only allowed in a function", help)
            return
        name, wanted = quote(function.name.text), function.result
        if wanted is Type.VOID and node.value:
            keyword = self._report.text(function).split()[0]
            help = f"write the result's type in place of `{keyword}`"
            if type is Type.VOID:
                help = "make the call on a line of its own, before a bare `return`"
            elif type is not Type.UNKNOWN:
                edit = (function.start, function.start + len(keyword), type.value)
                help = Fix(f"write `{type.value}` in place of `{keyword}`", edit)
            note = (function, f"`{keyword}` defines a function with no result")
            self._report.error(node.value, f"{name} cannot return a value", help, [note])
        elif _differ(wanted, type):
            given = f"not a {type.value}" if node.value else "but this `return` has no value"
            message = f"{name} returns a {wanted.value}, {given}"
            help = self._conversion(node.value, type, wanted) if node.value else ""
            self._report.error(node.value or node, message, help, self._origin(node.value))

    def _condition(self, node: Expression) -> None:
        if _differ(type := self._value(node), Type.BOOLEAN):
            message = f"a condition must be a Boolean, not a {type.value}"
            help = self._conversion(node, type, Type.BOOLEAN)
            self._report.error(node, message, help, self._origin(node))

    def _value(self, node: Expression | syntax.Assignment) -> Type:
        """The type of something whose value is used, which is never VOID."""
        if isinstance(node, syntax.Literal):
            return node.type
        if isinstance(node, Name):
            return self._frame.variable(node.text, node.start).type
        if isinstance(node, syntax.Chain):
            return self._chain(node)
        if isinstance(node, syntax.Unary):
            return self._operation(node.operator, [(node.operand, self._value(node.operand))])
        if isinstance(node, syntax.Assignment):
            type = self._value(node.value)
            for target in node.targets:
                notes = self._origin(target) + self._origin(node.value)
                self._store(target, self._value(target), node.value, type, notes)
            return type
        if isinstance(node, syntax.Invalid):
            return Type.UNKNOWN
        if (type := self._call(node)) is not Type.VOID:
            return type
        site = self._resolved.sites.get(node)
        function = site and site.callee.function
        if not (site and site.callee.returns_value):  # or else the `return` is the fault
            message = f"{quote(node.name.text)} has no result, so its call is not a value"
            notes = [(function, "it is defined here")] if function else []
            self._report.error(node, message, "call it on a line of its own", notes)
        return Type.UNKNOWN

    def _call(self, call: syntax.Call) -> Type:
        types = [self._value(arg) for arg in call.args]
        site, name = self._resolved.sites.get(call), call.name.text
        if not site:
            return Type.VOID if name in BUILTINS else Type.UNKNOWN
        function = site.callee.function
        if not function or function.params is None or site.callee.ambiguous:
            return Type.UNKNOWN
        notes: list[Note] = [(function, "it is defined here")]
        if len(types) != len(function.params):
            message = wrong_count(name, len(function.params), len(types))
            self._report.error(Span(call.name.end, call.end), message, notes=notes)
            return function.result
        for param, arg, type in zip(function.params, call.args, types, strict=True):
            if _differ(param.type, type):
                owner = f"the parameter {quote(param.name.text)} of {quote(name)}"
                message = f"{owner} is a {param.type.value}, not a {type.value}"
                help = self._conversion(arg, type, param.type)
                self._report.error(arg, message, help, notes + self._origin(arg))
        return function.result

    def _chain(self, chain: syntax.Chain) -> Type:
        left: Span = chain.first
        type = self._value(chain.first)
        for operator, right in chain.rest:
            operands = [(left, type), (right, self._value(right))]
            if operator.kind in _COMPARISONS and left is not chain.first:
                text = self._report.text
                edits = [
                    insert(o.start, f"and {text(middle)} ")
                    for (_, middle), (o, _) in pairwise(chain.rest)
                ]
                fix = write(chain, self._report.mended(chain, edits))
                self._report.error(operator, "comparisons cannot be chained", fix)
                return Type.BOOLEAN
            errors = self._report.error_count
            type = self._operation(operator, operands)
            if self._report.error_count > errors:  # the rest may have been meant the same way
                for _, operand in chain.rest:
                    if operand.start > right.start:
                        self._value(operand)
                break
            left = Span(chain.start, right.end)
        return type

    def _operation(self, operator: Token, operands: list[tuple[Span, Type]]) -> Type:
        symbol, types = operator.kind, [type for _, type in operands]
        if symbol not in _SIGNATURES:
            if _differ(*types):
                message = f"`{symbol}` cannot compare a {types[0].value} with a {types[1].value}"
                notes = self._origin(operands[0][0]) + self._origin(operands[1][0])
                self._report.error(operator, message, "both sides must have one type", notes)
            return Type.BOOLEAN
        wanted, result = _SIGNATURES[symbol]
        for operand, type in operands:
            if _differ(wanted, type):
                help = self._conversion(operand, type, wanted)
                if type is Type.TEXT and symbol == "+":
                    help = "text cannot be joined; give `print` the pieces: `println('x is ', x)`"
                elif type is Type.TEXT and symbol in _COMPARISONS:
                    help = help or "text can be compared only with `==` and `!=`"
                message = f"`{symbol}` works on {wanted.value}s, not on a {type.value}"
                self._report.error(operator, message, help, self._origin(operand))
                return Type.UNKNOWN if result is Type.NUMBER else result
        return Type.UNKNOWN if symbol == "+" and Type.UNKNOWN in types else result

    def _conversion(self, value: Span, type: Type, wanted: Type) -> Help:
        """How to get the wanted type from `value`, if there is an obvious way."""
        text, literal = self._report.text(value), isinstance(value, syntax.Literal)
        if wanted is Type.BOOLEAN and literal and type is Type.NUMBER:
            return "write `True` or `False`, or a whole comparison"
        if wanted is Type.BOOLEAN and literal:
            return "the Booleans are `True` and `False`, without quotes"
        if wanted is Type.BOOLEAN:
            zero = "0" if type is Type.NUMBER else "''"
            return write(value, f"{text} != {zero}", "compare it with something, as in")
        if literal and wanted is Type.TEXT:
            return write(value, f"'{text}'")
        if literal and type is Type.TEXT and text[1:-1].replace(".", "", 1).isdigit():
            return write(value, text[1:-1], "leave out the quotes:")
        return ""

    def _origin(self, node: Span | None) -> list[Note]:
        """Where a variable has its type from, if that is not written in this function."""
        variable = self._frame.variable(node.text, node.start) if isinstance(node, Name) else None
        if not (variable and variable.supplier):
            return []
        said = f"this call supplies {quote(variable.name)} as a {variable.type.value}"
        return [(variable.supplier.call.name, said)]
