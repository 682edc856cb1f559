"""Documents, and their printer, after Wadler's "A prettier printer".

A document says where lines may break, and the printer decides where they do. Each group is measured
once beforehand, as in Oppen's printer, so the time is linear however deeply the groups nest.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

from simplc.base.records import dataclass

WIDTH = 80
_LEAST_ROOM = 40  # for code, however far it is indented
_MOST_INDENTATION = 120  # or the text would grow with the square of the nesting
_TOO_WIDE = 10 * (WIDTH + _MOST_INDENTATION)


@dataclass(eq=False, slots=True)
class Line:
    """A line break. In a group that fits on one line it is `flat` instead, unless that is None."""

    flat: str | None


@dataclass(eq=False, slots=True)
class Remark:
    """A comment after code, which takes up no width. A hard line must follow it."""

    lines: list[str]


@dataclass(eq=False, slots=True)
class _Group:
    parts: tuple[Document, ...]
    width: int = 0  # on one line, with whatever follows up to the next place to break


@dataclass(eq=False, slots=True)
class _Nest:
    parts: tuple[Document, ...]
    step: int | None  # or the lines start at the current column


Document: TypeAlias = "str | Line | Remark | _Group | _Nest | list[Document]"
_Step: TypeAlias = "str | Line | Remark | _Group | _Nest | None"  # None ends a group or a nest
_Row: TypeAlias = tuple[str, list[str]]  # a line of code, and the lines of its remark

HARD_LINE = Line(None)


def group(*parts: Document) -> Document:
    """On one line if that fits. Otherwise all its lines break, and inner groups choose anew."""
    return _Group(parts)


def indent(step: int, *parts: Document) -> Document:
    return _Nest(parts, step)


def align(*parts: Document) -> Document:
    """Its further lines start under its first character."""
    return _Nest(parts, None)


def render(document: Document) -> str:
    lines: list[_Row] = []
    words: list[str] = []
    remark: list[str] = []
    margin = column = indentation = 0
    is_flat, outer = False, list[tuple[int, bool]]()
    for step in _measured(document):
        if isinstance(step, str):
            words.append(step)
            column += len(step)
        elif step is None:
            indentation, is_flat = outer.pop()
        elif isinstance(step, _Group):
            outer.append((indentation, is_flat))
            is_flat = is_flat or column + step.width <= max(WIDTH, margin + _LEAST_ROOM)
        elif isinstance(step, _Nest):
            outer.append((indentation, is_flat))
            indentation = column if step.step is None else indentation + step.step
        elif isinstance(step, Remark):
            remark = step.lines
        elif is_flat and step.flat is not None:
            words.append(step.flat)
            column += len(step.flat)
        else:
            lines.append((" " * margin + "".join(words) if words else "", remark))
            words, remark = [], []
            margin = column = min(indentation, _MOST_INDENTATION)
    return "".join(_with_remarks(lines))


def _measured(document: Document) -> list[_Step]:
    """The parts in the order of the text, with the width of each group filled in."""
    steps: list[_Step] = []
    pending: list[Document | None] = [document]
    unclosed: list[_Group | _Nest] = []
    closed: list[_Group] = []  # and no place to break has come since
    position = 0
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            position += len(part)
        elif isinstance(part, list):
            pending += reversed(part)
            continue
        elif part is None:
            if isinstance(ended := unclosed.pop(), _Group):
                closed.append(ended)
        elif isinstance(part, Line):
            while closed:
                closed.pop().width += position
            position += _TOO_WIDE if part.flat is None else len(part.flat)
        elif not isinstance(part, Remark):
            if isinstance(part, _Group):
                part.width = -position
            unclosed.append(part)
            pending += (None, *reversed(part.parts))
        if part != "":
            steps.append(part)
    return steps


def _with_remarks(lines: list[_Row]) -> Iterator[str]:
    """The remarks of neighbouring lines start in one column."""
    start = 0
    while start < len(lines):
        end = start + 1
        while end < len(lines) and _share_a_column(lines[end - 1], lines[end]):
            end += 1
        column = 2 + max([len(code) for code, _ in lines[start:end]])
        for code, remark in lines[start:end]:
            if not remark:
                yield f"{code}\n"
            for each in remark:
                yield f"{code:{column}}{each}\n"
                code = ""
        start = end


def _share_a_column(upper: _Row, lower: _Row) -> bool:
    return len(upper[1]) == 1 and bool(lower[1]) and max(len(upper[0]), len(lower[0])) <= WIDTH
