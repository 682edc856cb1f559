"""LOOP at the prompt: variables keep their values, and a variable's name alone shows it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import takewhile
from typing import Any

from simplc.base.diagnostics import CompileError
from simplc.base.numbering import folded
from simplc.base.source import Source
from simplc.ir.types import Datum
from simplc.languages import session
from simplc.languages.loop import check, lexer, lower, parser, syntax
from simplc.languages.loop.notation import has_classic_statement, is_textbook
from simplc.languages.loop.textbook import lexer as textbook_lexer
from simplc.languages.loop.textbook.lexer import Spellings
from simplc.languages.loop.textbook.parser import Parser
from simplc.languages.parsing import Unparsable
from simplc.languages.report import Report
from simplc.languages.scanning import END_OF_FILE, NAME, Token
from simplc.languages.session import Job, Progress

_TEXTBOOK_HEADER = re.compile(r"\s*(?:(?:loop|if|while)\s|program\s+\w+\s*\()", re.IGNORECASE)
_BLOCKS = dict.fromkeys(("LOOP", "WHILE", "PROGRAM", "THEN"), "END")  # `IF` may name a PROGRAM


class _Draft(session.Draft):
    """The first line that has code decides the notation."""

    def __init__(self, owner: "Session") -> None:
        super().__init__()
        self._session = owner
        self._is_textbook = False

    def _tokenize(self, report: Report) -> Iterator[Token]:
        if self._progress is Progress.EMPTY:
            self._is_textbook = self._session.is_textbook(report.source.text + "\n")
        return textbook_lexer.tokenize(report) if self._is_textbook else lexer.tokenize(report)

    def _read(self, tokens: list[Token], line: str) -> Progress:
        kinds = [token.kind for token in tokens]
        if not self._is_textbook:
            last = [*takewhile(lambda kind: kind not in (";", "(", ")"), reversed(kinds))]
            awaits_body = len(last) > 1 and last[-1] in ("def", "for")
            is_open = self._is_open_after(kinds, {"(": ")"}) or awaits_body
        else:
            is_open = self._is_open_after(_block_words(kinds), _BLOCKS)
            if is_open and self._progress is Progress.EMPTY:
                is_open = self._is_cut_short(line)
        return Progress.OPEN if is_open else Progress.WHOLE

    def _is_cut_short(self, line: str) -> bool:
        """Whether nothing is wrong with a first line but its missing `END`."""
        parser = self._session.parser(Report(Source("", line)))
        with suppress(CompileError):
            parser.module()
        return parser.is_cut_short


def _block_words(kinds: list[str]) -> Iterator[str]:
    """The kinds on a line of the textbook notation, without keywords that open no block."""
    if kinds in ([NAME], ["}"]):  # such as `OD` or `ENDIF`, which the parser will explain
        yield "END"
    for before, kind, after in zip(["", *kinds], kinds, [*kinds[1:], ""], strict=False):
        is_name = after == ":=" or (kind, after) == ("THEN", "(")
        ends_as_in_ada = (before, kind) in (("END", "LOOP"), ("END", "WHILE"), ("END", "PROGRAM"))
        if not (is_name or (ends_as_in_ada and after in ("", ";"))):
            yield kind


class Session(session.Session):
    keywords = (*lexer.KEYWORDS, *textbook_lexer.KEYWORDS, *textbook_lexer.SOFT_KEYWORDS)
    example = "`x := 5`, then `LOOP x DO y := y + 2 END`, and then `y` to see its value"
    allows_while = False

    def __init__(self) -> None:
        super().__init__()
        self._values: dict[str, Datum] = {}
        self._variables: dict[str, str] = {}  # each name, by its folded form
        self._programs: dict[str, str] = {}  # likewise
        self._was_textbook = False  # the last piece, which decides where the next could be either

    def variables(self) -> Iterable[str]:
        return self._values

    def draft(self) -> session.Draft:
        return _Draft(self)

    def is_textbook(self, text: str) -> bool:
        """The notation may change until something is defined."""
        if self.allows_while:
            return True
        for definition in self.definitions.values():
            return bool(definition.tree.by_value)
        if is_textbook(text) or has_classic_statement(text):
            return is_textbook(text)
        return self._was_textbook or bool(_TEXTBOOK_HEADER.match(text))

    def parser(self, report: Report) -> Parser:
        """For the textbook notation. It is told of the earlier names that the text may spell."""
        words = {folded(token.text) for token in textbook_lexer.tokenize(Report(report.source))}
        programs = [self._programs[word] for word in words if word in self._programs]
        parser = Parser(report, self.allows_while)
        parser.programs = Spellings(name for name in programs if name in self.definitions)
        parser.variables = Spellings(self._variables[w] for w in words if w in self._variables)
        return parser

    def _parse_textbook(self, report: Report) -> syntax.Module:
        """An expression alone is shown."""
        trial = self.parser(Report(report.source))
        with suppress(Unparsable):
            first, value = trial.token, trial.expression()
            if trial.at(END_OF_FILE) and not trial.report.error_count:
                return syntax.Module([syntax.Print([value], first)], [], set())
        return self.parser(report).module()

    def _parse(self, report: Report) -> tuple[list[Any], list[Any]]:
        self._was_textbook = self.is_textbook(report.source.text)
        module = self._parse_textbook(report) if self._was_textbook else parser.parse(report)
        statements = [each for each in module.body if not isinstance(each, syntax.Procedure)]
        self._programs |= {folded(each.name.text): each.name.text for each in module.procedures}
        return module.procedures, statements

    def _callee(self, node: object) -> str | None:
        return node.callee.text if isinstance(node, syntax.Call | syntax.Application) else None

    def _compile(
        self, definitions: list[Any], declarations: list[Any], statements: list[Any], report: Report
    ) -> Job | None:
        mentioned = {each.name for each in syntax.mentions(statements)}
        procedures = {each.name.text: each for each in definitions}
        body = list(statements)
        for index, call in enumerate(body):
            if isinstance(call, syntax.Call) and not call.args:
                name = call.callee
                procedure = procedures.get(name.text)
                is_variable = name.text in mentioned or name.text in self._values
                if not procedure or (procedure.params and is_variable):
                    variable = syntax.Variable(name.start, name.end, name.text)
                    body[index] = syntax.Print([variable], name)
        module = syntax.Module(body, definitions, set(), self._was_textbook, self.allows_while)
        checked = check(module, report)
        report.raise_errors()
        program = lower(checked, report, keeps_variables=True)
        assert program.entry and program.entry.function
        names = [param.name for param in program.entry.params]

        def conclude(results: list[Datum]) -> str:
            self._values.update(zip(names, results, strict=True))
            self._variables.update((folded(name), name) for name in names)
            return ""

        args = [self._values.get(name, 0) for name in names]
        return Job(program, program.entry.function, args, conclude) if body else None
