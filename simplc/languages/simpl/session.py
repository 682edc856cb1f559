"""SimpL at the prompt: variables keep their values, and an expression's value is printed."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from simplc.ir.types import Datum
from simplc.languages import session
from simplc.languages.report import Report
from simplc.languages.scanning import NAME, Token
from simplc.languages.session import Job, Progress
from simplc.languages.simpl import check, lexer, lower, parse, syntax
from simplc.languages.simpl.syntax import BUILTINS, Declaration, Type

_FENCE = re.compile(r"^\s*?##[^\S\n]*$", re.MULTILINE)
_CONTINUATION = re.compile(r"\s*(?:(?:elif|else)\b|#)")


class Session(session.Session):
    keywords = (*lexer.KEYWORDS, *BUILTINS)
    example = "`Number x = 2`, and then `x ^ 10`; an empty line ends an `if` that has no `else`"

    def __init__(self) -> None:
        super().__init__()
        self._declarations: dict[str, Declaration] = {}  # each with its present value

    def variables(self) -> Iterable[str]:
        return self._declarations

    def continues(self, line: str) -> bool:
        return _CONTINUATION.match(line) is not None

    def _tokenize(self, report: Report) -> Iterator[Token]:
        return lexer.tokenize(report)

    def _progress(self, tokens: list[Token], text: str) -> Progress:
        last = session.last_line(tokens)
        is_header = last[:1] in (["if"], ["elif"], ["else"], ["while"]) or (
            last[1:3] == [NAME, "("] and last[0] in [type.value for type in Type]
        )
        if (
            (is_header and last[-1] != "}")
            or session.is_open(tokens, {"{": "}"})
            or len(_FENCE.findall(text)) % 2
        ):
            return Progress.OPEN
        depth, head = 0, ""
        for token in tokens:
            depth += (token.kind == "{") - (token.kind == "}")
            if not depth and token.kind in ("if", "else"):
                head = token.kind
        return Progress.EXTENSIBLE if head == "if" else Progress.WHOLE

    def _parse(self, report: Report) -> tuple[list[Any], list[Any]]:
        nodes = parse(report).body.statements
        functions = [node for node in nodes if isinstance(node, syntax.Function)]
        return functions, [node for node in nodes if not isinstance(node, syntax.Function)]

    def _callee(self, node: object) -> str | None:
        return node.name.text if isinstance(node, syntax.Call) else None

    def _declares(self, statement: object) -> bool:
        return isinstance(statement, Declaration)

    def _compile(self, definitions: list[Any], statements: list[Any], report: Report) -> Job | None:
        new = [node for node in statements if isinstance(node, Declaration)]
        replaced = {node.name.text for node in new}
        kept = [node for name, node in self._declarations.items() if name not in replaced]
        valued = {each.name.text for each in definitions if each.result is not Type.VOID}
        nodes = [*definitions, *kept, *(_shown(node, valued) for node in statements)]
        body = syntax.Block(0, len(report.source.text) + 1, nodes)
        checked = check(syntax.Module(body, set(), []), report)
        report.raise_errors()
        program = lower(checked, report, keeps_variables=True)
        assert program.entry and program.entry.function

        def conclude(results: list[Datum]) -> str:
            self._declarations = {
                node.name.text: replace(node, value=_literal(node, value))
                for node, value in zip(kept + new, results, strict=True)
            }
            return ""

        return Job(program, program.entry.function, [], conclude) if statements else None


def _shown(node: syntax.Statement, valued: set[str]) -> syntax.Statement:
    """`valued` are the functions that have a result."""
    if not isinstance(node, syntax.Expression):
        return node
    if isinstance(node, syntax.Call) and node.name.text not in valued:
        return node
    return syntax.Call(node.start, node.end, syntax.Name(node.start, node.start, "println"), [node])


def _literal(node: Declaration, value: Any) -> syntax.Literal:
    value = bool(value) if node.type is Type.BOOLEAN else value
    return syntax.Literal(node.name.start, node.name.end, node.type, value)
