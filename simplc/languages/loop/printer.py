"""The syntax tree, laid out as SimpLang's is."""

from simplc.languages.loop import syntax
from simplc.languages.outline import Outline


def outline(module: syntax.Module, out: Outline) -> None:
    _statements(module.body, 0, out)


def _statements(body: list[syntax.Statement], depth: int, out: Outline) -> None:
    for statement in body:
        match statement:
            case syntax.Update():
                out.line(depth, statement.keyword.kind)
                out.line(depth + 1, statement.target.name)
            case syntax.For():
                out.line(depth, "LOOP" if statement.keyword.kind == "LOOP" else "for")
                _item(statement.count, depth + 2, out)
                _statements(statement.body, depth + 1, out)
            case syntax.Assignment():
                out.line(depth, ":=")
                _item(statement.target, depth + 1, out)
                _item(statement.value, depth + 1, out)
            case syntax.While() | syntax.If():
                out.line(depth, statement.keyword.kind)
                _item(statement.condition, depth + 2, out)
                _statements(statement.body, depth + 1, out)
                if isinstance(statement, syntax.If) and statement.else_word:
                    out.line(depth, "ELSE")
                    _statements(statement.otherwise, depth + 1, out)
            case syntax.Call():
                out.line(depth, statement.callee.text)
                for arg in statement.args:
                    _item(arg, depth + 1, out)
            case syntax.Print():
                out.line(depth, "PRINT" if statement.keyword.kind == "PRINT" else "println")
                for item in statement.items:
                    _item(item, depth + 1, out)
            case syntax.Procedure():
                out.line(depth, "PROGRAM" if statement.by_value else "def")
                out.line(depth + 2, statement.name.text)
                for param in statement.params:
                    out.line(depth + 3, param.name)
                _statements(statement.body, depth + 1, out)


def _item(item: syntax.Item, depth: int, out: Outline) -> None:
    match item:
        case syntax.Variable():
            out.line(depth, item.name)
        case syntax.Number():
            out.line(depth, syntax.spelling(item))
        case syntax.String():
            import json

            out.line(depth, json.dumps(item.value, ensure_ascii=False))
        case syntax.Chain():
            depths = out.chain(depth, [operator.kind for operator in item.operators])
            for operand, level in zip(item.operands, depths, strict=True):
                _item(operand, level, out)
        case syntax.Application():
            out.line(depth, item.callee.text)
            for arg in item.args:
                _item(arg, depth + 1, out)
        case syntax.Input():
            out.line(depth, "INPUT")
            for each in item.prompt:
                _item(each, depth + 1, out)
