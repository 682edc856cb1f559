"""SimpLang at the prompt: functions, and expressions in which `_` is the last value."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from simplc.ir.types import Datum
from simplc.languages import session
from simplc.languages.report import Report
from simplc.languages.scanning import NAME, Token
from simplc.languages.session import Job, Progress
from simplc.languages.simplang import check, lexer, lower, parse, syntax

_TYPED = "typed expression"
_CLOSERS = {"let": "end", "loop": "end", "if": "end", "(": ")"}


class _Draft(session.Draft):
    def _tokenize(self, report: Report) -> Iterator[Token]:
        return lexer.tokenize(report)

    def _read(self, tokens: list[Token], line: str) -> Progress:
        is_open = self._is_open_after((token.kind for token in tokens), _CLOSERS)
        return Progress.OPEN if is_open else Progress.WHOLE


class Session(session.Session):
    keywords = lexer.KEYWORDS
    example = "`let square x = x * x end`, and then `square (12)`; `_` is the last value"
    has_state = False

    def __init__(self) -> None:
        super().__init__()
        self._last: Datum = 0

    def variables(self) -> Iterable[str]:
        return ()

    def draft(self) -> session.Draft:
        return _Draft()

    def _parse(self, report: Report) -> tuple[list[Any], list[Any]]:
        module = parse(report)
        return ([], module.functions) if module.is_expression else (module.functions, [])

    def _callee(self, node: object) -> str | None:
        return node.callee.text if isinstance(node, syntax.Call) else None

    def _compile(
        self, definitions: list[Any], declarations: list[Any], statements: list[Any], report: Report
    ) -> Job | None:
        functions = list(definitions)
        for expression in statements:  # as a function without a name, which nothing can call
            start = expression.name.start
            name, last = (Token(start, start, NAME, text) for text in ("", "_"))
            functions.append(replace(expression, name=name, params=[last]))
        checked = check(syntax.Module(functions), report)
        report.raise_errors()
        if not statements:
            return None
        program = lower(checked, report)
        typed = program.functions[_TYPED] = program.functions.pop("")
        typed.name = _TYPED
        return Job(program, _TYPED, [self._last], self._conclude)

    def _conclude(self, results: list[Datum]) -> str:
        [self._last] = results
        return f"{self._last}\n"
