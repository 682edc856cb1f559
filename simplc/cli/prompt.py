"""Reads lines for `--repl`: from a terminal, with history and completion, or from a pipe."""

import os
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.base.source import MAX_SOURCE_BYTES, normalise, too_large
from simplc.cli import console
from simplc.cli.lines import LineReader, LineTooLong
from simplc.languages.pieces import TYPED

_HISTORY_LINES = 1000
_MOST_PARTS = 10  # each as large as a source may be; a line with more is taken to be endless


class Unreadable(CompileError):
    """The rest of the input cannot be read as text, so the session is over."""


class Prompt:
    """A context manager. `words` gives all that could be completed just now."""

    def __init__(self, language: str, words: Callable[[], Iterable[str]]) -> None:
        self.is_terminal = sys.stdin is not None and sys.stdin.isatty()
        self.line_number = 0
        self._history = _history_path(language)
        self._words = words
        self._lines = LineReader(is_source=not self.is_terminal)
        self._split_off: list[str] = []  # lines that were read with an earlier one, the last first
        self._matches: list[str] = []
        self._readline: Any = None

    def __enter__(self) -> "Prompt":
        if self.is_terminal and sys.stdout.isatty():
            with suppress(ImportError):  # Windows has none, but its console keeps a history
                self._readline = __import__("readline")
        if readline := self._readline:
            is_libedit = "libedit" in (readline.__doc__ or "")
            readline.parse_and_bind("bind ^I rl_complete" if is_libedit else "tab: complete")
            readline.set_completer_delims(" \t\n()+-*/^<>=!&|,;{}'\"")
            readline.set_completer(self._complete)
            readline.set_history_length(_HISTORY_LINES)
            with suppress(OSError):
                readline.read_history_file(self._history)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._readline:
            with suppress(OSError):
                os.makedirs(os.path.dirname(self._history), mode=0o700, exist_ok=True)
                self._readline.write_history_file(self._history)

    def read(self, prompt: str) -> str | None:
        """The next line, without its end, or None at the end of the input. Raises Unreadable."""
        sys.stdout.flush()
        try:
            line = self._read(prompt)
        except EOFError:
            return None
        self.line_number += 1
        return line

    def _read(self, prompt: str) -> str:
        if self.is_terminal and sys.stdout.isatty():
            try:
                return input(prompt).encode(errors="replace").decode()
            except UnicodeDecodeError as fault:
                return fault.object.decode(errors="replace")
        if self.is_terminal:
            console.say(prompt)
        if not self._split_off:
            try:
                text = self._read_bounded()
            except CompileError as error:
                raise Unreadable(error.diagnostics) from None
            except OSError as error:
                raise Unreadable([Diagnostic("error", str(error.strerror), TYPED)]) from None
            if not text:
                raise EOFError
            self._split_off = normalise(text).removesuffix("\n").split("\n")[::-1]
        return self._split_off.pop()

    def _read_bounded(self) -> str:
        """A line that is too long is skipped. It counts as more spaces than a source may hold."""
        for part in range(_MOST_PARTS):
            try:
                text = self._lines.read()
            except LineTooLong as error:
                if not error.args[0].endswith("\n"):
                    continue
            else:
                if part == 0:
                    return text
            return " " * (MAX_SOURCE_BYTES + 1)
        raise too_large(TYPED)

    def _complete(self, start: str, index: int) -> str | None:
        if index == 0 and not self._readline.get_line_buffer().strip():
            self._matches = ["  "]  # Tab on an empty line indents
        elif index == 0:
            self._matches = sorted({word for word in self._words() if word.startswith(start)})
        return self._matches[index] if index < len(self._matches) else None


def _history_path(language: str) -> str:
    base = os.environ.get("XDG_STATE_HOME", "")
    base = base if os.path.isabs(base) else os.path.expanduser("~/.local/state")
    return os.path.join(
        base if os.path.isabs(base) else os.devnull, "simplc", f"{language}-history"
    )
