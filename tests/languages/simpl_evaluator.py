"""Evaluates SimpL's syntax tree directly, with a real stack of scopes, to check the lowering."""

import operator

from simplc.ir.arithmetic import divide, format_float, power
from simplc.languages.simpl import syntax
from simplc.languages.simpl.syntax import Type

INITIAL = {Type.NUMBER: 0.0, Type.TEXT: "", Type.BOOLEAN: False}
BINARY = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": divide, "^": power},
    **{"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}


class Returned(Exception):
    pass


def evaluate(module):
    """What the program prints."""
    evaluator = Evaluator()
    evaluator.block(module.body, {}, {})
    return "".join(evaluator.output)


class Evaluator:
    def __init__(self):
        self.scopes = []
        self.output = []

    def block(self, block, variables, functions):
        functions = dict(functions)
        for node in block.statements:
            if isinstance(node, syntax.Function):
                functions[node.name.text] = node, functions
        self.scopes.append(variables)
        try:
            for node in block.statements:
                self.run(node, functions)
        finally:
            self.scopes.pop()

    def holder(self, name):
        return next(scope for scope in reversed(self.scopes) if name.text in scope)

    def run(self, node, functions):
        def value(part):
            return self.run(part, functions)

        match node:
            case syntax.Literal():
                return node.value
            case syntax.Name():
                return self.holder(node)[node.text]
            case syntax.Unary():
                operand = value(node.operand)
                return -operand if node.operator.kind == "-" else not operand
            case syntax.Chain():
                result = value(node.first)
                for token, operand in node.rest:
                    if token.kind in BINARY:
                        result = BINARY[token.kind](result, value(operand))
                    elif result == (token.kind == "and"):
                        result = value(operand)
                return result
            case syntax.Call():
                return self.call(node.name.text, [value(arg) for arg in node.args], functions)
            case syntax.Declaration():
                initial = value(node.value) if node.value else INITIAL[node.type]
                self.scopes[-1][node.name.text] = initial
            case syntax.Assignment():
                result = value(node.value)
                for target in node.targets:
                    self.holder(target)[target.text] = result
                return result
            case syntax.Return():
                raise Returned(node.value and value(node.value))
            case syntax.While():
                while value(node.condition):
                    self.block(node.body, {}, functions)
            case syntax.If():
                for arm in node.arms:
                    if not arm.condition or value(arm.condition):
                        return self.block(arm.body, {}, functions)
        return None

    def call(self, name, args, functions):
        if name not in functions:
            self.output += [format_float(a) if isinstance(a, float) else str(a) for a in args]
            self.output.append("\n" if name == "println" else "")
            return None
        function, visible = functions[name]
        params = {param.name.text: arg for param, arg in zip(function.params, args, strict=True)}
        try:
            self.block(function.body, params, visible)
        except Returned as returned:
            return returned.args[0]
        return None
