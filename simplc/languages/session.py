"""What `--repl` needs of a language: a program that is written and run a piece at a time.

A piece is parsed alone. It is then checked and lowered together with the definitions that it
reaches and the variables that those name, so its cost does not depend on the rest of the session.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice
from typing import Any

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.nesting import deep_recursion
from simplc.base.source import Source
from simplc.ir.nodes import Program
from simplc.ir.types import Datum
from simplc.languages.pieces import TYPED, Assembly, Excerpt, Piece
from simplc.languages.report import Report
from simplc.languages.scanning import NEWLINE, Token
from simplc.languages.wording import closest

_MOST_INDIRECT_CALLEES = 16  # with which a new definition is checked
_MOST_GUESSES = 30  # of each kind, at what a wrong piece may have meant


class Progress(Enum):
    EMPTY = auto()
    OPEN = auto()
    EXTENSIBLE = auto()  # whole, unless the next line continues it
    WHOLE = auto()


class Draft(ABC):
    """Tells when a piece that is being typed is whole. It reads each line only once."""

    def __init__(self) -> None:
        self._progress = Progress.EMPTY
        self._awaited: list[str] = []  # the kinds of token that close what is open

    def add(self, line: str) -> Progress:
        report = Report(Source(TYPED, line))
        try:
            tokens = [token for token in self._tokenize(report) if token.kind != NEWLINE]
        except CompileError:
            return Progress.WHOLE
        if tokens:
            self._progress = self._read(tokens, line)
        elif report.error_count and self._progress is Progress.EMPTY:
            return Progress.WHOLE
        return self._progress

    def is_continued_by(self, line: str) -> bool:
        """Whether `line` belongs to this piece, which is EXTENSIBLE."""
        return False

    @abstractmethod
    def _tokenize(self, report: Report) -> Iterator[Token]: ...

    @abstractmethod
    def _read(self, tokens: list[Token], line: str) -> Progress:
        """Takes a line that has tokens. After an error that no line could mend, it is whole."""

    def _is_open_after(self, kinds: Iterable[str], closers: Mapping[str, str]) -> bool:
        """`closers` has an entry for each kind of token that opens something."""
        for kind in kinds:
            if kind in closers:
                self._awaited.append(closers[kind])
            elif kind in closers.values() and (not self._awaited or self._awaited.pop() != kind):
                self._awaited.clear()
                break
        return bool(self._awaited)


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
        self.definitions: dict[str, Excerpt] = {}
        self._declarations: dict[str, Excerpt] = {}  # of variables, if the language has them
        self._declared: dict[str, Excerpt] = {}  # by the latest piece, which has yet to run
        self.assembly = Assembly()
        """The source to which the latest job, warnings and errors refer."""

    @abstractmethod
    def variables(self) -> Iterable[str]: ...

    @abstractmethod
    def draft(self) -> Draft:
        """For the next piece."""

    @abstractmethod
    def _parse(self, report: Report) -> tuple[list[Any], list[Any]]:
        """The definitions, each with a `name.text`, and the statements or the expression."""

    @abstractmethod
    def _callee(self, node: object) -> str | None:
        """The name that `node` calls, if it is a call."""

    @abstractmethod
    def _compile(
        self, definitions: list[Any], declarations: list[Any], statements: list[Any], report: Report
    ) -> Job | None:
        """Raises CompileError. Each definition comes after those that it calls, if it can."""

    def _declaration(self, statement: object) -> Any:
        """If it declares a variable, a node with a `name.text` that does so without a value."""
        return None

    def load(self, file: Source) -> Job | None:
        """Take the definitions of a correct program, before anything else."""
        return self._submit(Piece(Source(file.name, file.text + "\n")), is_file=True)[0]

    def submit(self, text: str, line: int) -> tuple[Job | None, list[Diagnostic]]:
        """What to run for the piece that starts on this line of the input, and its warnings.

        Raises CompileError, and then nothing has changed. The warnings are already relocated.
        """
        if line > 1:  # so that a parser can tell that a line came before
            text, line = f"\n{text}", line - 1
        return self._submit(Piece(Source(TYPED, text), line), is_file=False)

    def conclude(self, job: Job, results: list[Datum]) -> str:
        """Keep what the latest piece's run has done. Returns the text to show."""
        self._declarations.update(self._declared)
        return job.conclude(results)

    @deep_recursion()
    def _submit(self, piece: Piece, is_file: bool) -> tuple[Job | None, list[Diagnostic]]:
        self.assembly = Assembly([Excerpt([], piece, whole=True)])
        report = Report(self.assembly.source)
        definitions, statements = self._parse(report)
        report.raise_errors()
        warnings = list(map(self.assembly.relocate, report.diagnostics()))
        if is_file:
            statements = list(filter(self._declaration, statements))
        declarations = filter(None, map(self._declaration, statements))
        self._declared = {each.name.text: Excerpt(each, piece) for each in declarations}
        new = {each.name.text: Excerpt(each, piece) for each in definitions}
        current = Excerpt([definitions, statements], piece, whole=True)
        job = None
        if statements or not self._passes_quick_check(current, new):
            try:
                job, found = self._compile_with(current, new, self._reached(current, new))
            except CompileError as error:
                raise self._better_error(current, new) or error from None
            if not (statements and self.has_state):
                warnings += map(self.assembly.relocate, filter(self.assembly.is_in_last, found))
        self.definitions.update(new)
        return job, warnings

    def _passes_quick_check(self, current: Excerpt, new: dict[str, Excerpt]) -> bool:
        """Whether definitions that reach very many others are right, judged with only the nearest.

        A chain of definitions would otherwise take quadratic time. Each run checks all that it
        reaches. A redefinition gets the full check, since it could close a cycle of calls.
        """
        most = len(self._callees(current)) + _MOST_INDIRECT_CALLEES
        nearest = list(islice(self._reached(current, new), most + 1))
        if len(nearest) <= most or not self.definitions.keys().isdisjoint(new):
            return False
        try:
            self._compile_with(current, new, nearest)
        except CompileError as error:  # where the calls were cut off, errors are to be expected
            errors = [each for each in error.diagnostics if each.severity != "warning"]
            return all(each.line and not self.assembly.is_in_last(each) for each in errors)
        return True

    def _better_error(self, current: Excerpt, new: dict[str, Excerpt]) -> CompileError | None:
        """The piece's errors with similar names and recent definitions in scope, for the advice."""
        tables = self.definitions, self._declarations
        words = [word for word in current.words() if word.isidentifier()]
        unknown = [word for word in words if not any(word in table for table in (new, *tables))]
        guesses = [
            closest(word, table) or "" for word in unknown[:_MOST_GUESSES] for table in tables
        ]
        guesses += islice(reversed(self.definitions), _MOST_GUESSES)
        before = self.assembly
        try:
            self._compile_with(current, new, self._reached(current, new, guesses), guesses)
        except CompileError as error:
            errors = [each for each in error.diagnostics if each.severity == "error"]
            if own := list(filter(self.assembly.is_in_last, errors)):
                return CompileError(own)
        self.assembly = before
        return None

    def _compile_with(
        self,
        current: Excerpt,
        new: dict[str, Excerpt],
        earlier: Iterable[str],
        more_variables: Iterable[str] = (),
    ) -> tuple[Job | None, list[Diagnostic]]:
        """Compiles the piece with those earlier definitions, and the variables that any names."""
        old = {name: self.definitions[name] for name in earlier}
        named = {word for each in (current, *old.values()) for word in each.words()}
        named = named.union(more_variables) - self._declared.keys()
        variables = [self._declarations[name] for name in named if name in self._declarations]
        self.assembly = Assembly([*old.values(), *variables, current])
        declarations = sorted((each.tree for each in variables), key=lambda node: node.start)
        report, (_, statements) = Report(self.assembly.source), current.tree
        job = self._compile(self._callees_first(new | old), declarations, statements, report)
        return job, report.diagnostics()

    def _callees(self, excerpt: Excerpt) -> list[str]:
        return list(dict.fromkeys(filter(None, map(self._callee, excerpt.nodes))))

    def _reached(
        self, current: Excerpt, new: dict[str, Excerpt], more: Iterable[str] = ()
    ) -> Iterator[str]:
        """The earlier definitions that the piece can call, the nearest first.

        Only these are checked, so a caller that a redefinition broke can be mended later.
        """
        pending, seen = [*self._callees(current), *more], set(new)
        for name in pending:
            if name in self.definitions and name not in seen:
                seen.add(name)
                yield name
                pending += self._callees(self.definitions[name])

    def _callees_first(self, definitions: dict[str, Excerpt]) -> list[Any]:
        ordered, unseen = [], dict(definitions)

        def visit(name: str) -> None:
            if definition := unseen.pop(name, None):
                for callee in self._callees(definition):
                    visit(callee)
                ordered.append(definition.tree)

        for name in definitions:
            visit(name)
        return ordered
