"""LOOP at the prompt: variables keep their values, and a variable's name alone shows it."""

from collections.abc import Iterable, Iterator
from typing import Any

from simplc.ir.types import Datum
from simplc.languages import session
from simplc.languages.loop import check, lexer, lower, parse, syntax
from simplc.languages.report import Report
from simplc.languages.scanning import Token
from simplc.languages.session import Job, Progress


class Session(session.Session):
    keywords = lexer.KEYWORDS
    example = "`def add a b (for b (inc a))`, then `add x 5`, and then `x` to see its value"

    def __init__(self) -> None:
        super().__init__()
        self._values: dict[str, Datum] = {}

    def variables(self) -> Iterable[str]:
        return self._values

    def _tokenize(self, report: Report) -> Iterator[Token]:
        return lexer.tokenize(report)

    def _progress(self, tokens: list[Token], text: str) -> Progress:
        last = session.last_line(tokens, ";", "(", ")")
        awaits_body = len(last) > 1 and last[0] in ("def", "for")
        is_open = awaits_body or session.is_open(tokens, {"(": ")"})
        return Progress.OPEN if is_open else Progress.WHOLE

    def _parse(self, report: Report) -> tuple[list[Any], list[Any]]:
        module = parse(report)
        statements = [each for each in module.body if not isinstance(each, syntax.Procedure)]
        return module.procedures, statements

    def _callee(self, node: object) -> str | None:
        return node.callee.text if isinstance(node, syntax.Call) else None

    def _compile(self, definitions: list[Any], statements: list[Any], report: Report) -> Job | None:
        mentioned = {*self._values, *(each.name for each in syntax.mentions(statements))}
        procedures = {each.name.text: each for each in definitions}
        body = list(statements)
        for index, call in enumerate(body):
            if isinstance(call, syntax.Call) and not call.args:
                name = call.callee
                procedure = procedures.get(name.text)
                if not procedure or (procedure.params and name.text in mentioned):
                    body[index] = syntax.Print([syntax.Variable(name.start, name.end, name.text)])
        checked = check(syntax.Module(body, definitions, set()), report)
        report.raise_errors()
        program = lower(checked, report, keeps_variables=True)
        assert program.entry and program.entry.function
        names = [param.name for param in program.entry.params]

        def conclude(results: list[Datum]) -> str:
            self._values.update(zip(names, results, strict=True))
            return ""

        args = [self._values.get(name, 0) for name in names]
        return Job(program, program.entry.function, args, conclude) if body else None
