"""LOOP at the prompt: variables keep their values, and a variable's name alone shows it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from simplc.base.diagnostics import CompileError
from simplc.base.source import Source
from simplc.ir.types import Datum
from simplc.languages import session
from simplc.languages.loop import check, lexer, lower, parser, syntax
from simplc.languages.loop.notation import has_classic_statement, is_textbook
from simplc.languages.loop.textbook import lexer as textbook_lexer
from simplc.languages.loop.textbook.parser import Parser
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report
from simplc.languages.scanning import END_OF_FILE, Token
from simplc.languages.session import Job, Progress

_TEXTBOOK_HEADER = re.compile(r"\s*(?:(?:loop|if|while)\s|program\s+\w+\s*\()", re.IGNORECASE)


class Session(session.Session):
    keywords = (*lexer.KEYWORDS, *textbook_lexer.KEYWORDS, *textbook_lexer.SOFT_KEYWORDS)
    example = "`x := 5`, then `LOOP x DO y := y + 2 END`, and then `y` to see its value"
    allows_while = False

    def __init__(self) -> None:
        super().__init__()
        self._values: dict[str, Datum] = {}
        self._was_textbook = False  # the last piece, which decides where the next could be either

    def variables(self) -> Iterable[str]:
        return self._values

    def _tokenize(self, report: Report) -> Iterator[Token]:
        is_textbook = self._is_textbook(report.source.text)
        return textbook_lexer.tokenize(report) if is_textbook else lexer.tokenize(report)

    def _is_textbook(self, text: str) -> bool:
        """The notation may change until something is defined."""
        if self.allows_while:
            return True
        for definition in self.definitions.values():
            return bool(definition.by_value)
        if is_textbook(text) or has_classic_statement(text):
            return is_textbook(text)
        return self._was_textbook or bool(_TEXTBOOK_HEADER.match(text))

    def _progress(self, tokens: list[Token], text: str) -> Progress:
        if self._is_textbook(text):
            return Progress.OPEN if self._is_open(text) else Progress.WHOLE
        last = session.last_line(tokens, ";", "(", ")")
        awaits_body = len(last) > 1 and last[0] in ("def", "for")
        is_open = awaits_body or session.is_open(tokens, {"(": ")"})
        return Progress.OPEN if is_open else Progress.WHOLE

    def _is_open(self, text: str) -> bool:
        """`IF` may be a PROGRAM's name, so only the parser can tell."""
        parser = self._parser(Report(Source("", text)))
        with suppress(CompileError):
            parser.module()
        return parser.is_cut_short

    def _parser(self, report: Report) -> Parser:
        return Parser(report, self.allows_while, self._values, self.definitions)

    def _parse_textbook(self, report: Report) -> syntax.Module:
        """An expression alone is shown."""
        trial = self._parser(Report(report.source))
        with suppress(Unparsable):
            first, value = trial.token, trial.expression()
            if trial.at(END_OF_FILE) and not trial.report.error_count:
                return syntax.Module([syntax.Print([value], first)], [], set())
        return self._parser(report).module()

    def _parse(self, report: Report) -> tuple[list[Any], list[Any]]:
        self._was_textbook = self._is_textbook(report.source.text)
        module = self._parse_textbook(report) if self._was_textbook else parser.parse(report)
        statements = [each for each in module.body if not isinstance(each, syntax.Procedure)]
        return module.procedures, statements

    def _callee(self, node: object) -> str | None:
        return node.callee.text if isinstance(node, syntax.Call | syntax.Application) else None

    def _compile(self, definitions: list[Any], statements: list[Any], report: Report) -> Job | None:
        mentioned = {*self._values, *(each.name for each in syntax.mentions(statements))}
        procedures = {each.name.text: each for each in definitions}
        body = list(statements)
        for index, call in enumerate(body):
            if isinstance(call, syntax.Call) and not call.args:
                name = call.callee
                procedure = procedures.get(name.text)
                if not procedure or (procedure.params and name.text in mentioned):
                    body[index] = syntax.Print(
                        [syntax.Variable(name.start, name.end, name.text)], name
                    )
        module = syntax.Module(body, definitions, set(), self._was_textbook, self.allows_while)
        checked = check(module, report)
        report.raise_errors()
        program = lower(checked, report, keeps_variables=True)
        assert program.entry and program.entry.function
        names = [param.name for param in program.entry.params]

        def conclude(results: list[Datum]) -> str:
            self._values.update(zip(names, results, strict=True))
            return ""

        args = [self._values.get(name, 0) for name in names]
        return Job(program, program.entry.function, args, conclude) if body else None
