"""Runs a front end on one source."""

from importlib import import_module
from typing import Any, Protocol, cast

from simplc.base.diagnostics import Diagnostic
from simplc.base.nesting import deep_recursion
from simplc.base.source import Source
from simplc.ir.nodes import Program
from simplc.languages.outline import Outline
from simplc.languages.report import Report


class FrontEnd(Protocol):
    """What a language's package exports. The text to read is `report.source.text`.

    For `--strict` it may also export `check_core(tree, report)`, which is given the tree of a
    program that has no errors, and reports as errors what is outside its course's core language.
    """

    def format_tokens(self, report: Report) -> str: ...

    def parse(self, report: Report) -> Any:
        """The syntax tree. After an error it is whatever could be made out."""

    def outline(self, tree: Any, out: Outline) -> None:
        """Write a tree that has no syntax errors."""

    def check(self, tree: Any, report: Report) -> Any:
        """Report what else is wrong, also after syntax errors. Returns what `lower` needs."""

    def lower(self, checked: Any, report: Report) -> Program:
        """Translate a program that has no errors."""


class Driver:
    def __init__(self, package: str, source: Source) -> None:
        self._front_end = cast(FrontEnd, import_module(package))
        self._report = Report(source)

    def format_tokens(self) -> str:
        text = self._front_end.format_tokens(self._report)
        self._report.raise_errors()
        return text

    @deep_recursion()
    def parse(self) -> Any:
        tree = self._front_end.parse(self._report)
        if self._report.error_count:
            self._front_end.check(tree, self._report)  # which tries out the advice
        self._report.raise_errors()
        return tree

    @deep_recursion()
    def format_tree(self) -> str:
        tree = self._front_end.parse(self._report)
        self._report.raise_errors()
        out = Outline(self._report)
        self._front_end.outline(tree, out)
        return out.text()

    @deep_recursion()
    def translate(self, strict: bool) -> tuple[Program, list[Diagnostic]]:
        front_end, report = self._front_end, self._report
        check_core = getattr(front_end, "check_core", None)
        if strict and not check_core:
            message = "`--strict` does not apply to this language"
            report.fatal(None, message, "leave out `--strict`")
        tree = front_end.parse(report)
        checked = front_end.check(tree, report)
        if strict and check_core and not report.error_count:
            check_core(tree, report)
        report.raise_errors()
        program = front_end.lower(checked, report)
        report.raise_errors()
        return program, report.diagnostics()
