"""Diagnostics as text: a first line that editors can jump to, an excerpt, a fix, and notes."""

from __future__ import annotations

import os
import unicodedata

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Protocol, TextIO

    class Message(Protocol):
        """What is shown of a `Diagnostic`, whose module depends on this one."""

        severity: str
        message: str
        file: str
        line: int
        column: int
        excerpt: tuple[str, str, str] | None
        help: str

        @property
        def notes(self) -> Iterable[Message]: ...


_STYLES = {
    "error": "1;31",
    "warning": "1;33",
    "note": "1;36",
    "help": "1;32",
    "gutter": "34",
    "strong": "1",
}
_TAB_WIDTH = 4


def wants_colour(stream: TextIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def render(diagnostics: Iterable[Message], colour: bool = False) -> str:
    """The text to show, in which every line ends with a line break."""
    return "".join(f"{line}\n" for diagnostic in diagnostics for line in _lines(diagnostic, colour))


def printable(text: str) -> str:
    """`text` with what could steer a terminal, or would not show on one, spelt out."""
    if text.isprintable():
        return text
    return "".join([char if char.isprintable() else _spell(char) for char in text])


def _spell(char: str) -> str:
    return " " if unicodedata.category(char) == "Zs" else f"<U+{ord(char):04X}>"


def _lines(diagnostic: Message, colour: bool) -> list[str]:
    def paint(style: str, text: str) -> str:
        return f"\x1b[{_STYLES[style]}m{text}\x1b[0m" if colour else text

    severity, line = diagnostic.severity, diagnostic.line
    place = printable(diagnostic.file) + (f":{line}:{diagnostic.column}:" if line else ":")
    message = paint("strong", printable(diagnostic.message))
    lines = [f"{paint('strong', place)} {paint(severity, f'{severity}:')} {message}"]
    if diagnostic.excerpt:
        before, marked, after = [
            printable(part.replace("\t", " " * _TAB_WIDTH)) for part in diagnostic.excerpt
        ]
        carets = " " * _width(before) + paint(severity, "^" * max(1, _width(marked)))
        lines.append(f"{paint('gutter', f'  {line} |')} {before}{marked}{after}".rstrip())
        lines.append(f"{paint('gutter', ' ' * len(str(line)) + '   |')} {carets}")
    if diagnostic.help:
        lines.append(f"  {paint('help', 'help:')} {printable(diagnostic.help)}")
    for note in diagnostic.notes:
        lines += _lines(note, colour)
    return lines


def _width(text: str) -> int:
    """How many cells of a terminal `text` takes."""
    return sum(
        2 if unicodedata.east_asian_width(char) in "WF" else 1
        for char in text
        if unicodedata.category(char) not in ("Mn", "Me")
    )
