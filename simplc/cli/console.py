"""The command's standard streams. Standard output carries the result and nothing else."""

from __future__ import annotations

import io
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from simplc.base.diagnostics import Diagnostic


class Failed(Exception):
    """Ends the command with status 1. Without `diagnostics`, there is no more to say."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        self.diagnostics = list(diagnostics)


def prepare() -> None:
    """Output is UTF-8 with plain line ends on any system, as an executable's is."""
    if sys.stdout is None:  # it was closed, and so writing to it must fail
        sys.stdout = open(os.open(os.devnull, os.O_RDONLY), "w")  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="surrogateescape", newline="\n")


def abandon_output() -> None:
    """Drop what could not be written, or Python would try again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def say(text: str) -> None:
    if sys.stderr is None:
        return
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except OSError:
        sys.stderr = None  # there is nobody left to tell


def is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def show(diagnostics: list[Diagnostic]) -> None:
    if diagnostics:
        from simplc.base.rendering import render, wants_colour

        say(render(diagnostics, is_terminal() and wants_colour(sys.stderr)))


def complain(message: str, place: str = "simplc", severity: str = "error") -> None:
    """Show a message that has no excerpt. Its lines after the first are shown as they are."""
    from simplc.base.diagnostics import Diagnostic
    from simplc.base.rendering import printable

    first, *details = message.split("\n")
    show([Diagnostic(severity, first, place)])
    say("".join(f"{printable(line.expandtabs())}\n" for line in details))
