"""One run of the compiler on one version of a document."""

from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from importlib import import_module
from typing import cast

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.nesting import deep_recursion
from simplc.base.records import dataclass
from simplc.base.source import Source
from simplc.ir import call_graph
from simplc.ir.naturals import WIDEST
from simplc.ir.nodes import Origin, Program
from simplc.ir.types import word_width
from simplc.languages import MACHINE, Language
from simplc.languages.front_end import FrontEnd
from simplc.languages.report import Report, Span
from simplc.languages.sbc import parser as reader
from simplc.languages.symbols import Index, Kind, Symbol

_NAME = "<document>"


@dataclass(frozen=True)
class Settings:
    """`--big` and `--strict`. Each is ignored for a language to which it does not apply."""

    big: bool = False
    strict: bool = False


class Analysis:
    """With `names_only` it looks for no warnings, and takes no pains over the errors."""

    def __init__(
        self,
        language: Language,
        text: str,
        settings: Settings | None = None,
        names_only: bool = False,
    ) -> None:
        self.language = language
        self.settings = settings or Settings()
        self.index = Index()
        self.has_syntax_errors = True
        self._program: Program | None = None
        self._recursive: set[tuple[int, int]] = set()
        self._report = Report(Source(_NAME, ""))
        try:
            self._report = Report(Source.from_text(_NAME, text))
            self._report.index, self._report.is_trial = self.index, names_only
            with self._word():
                self._compile()
            self.diagnostics: list[Diagnostic] = self._report.diagnostics()
        except CompileError as error:
            self.diagnostics = error.diagnostics
        self.source = self._report.source
        self.errors = [each for each in self.diagnostics if each.severity == "error"]

    def _word(self) -> AbstractContextManager[None]:
        """Unlike `word_for` it takes no lock, for which requests would wait on the optimiser."""
        is_big = self.settings.big and self.language.has_naturals
        return word_width(WIDEST) if is_big else nullcontext()

    @deep_recursion()
    def _compile(self) -> None:
        report = self._report
        if self.language is MACHINE:
            reader.read_into(report, self.settings.strict)
            return
        front_end = cast(FrontEnd, import_module(self.language.package))
        tree = front_end.parse(report)
        is_broken = report.error_count > 0
        checked = front_end.check(tree, report)
        self.has_syntax_errors = is_broken  # and stays true if the checker gave up
        if self.settings.strict and not report.error_count and hasattr(front_end, "check_core"):
            front_end.check_core(tree, report)
        if not (report.error_count or report.is_trial):
            self._program = front_end.lower(checked, report)
            self._recursive = _recursive_functions(self._program)

    def has_explanation(self, symbol: Symbol) -> bool:
        """Whether it is worth waiting for the optimiser."""
        if not (self._program and symbol.definition):
            return False
        return symbol.kind is Kind.LOOP or self._place(symbol.definition) in self._recursive

    def explanation(self, symbol: Symbol) -> list[str]:
        """What `--explain` says of it. The first call may take seconds; make them on one thread."""
        place = symbol.definition and self._place(symbol.definition)
        return [f"{at.label}: {text}" for at, text in self._notes if (at.line, at.column) == place]

    @cached_property
    def _notes(self) -> list[tuple[Origin, str]]:
        from simplc.optimize import optimize

        with self._word():
            notes = optimize(self._program).notes if self._program else []
        return [(note.origin, note.text) for note in sorted(set(notes))]

    def _place(self, where: Span) -> tuple[int, int]:
        return self._report.position(where)


def _recursive_functions(program: Program) -> set[tuple[int, int]]:
    functions = program.functions
    return {
        (origin.line, origin.column)
        for group in call_graph.components(functions, functions)
        for name in group
        if len(group) > 1 or name in call_graph.callees(functions[name])
        if (origin := functions[name].origin)
    }
