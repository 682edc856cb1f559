"""The source languages. Importing this registry imports none of their front ends.

A front end is a package here with the functions of `driver.FrontEnd`, and a `session.Session`.
"""

from __future__ import annotations

import os

from simplc.base.diagnostics import CompileError, Diagnostic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from simplc.base.source import Source
    from simplc.ir.nodes import Program
    from simplc.languages.front_end import Driver
    from simplc.languages.session import Session


class Language:
    """Each method raises CompileError if the source is wrong."""

    __slots__ = ("name", "package", "suffix", "title")

    def __init__(self, name: str, suffix: str, title: str, package: str = "") -> None:
        self.package = f"{__name__}.{package or name}"
        self.name = name
        self.suffix = suffix
        self.title = title

    @property
    def has_naturals(self) -> bool:
        """Its numbers never wrap, so `--big` applies."""
        return self.name in ("loop", "while")

    def format_tokens(self, source: Source) -> str:
        """The text of `--emit tokens`, which needs no parse."""
        return self._driver(source).format_tokens()

    def format_tree(self, source: Source) -> str:
        """The text of `--emit ast`, which needs no checks."""
        return self._driver(source).format_tree()

    def parse(self, source: Source) -> Any:
        """The front end's syntax tree, whatever its names and types are."""
        return self._driver(source).parse()

    def translate(
        self, source: Source, *, strict: bool = False
    ) -> tuple[Program, list[Diagnostic]]:
        """The program's IR, and its warnings. If `strict`, it must keep to the core language."""
        return self._driver(source).translate(strict)

    def session(self) -> Session:
        """A new one, for `--repl`."""
        from importlib import import_module

        session: Session = import_module(f"{self.package}.session").Session()
        return session

    def _driver(self, source: Source) -> Driver:
        from simplc.languages.front_end import Driver

        return Driver(self.package, source)


LANGUAGES = {
    language.name: language
    for language in (
        Language("simplang", ".sl", "SimpLang"),
        Language("loop", ".loop", "LOOP"),
        Language("simpl", ".simpl", "SimpL"),
        Language("while", ".while", "WHILE", "while_"),
    )
}

MACHINE = Language("sbc", ".sbc", "SimpLang machine")
"""It has no front end here, and no IR, so only its names are of use: see `simplc.machine`."""

INPUTS = {**LANGUAGES, MACHINE.name: MACHINE}


def language_of(path: str) -> Language:
    """The language that a file's suffix names, in any letter case. Raises CompileError if none."""
    stem, suffix = os.path.splitext(path)
    by_suffix = {language.suffix: language for language in INPUTS.values()}
    if suffix.lower() in by_suffix:
        return by_suffix[suffix.lower()]
    cause = f"unknown suffix `{suffix}`" if suffix else "the file name has no suffix"
    choices = ", ".join(f"`{known}` for {language.title}" for known, language in by_suffix.items())
    help = f"use {choices}, or name the language with `--lang`"
    if os.path.splitext(stem)[1].lower() in by_suffix:
        help = f"an editor may have added it: rename the file to `{os.path.basename(stem)}`"
    message = f"{cause}, so the language is not known"
    raise CompileError([Diagnostic("error", message, path, help=help)])
