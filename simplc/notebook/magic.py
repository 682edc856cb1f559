"""`%%simplc`: what it does with a cell, and how IPython shows its errors."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from IPython.core.error import UsageError

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.rendering import printable, render
from simplc.base.source import Source
from simplc.driver import options as command
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Stop
from simplc.driver.targets import of_export
from simplc.embed.program import Program
from simplc.ir import nodes as ir
from simplc.ir.naturals import format_integer
from simplc.native import BuildError
from simplc.notebook import cells
from simplc.notebook.options import HELP, Options


def register(shell: Any) -> None:
    def simplc(line: str, body: str) -> object:
        try:
            return _Cell(shell, Options(line)).perform(body)
        except command.UsageError as error:
            raise UsageError(f"{error}\n(see `%%simplc?`)") from None

    simplc.__doc__ = HELP
    shell.register_magic_function(simplc, "cell")


class _Cell:
    def __init__(self, shell: Any, options: Options) -> None:
        self._options = options
        self._namespace: dict[str, Any] = shell.user_ns
        self._history: list[str] = shell.history_manager.input_hist_raw
        self._has_colour = shell.colors.lower() != "nocolor"

    def perform(self, body: str) -> object:
        """Returns the cell's value, if it has one."""
        options = self._options
        with self._compiling():
            source = cells.source_of(body, self._history)
            if cells.is_empty(source) and not options.name:
                return None
            compilation = options.compilation(source)
            checked = self._check(compilation)
            self._say(compilation.warnings)
            program = Program(compilation, options.timeout)
        self._say(compilation.optimiser_warnings)
        if options.name:
            self._namespace[options.name] = program
            return None
        if not cells.is_expression(checked):
            self._define(program, checked, source)
        return self._run(program, checked) if cells.runs_at_once(checked) else None

    def _run(self, program: Program, checked: ir.Program) -> object:
        assert checked.entry is not None
        target = of_export(checked.entry, is_entry=True)
        try:
            results = program.__simplc__.loaded.engine.call(target, [0] * len(target.params))
        except Stop as stop:
            error = stop.for_python()
            self._show_as(error, stop.diagnostics)
            raise error from None
        return _shown(int(results[0])) if results else None

    def _check(self, compilation: Compilation) -> ir.Program:
        try:
            if asked := self._options.display:  # first, since a wrong program may have a tree
                stage = asked.stage
                sys.stdout.write(compilation.format(stage) if stage else compilation.explanation())
            return compilation.ir
        except CompileError as error:
            for diagnostic in error.diagnostics:
                self._explain_isolation(diagnostic)
            error.diagnostics += cells.other_language(compilation)
            raise

    def _define(self, program: Program, checked: ir.Program, source: Source) -> None:
        names = list(program)
        for name, spelling in cells.python_names(names).items():
            self._namespace[spelling] = program[name]
        self._say(list(cells.naming_warnings(source.name, names)))
        if (top_level := cells.top_level_function(checked)) and cells.needs_arguments(checked):
            message = f"this program reads `x1`, so it is not run; call `{top_level.name}(x1, ...)`"
            self._say([Diagnostic("note", message, source.name)])

    def _say(self, diagnostics: list[Diagnostic]) -> None:
        sys.stderr.write(render(diagnostics, self._has_colour))
        sys.stderr.flush()  # or a kernel may send it after the program's output

    @contextmanager
    def _compiling(self) -> Iterator[None]:
        try:
            yield
        except CompileError as error:
            self._show_as(error, error.diagnostics)
            raise
        except BuildError as error:
            first, *details = str(error).split("\n")
            self._show_as(error, [Diagnostic("error", first, "simplc")], *details)
            raise
        except KeyboardInterrupt as error:
            self._show_as(error, [Diagnostic("error", "interrupted while compiling", "simplc")])
            raise

    def _explain_isolation(self, diagnostic: Diagnostic) -> None:
        name = diagnostic.excerpt[1] if diagnostic.excerpt else ""
        if diagnostic.message.startswith("unknown") and callable(self._namespace.get(name)):
            diagnostic.help = f"each cell is a program of its own, so define `{name}` in this one"
            diagnostic.edits = ()

    def _show_as(self, error: BaseException, diagnostics: list[Diagnostic], *details: str) -> None:
        """IPython shows these lines in place of a traceback, and the cell still fails."""
        lines = render(diagnostics, self._has_colour).splitlines()
        lines += [printable(line.expandtabs()) for line in details]
        vars(error)["_render_traceback_"] = lines.copy


def _shown(value: int) -> int | None:
    """Python refuses to show a number of thousands of digits, so that one is printed."""
    try:
        repr(value)
    except ValueError:
        print(format_integer(value))
        return None
    return value
