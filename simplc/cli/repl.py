"""`--repl`: gathers lines into pieces, and interprets each."""

import gc
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from simplc import __version__
from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.source import MAX_SOURCE_BYTES, too_large
from simplc.cli import console
from simplc.cli.prompt import Prompt, Unreadable
from simplc.cli.terminal import Terminal
from simplc.driver.choice import choose_engine
from simplc.driver.compilation import Compilation, TypedPiece
from simplc.driver.engine import Stop
from simplc.driver.options import Options
from simplc.driver.targets import Target
from simplc.languages.pieces import TYPED
from simplc.languages.session import Draft, Job, Progress

if TYPE_CHECKING:
    from simplc.driver.choice import Mode

_COMMANDS = (":help", ":names", ":quit")
_HELP = """\
Type an expression, a statement or a definition, over as many lines as it needs.
Try {example}.
A new definition replaces the old one. Two empty lines end a piece that is still open.
  :names   list the functions and the variables
  :quit    leave, as the end of the input does
  Ctrl-C   stop what is running, or drop what has been typed
  Tab      complete a name
"""


def converse(file: Compilation, options: Options) -> None:
    """Raises CompileError only if the file is wrong or the input cannot be read.

    Without a file, its source has no name.
    """
    gc.enable()  # a session may last long
    if file.source.name:
        console.show(file.warnings)
    _Repl(file, options).run()


class _Repl(Terminal):
    def __init__(self, file: Compilation, options: Options) -> None:
        super().__init__(file.source.name)
        self._file = file
        self._language = language = file.language
        self._options = options
        self._session = language.session()
        self._prompt = Prompt(language.name, self._words)
        self._unread: list[str | None] = []
        self._is_over = False

    def run(self) -> None:
        with self._prompt as prompt:
            if prompt.is_terminal:
                title = self._language.title
                console.say(
                    f"simplc {__version__}, {title}. Type :help for help, :quit to leave.\n"
                )
            if (source := self._file.source).name:
                self._survive(lambda: self._perform(self._session.load(source)))
            while not self._is_over:
                self._survive(self._step)

    def _survive(self, work: Callable[[], None]) -> None:
        try:
            try:
                self._file.stage(work)
            except Unreadable:
                raise
            except (CompileError, Stop, console.Failed) as error:
                self._show(list(map(self._session.assembly.relocate, error.diagnostics)))
            except MemoryError:
                console.complain("out of memory")
        except KeyboardInterrupt:
            console.say("\n" if self._prompt.is_terminal else "simplc: interrupted\n")

    def _step(self) -> None:
        """Deal with one command or piece."""
        line = self._read(f"{self._language.name}> ")
        if line is None:
            if self._prompt.is_terminal:
                console.say("\n")
            self._is_over = True
            return
        word, first = line.strip(), self._prompt.line_number
        if word in ("help", "quit", "exit") and word not in self._words():
            word = f":{word}"
        if word.startswith(":"):
            self._obey(word)
        elif text := self._gather(line):
            job, warnings = self._session.submit(text, first)
            self._show(warnings)
            self._perform(job)

    def _obey(self, command: str) -> None:
        if command in (":quit", ":q", ":exit"):
            self._is_over = True
        elif command in (":help", ":h", ":?"):
            console.say(_HELP.format(example=self._session.example))
        elif command == ":names":
            print(*self._session.definitions, *self._session.variables())
        else:
            console.complain(f"unknown command `{command}`\n  help: try {', '.join(_COMMANDS)}")

    def _gather(self, first: str) -> str:
        """The piece that starts with this line, or "" if it holds nothing."""
        draft, lines, size = self._session.draft(), [first], len(first.encode()) + 1
        is_terminal = self._prompt.is_terminal
        while (progress := draft.add(lines[-1])) in (Progress.OPEN, Progress.EXTENSIBLE):
            if size > 2 * MAX_SOURCE_BYTES:  # a piece that is too large is skipped, if it ends soon
                raise Unreadable(too_large(TYPED).diagnostics)
            line = self._read("...> ".rjust(len(self._language.name) + 2))
            if line is None and is_terminal:
                console.say("\n")
                break
            if line is None or (progress is Progress.EXTENSIBLE and self._is_next(line, draft)):
                self._unread.append(line)
                break
            lines.append(line)
            size += len(line.encode()) + 1
            if is_terminal and lines[-2:] == ["", ""]:
                break
        if size > MAX_SOURCE_BYTES:
            raise too_large(TYPED)
        return "" if progress is Progress.EMPTY else "".join(f"{line}\n" for line in lines)

    def _is_next(self, line: str, draft: Draft) -> bool:
        """Whether the line starts another piece."""
        if not line.strip():
            return self._prompt.is_terminal  # in a file, an empty line may come before an `else`
        return not draft.is_continued_by(line)

    def _read(self, prompt: str) -> str | None:
        return self._unread.pop() if self._unread else self._prompt.read(prompt)

    def _perform(self, job: Job | None) -> None:
        if job:
            piece = TypedPiece(job.program, self._session.assembly.source, self._file)
            mode: Mode = "trace" if self._options.trace else "portable"
            target = Target(job.function, [], [], job.function)
            engine = choose_engine(piece, self, mode, self._options.timeout, target)
            results = engine.call(target, job.args)
            sys.stdout.write(self._session.conclude(job, list(results)))

    def read_line(self) -> str:
        """`INPUT` takes the line that would have been the next piece."""
        line = self._read("")
        return "" if line is None else f"{line}\n"

    def warn(self, warnings: Sequence[Diagnostic]) -> None:
        super().warn([self._session.assembly.relocate(warning) for warning in warnings])

    def label(self, line: int) -> str:
        """For a trace. Lines of the file are bare numbers, and those that were typed have a `>`."""
        name, number = self._session.assembly.locate(line)
        return f">{number}" if name == TYPED else str(number)

    def _show(self, diagnostics: list[Diagnostic]) -> None:
        sys.stdout.flush()
        console.show(diagnostics)

    def _words(self) -> list[str]:
        session = self._session
        return [*session.keywords, *session.definitions, *session.variables(), *_COMMANDS]
