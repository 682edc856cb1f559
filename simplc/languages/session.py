"""What `--repl` needs of a language: a program that is written and run a piece at a time.

All pieces go into one transcript, so every span stays valid. A piece is parsed alone, and is then
checked and lowered together with the definitions that it reaches and the session's variables.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum, auto
from typing import Any

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.nesting import deep_recursion
from simplc.base.source import Source
from simplc.ir.nodes import Program
from simplc.ir.types import Datum
from simplc.languages.report import Report
from simplc.languages.scanning import NEWLINE, Token

_TYPED = "<stdin>"


class Progress(Enum):
    EMPTY = auto()
    OPEN = auto()
    EXTENSIBLE = auto()  # whole, unless the next line continues it
    WHOLE = auto()


@dataclass(slots=True)
class Job:
    """What to run for a piece. `conclude` takes its results, and returns the text to show."""

    program: Program
    function: str
    args: list[Datum]
    conclude: Callable[[list[Datum]], str]


class Session(ABC):
    keywords: Sequence[str]
    example: str
    has_state = True
    """Statements leave variables for later ones, so a warning about them may be premature."""

    def __init__(self) -> None:
        self.transcript = Source(_TYPED, "")
        self.definitions: dict[str, Any] = {}
        self._file = Source("", "")
        self._file_lines = 0

    @abstractmethod
    def variables(self) -> Iterable[str]: ...

    @abstractmethod
    def _tokenize(self, report: Report) -> Iterator[Token]: ...

    @abstractmethod
    def _progress(self, tokens: list[Token], text: str) -> Progress:
        """An error counts as whole, since no further line could mend it."""

    @abstractmethod
    def _parse(self, report: Report) -> tuple[list[Any], list[Any]]:
        """The definitions, each with a `name.text`, and the statements or the expression."""

    @abstractmethod
    def _callee(self, node: object) -> str | None:
        """The name that `node` calls, if it is a call."""

    @abstractmethod
    def _compile(self, definitions: list[Any], statements: list[Any], report: Report) -> Job | None:
        """Raises CompileError. Each definition comes after those that it calls, if it can."""

    def _declares(self, statement: object) -> bool:
        """Whether a file's statement counts among its definitions."""
        return False

    def continues(self, line: str) -> bool:
        """Whether `line` belongs to the EXTENSIBLE piece before it."""
        return False

    def progress(self, text: str) -> Progress:
        try:
            tokens = list(self._tokenize(report := Report(Source(_TYPED, text))))
        except CompileError:
            return Progress.WHOLE
        if not report.error_count and all(token.kind == NEWLINE for token in tokens):
            return Progress.EMPTY
        return self._progress(tokens, text)

    def load(self, file: Source) -> Job | None:
        """Take the definitions of a correct program, before anything else."""
        self._file, self._file_lines = file, file.text.count("\n") + 1
        return self._submit(file.text + "\n", only_definitions=True)[0]

    def submit(self, text: str, line: int) -> tuple[Job | None, list[Diagnostic]]:
        """What to run for the piece that starts on this line of the input, and its warnings.

        Raises CompileError, and then nothing has changed. Diagnostics are in the transcript.
        """
        self.transcript.text += "\n" * (self._file_lines + line - 1 - self._line_count())
        return self._submit(text, only_definitions=False)

    def locate(self, line: int) -> tuple[str, int]:
        """The file's name or `<stdin>`, and the line there, for a line of the transcript."""
        if 0 < line <= self._file_lines:
            return self._file.name, line
        return _TYPED, line and line - self._file_lines

    def relocate(self, diagnostic: Diagnostic) -> Diagnostic:
        moved = copy(diagnostic)
        moved.file, moved.line = self.locate(diagnostic.line)
        moved.notes = tuple(map(self.relocate, diagnostic.notes))
        return moved

    def _line_count(self) -> int:
        return self.transcript.text.count("\n")

    @deep_recursion()
    def _submit(self, text: str, only_definitions: bool) -> tuple[Job | None, list[Diagnostic]]:
        lines = self._line_count()
        blank = " " * (len(self.transcript.text) - lines) + "\n" * lines
        self.transcript.text += text
        report = Report(Source(_TYPED, blank + text))
        new, statements = self._parse(report)
        report.raise_errors()
        warnings = report.diagnostics()
        if only_definitions:
            statements = list(filter(self._declares, statements))
        known = self.definitions | {definition.name.text: definition for definition in new}
        report = Report(self.transcript)
        try:
            job = self._compile(self._reached([*new, *statements], known), statements, report)
        except CompileError as error:
            raise self._better_error(known, statements, lines) or error from None
        self.definitions = known
        if not (statements and self.has_state):
            warnings += [each for each in report.diagnostics() if each.line > lines]
        return job, warnings

    def _better_error(
        self, known: dict[str, Any], statements: list[Any], lines: int
    ) -> CompileError | None:
        """With every definition in sight, a misspelt name can be guessed."""
        try:
            everything = self._reached(list(known.values()), known)
            self._compile(everything, statements, Report(self.transcript))
        except CompileError as error:
            if own := [d for d in error.diagnostics if d.line > lines and d.severity == "error"]:
                return CompileError(own)
        return None

    def _reached(self, roots: list[Any], known: dict[str, Any]) -> list[Any]:
        """Only these are checked, so a caller that a redefinition broke can be mended later."""
        ordered: list[Any] = []
        seen: set[str] = set()

        def visit(name: str | None) -> None:
            if name in known and name not in seen:
                seen.add(name)
                for node in _nodes(known[name]):
                    visit(self._callee(node))
                ordered.append(known[name])

        names = {id(definition): name for name, definition in known.items()}
        for root in roots:
            visit(names.get(id(root)))
            for node in _nodes(root):
                visit(self._callee(node))
        return ordered


def is_open(tokens: list[Token], closers: dict[str, str]) -> bool:
    """Whether something is still to be closed. `closers` has an entry for each kind that opens."""
    awaited: list[str] = []
    for token in tokens:
        if token.kind in closers:
            awaited.append(closers[token.kind])
        elif token.kind in closers.values() and (not awaited or awaited.pop() != token.kind):
            return False
    return bool(awaited)


def last_line(tokens: list[Token], *separators: str) -> list[str]:
    """The kinds of token on the last line that has any, from its last separator on."""
    kinds: list[str] = []
    for token in reversed(tokens):
        if token.kind not in (NEWLINE, *separators):
            kinds.append(token.kind)
        elif kinds or token.kind != NEWLINE:
            break
    return kinds[::-1]


def _nodes(tree: object) -> list[object]:
    """Every node of a syntax tree, in any language."""
    found = [tree]
    for node in found:
        if isinstance(node, list | tuple):
            found += node
        elif is_dataclass(node):
            found += [getattr(node, field.name) for field in fields(node)]
    return found
