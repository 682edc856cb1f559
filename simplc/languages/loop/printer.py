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
                out.line(depth, "for")
                out.line(depth + 2, _label(statement.count))
                _statements(statement.body, depth + 1, out)
            case syntax.Call():
                out.line(depth, statement.callee.text)
                for arg in statement.args:
                    out.line(depth + 1, _label(arg))
            case syntax.Print():
                out.line(depth, "println")
                for item in statement.items:
                    out.line(depth + 1, _label(item))
            case syntax.Procedure():
                out.line(depth, "def")
                out.line(depth + 2, statement.name.text)
                for param in statement.params:
                    out.line(depth + 3, param.name)
                _statements(statement.body, depth + 1, out)


def _label(item: syntax.Operand | syntax.String) -> str:
    import json

    return (
        item.name
        if isinstance(item, syntax.Variable)
        else json.dumps(item.value, ensure_ascii=False)
    )
