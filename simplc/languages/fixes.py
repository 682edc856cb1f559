"""Advice that carries the edits which it proposes, so that a program can follow it."""

import re
from collections.abc import Iterable, Iterator
from typing import Protocol

from simplc.languages.wording import closest, quote

Edit = tuple[int, int, str]
"""Where a stretch of the source starts and ends, and the text to put there."""

_WORD = re.compile(r"\w\w")


class _Place(Protocol):
    start: int
    end: int


class Fix:
    """A line of help, and the edits that follow it. They do not overlap, and are made together."""

    __slots__ = ("edits", "help", "others")

    def __init__(self, help: str, *edits: Edit) -> None:
        self.help = help
        self.edits = list(edits)
        self.others: list[Fix] = []  # to try in its place, should it not work


Help = str | Fix


def first_that_works(fixes: Iterable[Fix]) -> Fix:
    first, *others = fixes
    first.others = others
    return first


def replace(where: _Place, text: str) -> Edit:
    return where.start, where.end, text


def delete(where: _Place) -> Edit:
    return where.start, where.end, ""


def insert(offset: int, text: str) -> Edit:
    return offset, offset, text


def write(where: _Place, text: str, lead: str = "write") -> Fix:
    return Fix(f"{lead} {quote(text, whole=True)}", replace(where, text))


def remove(where: _Place) -> Fix:
    return Fix("remove it", delete(where))


def respell(where: _Place, word: str, candidates: Iterable[str]) -> Help:
    """Proposes the candidate that is closest to `word`, or is "" if none is close."""
    match = closest(word, candidates)
    return Fix(f"did you mean {quote(match)}?", replace(where, match)) if match else ""


def tidied(text: str, edits: Iterable[Edit]) -> Iterator[Edit]:
    """The edits in order, so that no words run together and no gaps are left.

    Of two that overlap, the wider is kept. Two insertions in one place keep their order.
    """
    ordered, done = sorted(edits, key=lambda e: (e[0], e[1] > e[0], -e[1])), 0
    starts = {start for start, _, _ in ordered}
    for start, end, new in ordered:
        if start < done:
            continue
        before, after = text[max(start - 1, 0) : start], text[end : end + 1]
        if new:
            new = _separator(before, new[0]) + new + _separator(new[-1], after)
        elif _separator(before, after):
            new = " "
        elif after == " " and before in ("", " ", "(", "\n") and end not in starts:
            if text[end + 1 : end + 2].strip():
                end += 1
        elif not after.strip() or after == ")":
            start = done + len(text[done:start].rstrip(" \t"))
            if after == "\n" and start > done and text[start - 1] == "\n":
                start -= 1
        yield start, end, new
        done = end


def spliced(text: str, edits: Iterable[Edit], start: int = 0, end: int | None = None) -> str:
    """The text from `start` to `end`, after edits that are in order."""
    pieces = []
    for first, last, new in edits:
        pieces += [text[start:first], new]
        start = last
    return "".join([*pieces, text[start:end]])


def _separator(left: str, right: str) -> str:
    """A space, if the two characters would otherwise be one word."""
    return " " if _WORD.match(left + right) else ""
