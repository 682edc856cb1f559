"""The syntax tree as text, for `--emit ast`: a node on each line, with its parts indented below."""

from simplc.ir.arithmetic import format_float
from simplc.languages.outline import Outline
from simplc.languages.simpl import syntax
from simplc.languages.simpl.syntax import Block, Module, Statement


def outline(module: Module, out: Outline) -> None:
    for statement in module.body.statements:
        _node(statement, 0, out)


def _block(label: str, block: Block, depth: int, out: Outline) -> None:
    out.line(depth, label)
    for statement in block.statements:
        _node(statement, depth + 1, out)


def _node(node: Statement, depth: int, out: Outline) -> None:
    if isinstance(node, syntax.Chain):
        depths = out.chain(depth, [operator.kind for operator, _ in node.rest])
        for operand, level in zip(syntax.operands(node), depths, strict=True):
            _node(operand, level, out)
    elif isinstance(node, syntax.If):
        for arm in node.arms:
            if arm.condition:
                out.line(depth, "if" if arm is node.arms[0] else "elif")
                _node(arm.condition, depth + 1, out)
                _block("then", arm.body, depth + 1, out)
            else:
                _block("else", arm.body, depth, out)
    elif isinstance(node, syntax.While):
        out.line(depth, "while")
        _node(node.condition, depth + 1, out)
        _block("do", node.body, depth + 1, out)
    elif isinstance(node, syntax.Function):
        params = ", ".join(f"{param.type.value} {param.name.text}" for param in node.params or [])
        _block(f"function {node.result.value} {node.name.text}({params})", node.body, depth, out)
    else:
        out.line(depth, _label(node))
        for part in syntax.operands(node):
            _node(part, depth + 1, out)


def _label(node: Statement) -> str:
    match node:
        case syntax.Literal(value=value):
            return format_float(value) if isinstance(value, float) else repr(value)
        case syntax.Name():
            return node.text
        case syntax.Call():
            return f"call {node.name.text}"
        case syntax.Unary():
            return node.operator.kind
        case syntax.Declaration():
            return f"declare {node.type.value} {node.name.text}"
        case syntax.Assignment():
            return " ".join(["assign", *(target.text for target in node.targets)])
    return "return"
