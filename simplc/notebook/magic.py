"""`%%simplc`: what it does with a cell, and how IPython shows its errors."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from typing import Any

from IPython.core.error import UsageError

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.rendering import printable, render
from simplc.base.source import Source
from simplc.cli import machine, stopping
from simplc.cli import options as command
from simplc.cli.actions import ACTIONS
from simplc.embed.program import Program
from simplc.ir import nodes as ir
from simplc.ir.failures import BadInput
from simplc.ir.naturals import format_integer
from simplc.ir.stops import Stack, failed_check
from simplc.languages import MACHINE
from simplc.native import BuildError
from simplc.notebook import cells
from simplc.notebook.options import HELP, Options
from simplc.recipe import Recipe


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
            recipe = options.recipe(source)
            checked = self._check(recipe)
            program = Program(recipe, options.timeout)
        self._say(program.__simplc__.origin.extension.warnings)
        if options.name:
            self._namespace[options.name] = program
            return None
        if not cells.is_expression(checked):
            self._define(program, checked, source)
        if not cells.runs_at_once(checked):
            return None
        with self._running(source):
            value = program()
        return _shown(value) if checked.entry and checked.entry.results else None

    def _check(self, recipe: Recipe) -> ir.Program:
        try:
            if self._options.display:  # first, since a wrong program may have tokens and a tree
                self._display(recipe.source, self._options.display)
            return cells.check(recipe)
        except CompileError as error:
            for diagnostic in error.diagnostics:
                self._explain_isolation(diagnostic)
            error.diagnostics += cells.other_language(recipe)
            raise

    def _display(self, source: Source, asked: command.Options) -> None:
        recipe = self._options.recipe(source, entry_only=asked.stage == "sbc")
        act = machine.perform if recipe.language is MACHINE else ACTIONS[asked.action]
        with redirect_stderr(io.StringIO()):  # or the warnings would be shown twice
            act(recipe, asked)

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

    @contextmanager
    def _running(self, source: Source) -> Iterator[None]:
        try:
            yield
        except BadInput as error:
            self._show_as(error, [failed_check(source, Stack([]), str(error))])
            raise
        except stopping.CAUSES as error:
            stop = stopping.explain(error, source, self._options.timeout)
            unplaced = [Diagnostic("error", str(error) or "interrupted", source.name)]
            self._show_as(error, getattr(stop, "diagnostics", unplaced))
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
