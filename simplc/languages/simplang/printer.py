"""The syntax tree in the format of the course from which SimpLang comes."""

from simplc.languages.outline import Outline
from simplc.languages.simplang import syntax


def outline(module: syntax.Module, out: Outline) -> None:
    for function in module.functions:
        if not module.is_expression:
            out.line(0, "function")
            out.line(2, function.name.text)
            for param in function.params:
                out.line(3, param.text)
        _expression(function.body, 0 if module.is_expression else 1, out)


def _expression(node: syntax.Expression, depth: int, out: Outline) -> None:
    children: list[syntax.Expression] = []
    match node:
        case syntax.Integer():
            out.line(depth, str(node.value))
        case syntax.Variable():
            out.line(depth, node.name)
        case syntax.Group():
            _expression(node.inner, depth, out)
        case syntax.Chain():
            depths = out.chain(depth, [operator for operator, _ in node.rest])
            operands = [node.first, *[operand for _, operand in node.rest]]
            for operand, level in zip(operands, depths, strict=True):
                _expression(operand, level, out)
        case syntax.Call():
            out.line(depth, node.callee.text)
            children = node.args
        case syntax.Unary():
            out.line(depth, node.operator)
            children = [node.operand]
        case syntax.If():
            out.line(depth, "if")
            children = [node.condition, node.then, node.otherwise]
        case syntax.Let():
            out.line(depth, node.keyword.kind)
            for binding in node.bindings:
                out.line(depth + 2, binding.name.text)
                _expression(binding.value, depth + 3, out)
            children = [node.body]
    for child in children:
        _expression(child, depth + 1, out)
