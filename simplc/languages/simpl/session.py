"""SimpL at the prompt: variables keep their values, and an expression's value is printed."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from simplc.ir.types import Datum
from simplc.languages import session
from simplc.languages.report import Report
from simplc.languages.scanning import NAME, SPACE, Token
from simplc.languages.session import Job, Progress
from simplc.languages.simpl import check, lexer, lower, parse, syntax
from simplc.languages.simpl.syntax import BUILTINS, Declaration, Type

_FENCE = re.compile(rf"{SPACE}*##{SPACE}*")
_CONTINUATION = re.compile(r"\s*(?:(?:elif|else)\b|#)")


class _Draft(session.Draft):
    _is_in_comment = False
    _last_branch = ""  # `if` or `else`, outside all braces

    def add(self, line: str) -> Progress:
        if _FENCE.fullmatch(line):
            self._is_in_comment = not self._is_in_comment
            line = ""
        return Progress.OPEN if self._is_in_comment else super().add(line)

    def is_continued_by(self, line: str) -> bool:
        return _CONTINUATION.match(line) is not None

    def _tokenize(self, report: Report) -> Iterator[Token]:
        return lexer.tokenize(report)

    def _read(self, tokens: list[Token], line: str) -> Progress:
        kinds = [token.kind for token in tokens]
        for kind in kinds:
            is_open = self._is_open_after([kind], {"{": "}"})
            if not is_open and kind in ("if", "else"):
                self._last_branch = kind
        is_function = kinds[0] in lexer.TYPES and kinds[1:3] == [NAME, "("]
        is_header = is_function or kinds[0] in ("if", "elif", "else", "while")
        if is_open or (is_header and kinds[-1] != "}"):
            return Progress.OPEN
        return Progress.EXTENSIBLE if self._last_branch == "if" else Progress.WHOLE


class Session(session.Session):
    keywords = (*lexer.KEYWORDS, *BUILTINS)
    example = "`Number x = 2`, and then `x ^ 10`; an empty line ends an `if` that has no `else`"

    def __init__(self) -> None:
        super().__init__()
        self._values: dict[str, Datum] = {}

    def variables(self) -> Iterable[str]:
        return self._values

    def draft(self) -> session.Draft:
        return _Draft()

    def _parse(self, report: Report) -> tuple[list[Any], list[Any]]:
        nodes = parse(report).body.statements
        functions = [node for node in nodes if isinstance(node, syntax.Function)]
        return functions, [node for node in nodes if not isinstance(node, syntax.Function)]

    def _callee(self, node: object) -> str | None:
        return node.name.text if isinstance(node, syntax.Call) else None

    def _declaration(self, statement: object) -> Declaration | None:
        return replace(statement, value=None) if isinstance(statement, Declaration) else None

    def _compile(
        self, definitions: list[Any], declarations: list[Any], statements: list[Any], report: Report
    ) -> Job | None:
        new = [node for node in statements if isinstance(node, Declaration)]
        kept = [_with_value(node, self._values[node.name.text]) for node in declarations]
        valued = {each.name.text for each in definitions if each.result is not Type.VOID}
        nodes = [*definitions, *kept, *(_shown(node, valued) for node in statements)]
        body = syntax.Block(0, len(report.source.text) + 1, nodes)
        checked = check(syntax.Module(body, set(), []), report)
        report.raise_errors()
        program = lower(checked, report, keeps_variables=True)
        assert program.entry and program.entry.function

        def conclude(results: list[Datum]) -> str:
            self._values.update(zip([node.name.text for node in kept + new], results, strict=True))
            return ""

        return Job(program, program.entry.function, [], conclude) if statements else None


def _shown(node: syntax.Statement, valued: set[str]) -> syntax.Statement:
    """An expression becomes a call of `println`. `valued` are the functions with a result."""
    if not isinstance(node, syntax.Expression):
        return node
    if isinstance(node, syntax.Call) and node.name.text not in valued:
        return node
    return syntax.Call(node.start, node.end, syntax.Name(node.start, node.start, "println"), [node])


def _with_value(node: Declaration, value: Any) -> Declaration:
    value = bool(value) if node.type is Type.BOOLEAN else value
    return replace(node, value=syntax.Literal(node.name.start, node.name.end, node.type, value))
