"""Compares what a run printed with what it should, and shows the difference."""

from __future__ import annotations

import contextlib
import os
import re

from simplc.base.rendering import printable
from simplc.base.source import decode
from simplc.marking.processes import Outcome
from simplc.marking.suites import Case, Failure

LINES_SHOWN, COLUMNS_SHOWN = 8, 100


def judge(case: Case, outcome: Outcome) -> None:
    """Raise Failure unless the outcome is right, allowing for how the case's file was saved."""
    got = re.sub("\r\n?", "\n", outcome.stdout.decode(errors="surrogateescape"))
    expected = case.expected.decode(errors="surrogateescape")
    if case.exact and outcome.stdout != case.expected:
        with contextlib.suppress(ValueError):  # a program may print what is not text
            expected = decode(case.expected)
    spellings = [expected, expected.replace("\xa0", " ")]
    if not case.exact:
        right = got.strip() in spellings
        expected += "\n"
    elif expected and not expected.endswith("\n"):
        right = got in spellings or got in [spelling + "\n" for spelling in spellings]
        expected += "\n"
    else:
        right = got in spellings
    if outcome.trouble or not (right or outcome.stdout == case.expected):
        first = os.path.commonprefix([expected, got])  # noqa: RUF071 (these are not paths)
        line = max(first.count("\n") - 2, 0)
        column = len(first.rpartition("\n")[2]) - COLUMNS_SHOWN // 2
        column = column if column > COLUMNS_SHOWN // 4 else 0
        shown = excerpt("expected", expected, line, column) + excerpt("got", got, line, column)
        raise Failure(outcome.trouble or "wrong output", *shown, *errors(outcome))


def errors(outcome: Outcome) -> list[str]:
    text = outcome.stderr.decode(errors="surrogateescape")
    return excerpt("stderr", text, width=4 * COLUMNS_SHOWN) if text else []


def excerpt(
    title: str, text: str, first_line: int = 0, first_column: int = 0, width: int = COLUMNS_SHOWN
) -> list[str]:
    """A few lines of `text`, in a form that is safe for a terminal."""
    lines = text.split("\n")
    unfinished = lines[-1] != ""
    if not unfinished:
        lines.pop()
    shown = [f"(from line {first_line + 1})"] if first_line else []
    for line in lines[first_line : first_line + LINES_SHOWN]:
        part = line[first_column : first_column + width]
        part = re.sub("[\udc80-\udcff]", lambda byte: f"\\x{ord(byte[0]) & 255:02x}", part)
        part = f"...{printable(part)}" if first_column else printable(part)
        if len(line) > first_column + width:
            part += "..."
        elif line.endswith(" "):
            part += "(ends with a space)"
        shown.append(part)
    if len(lines) > first_line + LINES_SHOWN:
        shown.append(f"({len(lines) - first_line - LINES_SHOWN} more lines)")
    elif unfinished or not text:
        shown.append("(no line break at the end)" if text else "(nothing)")
    return [f"{title + ':' if row == 0 else '':10}{line}" for row, line in enumerate(shown)]
