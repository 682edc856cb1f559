"""The source languages. Importing this registry imports none of their front ends."""

from __future__ import annotations

import os
import sys

from simplc.base.diagnostics import CompileError, Diagnostic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from simplc.base.source import Source
    from simplc.ir.nodes import Program
    from simplc.languages.colouring import Colours
    from simplc.languages.layout.writer import Layout
    from simplc.languages.outline import Outline
    from simplc.languages.report import Report
    from simplc.languages.session import Session

    class FrontEnd(Protocol):
        """What a language's package exports. The text to read is `report.source.text`."""

        def format_tokens(self, report: Report) -> str:
            """For `--emit tokens`. Machine code has neither this nor `outline`."""

        def parse(self, report: Report) -> Any:
            """The syntax tree. After an error it is whatever could be made out."""

        def outline(self, tree: Any, out: Outline) -> None:
            """Write a tree that has no syntax errors."""

        def lay_out(self, source: Source, tree: Any) -> Layout[Any]:
            """For the formatter, of a tree that has no syntax errors."""

        def check(self, tree: Any, report: Report) -> Any:
            """Report what else is wrong, also after syntax errors. Returns what `lower` needs."""

        def check_core(self, tree: Any, report: Report) -> None:
            """For `--strict`, if the language `has_core`: report what its course does not have."""

        def lower(self, checked: Any, report: Report) -> Program:
            """Translate a program that has no errors."""


class Language:
    """All that is particular to a language. The rest of it is in its package here.

    Attributes:
        has_core: A course defines a smaller language, so `--strict` applies.
        has_naturals: Its numbers never wrap, so `--big` applies.
        fits_machine: The course's machine has all its operations, so `--emit sbc` applies.
        is_machine_code: It has memory, so it lowers to `Program.machine_code` and no functions.
    """

    def __init__(
        self,
        name: str,
        suffix: str,
        title: str,
        *,
        package: str = "",
        has_core: bool = False,
        has_naturals: bool = False,
        fits_machine: bool = False,
        is_machine_code: bool = False,
    ) -> None:
        self.name = name
        self.suffix = suffix
        self.title = title
        self.has_core = has_core
        self.has_naturals = has_naturals
        self.fits_machine = fits_machine
        self.is_machine_code = is_machine_code
        self._package = f"{__name__}.{package or name}"

    @property
    def front_end(self) -> FrontEnd:
        front_end: FrontEnd = _module(self._package)
        return front_end

    @property
    def colours(self) -> Colours:
        colours: Colours = _module(f"{self._package}.colours").COLOURS
        return colours

    def session(self) -> Session:
        """A new one, for `--repl`."""
        session: Session = _module(f"{self._package}.session").Session()
        return session


LANGUAGES = {
    language.name: language
    for language in (
        Language("simplang", ".sl", "SimpLang", has_core=True, fits_machine=True),
        Language("loop", ".loop", "LOOP", has_core=True, has_naturals=True),
        Language("simpl", ".simpl", "SimpL"),
        Language("while", ".while", "WHILE", package="while_", has_core=True, has_naturals=True),
        Language("sbc", ".sbc", "SimpLang machine", has_core=True, is_machine_code=True),
    )
}
DEFAULT = LANGUAGES["simplang"]
"""Of a text that has no file name."""


def language_of(path: str) -> Language:
    """The language that a file's suffix names, in any letter case. Raises CompileError if none."""
    stem, suffix = os.path.splitext(path)
    by_suffix = {language.suffix: language for language in LANGUAGES.values()}
    if suffix.lower() in by_suffix:
        return by_suffix[suffix.lower()]
    cause = f"unknown suffix `{suffix}`" if suffix else "the file name has no suffix"
    choices = ", ".join(f"`{known}` for {language.title}" for known, language in by_suffix.items())
    help = f"use {choices}, or name the language with `--lang`"
    if os.path.splitext(stem)[1].lower() in by_suffix:
        help = f"an editor may have added it: rename the file to `{os.path.basename(stem)}`"
    message = f"{cause}, so the language is not known"
    raise CompileError([Diagnostic("error", message, path, help=help)])


def _module(name: str) -> Any:
    __import__(name)
    return sys.modules[name]
