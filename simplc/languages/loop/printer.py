"""The syntax tree, laid out as SimpLang's is."""

from simplc.languages.loop import syntax
from simplc.languages.outline import Outline


def outline(module: syntax.Module, out: Outline) -> None:
    _statements(module.body, 0, out)


def _statements(body: list[syntax.Statement], depth: int, out: Outline) -> None:
    for node in body:
        out.line(depth, _label(node))
        if isinstance(node, syntax.Procedure):
            out.line(depth + 2, node.name.text)
            for param in node.params:
                out.line(depth + 3, param.name)
        elif isinstance(node, syntax.Update | syntax.Assignment):
            out.line(depth + 1, node.target.name)
        for operand in syntax.operands(node):
            _item(operand, depth + (2 if isinstance(node, syntax.Compound) else 1), out)
        if isinstance(node, syntax.Compound | syntax.Procedure):
            _statements(node.body, depth + 1, out)
        if isinstance(node, syntax.If) and node.else_word:
            out.line(depth, "ELSE")
            _statements(node.otherwise, depth + 1, out)


def _item(item: syntax.Item, depth: int, out: Outline) -> None:
    if isinstance(item, syntax.Chain):
        depths = out.chain(depth, [operator.kind for operator in item.operators])
        for operand, level in zip(item.operands, depths, strict=True):
            _item(operand, level, out)
        return
    out.line(depth, _label(item))
    for each in syntax.operands(item):
        _item(each, depth + 1, out)


def _label(node: syntax.Statement | syntax.Item) -> str:
    match node:
        case syntax.Variable():
            return node.name
        case syntax.Number():
            return syntax.spelling(node)
        case syntax.String():
            import json

            return json.dumps(node.value, ensure_ascii=False)
        case syntax.Call() | syntax.Application():
            return node.callee.text
        case syntax.Procedure():
            return "PROGRAM" if node.by_value else "def"
        case syntax.Update() | syntax.For() | syntax.While() | syntax.If() | syntax.Print():
            return node.keyword.kind
    return "INPUT" if isinstance(node, syntax.Input) else ":="
