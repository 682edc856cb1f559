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
    children = syntax.children(node)
    depths = [depth + 1] * len(children)
    match node:
        case syntax.Integer():
            out.line(depth, str(node.value))
        case syntax.Variable(name=label) | syntax.Unary(operator=label):
            out.line(depth, label)
        case syntax.Call():
            out.line(depth, node.callee.text)
        case syntax.If():
            out.line(depth, "if")
        case syntax.Group():
            depths = [depth]
        case syntax.Chain():
            depths = out.chain(depth, [operator for operator, _ in node.rest])
        case syntax.Let():
            out.line(depth, node.keyword.kind)
            for binding in node.bindings:
                out.line(depth + 2, binding.name.text)
                _expression(binding.value, depth + 3, out)
            children, depths = [node.body], [depth + 1]
    for child, level in zip(children, depths, strict=True):
        _expression(child, level, out)
