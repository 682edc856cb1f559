"""One source with its options, and each stage's result for it. The stages are ordered here."""

from __future__ import annotations

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.once import once

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from simplc.base.source import Source
    from simplc.ir.behaviour import Summaries
    from simplc.ir.nodes import Program
    from simplc.languages import Language
    from simplc.languages.report import Report
    from simplc.languages.symbols import Index
    from simplc.optimize import Note

    _T = TypeVar("_T")


class Compilation:
    """Each result is computed once, when it is first asked for, and must not be changed.

    If the source is too wrong for one, asking for it raises CompileError.
    """

    def __init__(
        self,
        source: Source,
        language: Language,
        *,
        optimize: bool = True,
        strict: bool = False,
        big: bool = False,
        entry_only: bool = False,
        indexed: bool = False,
        names_only: bool = False,
    ) -> None:
        """
        Args:
            optimize, strict, big: As without `-O0`, with `--strict`, and with `--big`.
            entry_only: It must have an entry, and is built without what that cannot reach.
            indexed: The checker records what each name means, in `index`.
            names_only: Only `index` is wanted, so there are no warnings and there is little advice.
        """
        self.source = source
        self.language = language
        self.optimize = optimize
        self.strict = strict
        self.big = big
        self.entry_only = entry_only
        self._is_indexed = indexed or names_only
        self._names_only = names_only
        self._has_syntax_errors = True
        self._optimised_functions: dict[tuple[str, int], Program] = {}
        self.optimiser_warnings: list[Diagnostic] = []
        """Of its own faults, in what it has done so far."""

    def identity(self) -> list[object]:
        """All of it on which compiled code depends. Nothing `big` is ever compiled."""
        return [self.source.text, self.language.name, self.optimize, self.entry_only, self.strict]

    def forget_stages(self) -> None:
        """Free their results, for an owner that lives long. They can be computed again."""
        for name, member in vars(Compilation).items():
            if isinstance(member, once):
                vars(self).pop(name, None)

    # The front end

    @once
    def tree(self) -> Any:
        """It needs only the syntax to be right."""
        tree = self._parsed
        if self._has_syntax_errors:
            self._report.raise_errors()
        return tree

    @once
    def ir(self) -> Program:
        checked, report = self._checked, self._report
        report.raise_errors()
        program = self.stage(lambda: self.language.front_end.lower(checked, report))
        report.raise_errors()
        program.text = self.source.text
        if self.entry_only:
            self._require_entry(program)
        return program

    @once
    def diagnostics(self) -> list[Diagnostic]:
        """The front end's errors and warnings. This never raises."""
        try:
            _ = self.ir
        except CompileError as error:
            return error.diagnostics
        return self._report.diagnostics()

    @once
    def warnings(self) -> list[Diagnostic]:
        """The diagnostics of a program that has no errors."""
        _ = self.ir
        return self.diagnostics

    @once
    def index(self) -> Index:
        """As much as could be made out. This never raises."""
        try:
            _ = self._checked
        except CompileError:
            self._has_syntax_errors = True  # or at least the checker gave up
        assert self._report.index is not None
        return self._report.index

    @property
    def is_fully_indexed(self) -> bool:
        """Whether all of the text could be read, so that `index` misses no name."""
        _ = self.index
        return not self._has_syntax_errors

    @once
    def summaries(self) -> Summaries:
        """What each function of the IR may do."""
        from simplc.ir.behaviour import Summaries

        return Summaries(self.ir.functions, self.ir.functions)

    @once
    def reads_input(self) -> bool:
        from simplc.ir.behaviour import Behaviour

        return any(Behaviour.READS in each.behaviour for each in self.summaries.values())

    @once
    def _report(self) -> Report:
        from simplc.languages.report import Report

        report = Report(self.source)
        report.is_trial = self._names_only
        if self._is_indexed:
            from simplc.languages.symbols import Index

            report.index = Index()
        return report

    @once
    def _parsed(self) -> Any:
        report = self._report
        if self.strict and not self.language.has_core:
            report.fatal(None, "`--strict` does not apply to this language", "leave out `--strict`")
        tree = self.stage(lambda: self.language.front_end.parse(report))
        self._has_syntax_errors = report.error_count > 0
        return tree

    @once
    def _checked(self) -> Any:
        tree, front_end, report = self._parsed, self.language.front_end, self._report
        checked = self.stage(lambda: front_end.check(tree, report))
        if self.strict and not report.error_count:
            self.stage(lambda: front_end.check_core(tree, report))
        return checked

    def stage(self, work: Callable[[], _T]) -> _T:
        """Does `work` with room to recurse, and with a word that holds the program's numbers."""
        from simplc.base.nesting import deep_recursion

        if not self.big:
            return deep_recursion()(work)()
        from simplc.driver.unbounded import widest_word

        with widest_word():
            return deep_recursion()(work)()

    def _require_entry(self, program: Program) -> str:
        from simplc.languages.wording import did_you_mean

        if program.entry and program.entry.function:
            return program.entry.function
        help = did_you_mean("main", program.exports) or (
            "define one, such as `let main n = ... end`, or call the others through `simplc.load`"
        )
        error = Diagnostic(
            "error", "there is no function `main` to run", self.source.name, help=help
        )
        raise CompileError([*self._report.diagnostics(), error])

    # The optimiser

    @property
    def optimised(self) -> Program:
        """With `optimize` off, it is as the IR is."""
        return self._optimised_with_notes[0]

    @property
    def notes(self) -> list[Note]:
        """What the optimiser did with each loop and recursion, in the order of the source."""
        return self._optimised_with_notes[1]

    @once
    def _to_build(self) -> Program:
        from simplc.base.records import replace

        return replace(self.ir, exports={}) if self.entry_only else self.ir

    @once
    def _optimised_with_notes(self) -> tuple[Program, list[Note]]:
        return self.stage(lambda: self._optimise(self._to_build, keeps_unused=not self.entry_only))

    def _optimise(self, program: Program, keeps_unused: bool) -> tuple[Program, list[Note]]:
        """A copy, at the current width of the word. With `keeps_unused`, all code gets notes."""
        from simplc.base.records import replace
        from simplc.ir import call_graph

        functions = program.functions
        if not keeps_unused:
            functions = call_graph.reached(functions, call_graph.roots(program))
        program = replace(program, functions=functions, source_names={})
        if not (self.optimize and functions):
            return program, []
        from simplc.optimize import optimize

        program.functions = dict(functions)  # passes work on copies of the functions
        outcome = optimize(program)
        for fault in outcome.faults[:1]:
            at = fault.origin
            message = (
                f"the optimiser failed on {at.label if at else 'a function'} ({fault.error} in "
                f"{fault.stage}), which costs only speed; please report this, with the program"
            )
            place = (at.line, at.column) if at else (0, 0)
            self.optimiser_warnings.append(Diagnostic("warning", message, self.source.name, *place))
        return program, sorted(set(outcome.notes))

    # The back ends

    def for_interpreter(self, function: str) -> Program:
        """All that `function` needs, optimised at the current width of the word."""
        from simplc.ir.call_graph import roots
        from simplc.ir.types import word
        from simplc.transforms import FOR_INTERPRETER, transformed

        program: Program | None
        if not self.big and function in roots(self._to_build):
            program = self.optimised
        elif not (program := self._optimised_functions.get(key := (function, word().bits))):
            program = self._optimise(self.ir.starting_at(function), keeps_unused=False)[0]
            self._optimised_functions[key] = program
        return transformed(program.starting_at(function), FOR_INTERPRETER if self.optimize else [])

    def format(self, stage: str) -> str:
        """The text of `--emit STAGE`."""
        if self.strict:
            _ = self.ir
        if stage == "tokens":
            from simplc.languages.report import Report

            report = Report(self.source)
            text = self.stage(lambda: self.language.front_end.format_tokens(report))
            report.raise_errors()
            return text
        if stage == "ast":
            from simplc.languages.outline import Outline

            outline = Outline(self._report)
            self.stage(lambda: self.language.front_end.outline(self.tree, outline))
            return outline.text()
        if stage == "ir":
            from simplc.ir.printer import format_program

            return self.stage(lambda: format_program(self.optimised))
        if stage == "sbc":
            from simplc.backends.sbc.generator import generate

            return generate(self.ir, self._require_entry(self.ir))
        from simplc.driver.builds import c_text

        return c_text(self)

    def explanation(self) -> str:
        """The text of `--explain`."""
        from simplc.base.rendering import printable

        name = self.source.name
        places = [(note.origin, note.text) for note in self.notes]
        lines = [f"{name}:{at.line}:{at.column}: {at.label}: {text}" for at, text in places]
        return "".join(f"{printable(line)}\n" for line in lines or [f"{name}: {self.why_no_notes}"])

    @property
    def why_no_notes(self) -> str:
        why = "there are no loops and no recursion" if self.optimize else "the optimiser is off"
        return f"nothing to explain: {why}"


class TypedPiece(Compilation):
    """A piece that was typed at a prompt, whose session has already made its IR."""

    def __init__(self, program: Program, source: Source, like: Compilation) -> None:
        super().__init__(source, like.language, optimize=like.optimize, big=like.big)
        self.ir, self.diagnostics = program, []
