"""The pieces of which messages are made."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeVar

_Row = TypeVar("_Row")

_COMMENT = re.compile("#.*")
_LONGEST_QUOTE = 60
_LONGEST_REWRITE = 240
_LONGEST_LIST = 8


def by_word(rows: dict[str, _Row]) -> dict[str, _Row]:
    """Spreads a table whose keys each list several words, with spaces between them."""
    return {word: row for words, row in rows.items() for word in words.split()}


def quote(code: str, whole: bool = False) -> str:
    """`code` in backticks, on one line, and cut short if it is long.

    Code that is to be copied is wanted `whole`, and is cut only if it is very long.
    """
    longest = _LONGEST_REWRITE if whole else _LONGEST_QUOTE
    shown = code[: 20 * longest]
    if "\n" in shown or not whole:
        shown = " ".join((_COMMENT.sub("", shown) if whole else shown).split())
    return f"`{shown}`" if len(shown) <= longest else f"`{shown[:longest]}...`"


def plural(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count or 'no'} {noun}s"


def wrong_count(callee: str, wanted: int, given: int) -> str:
    return f"{quote(callee)} takes {plural(wanted, 'argument')}, but is given {given or 'none'}"


def listing(names: Sequence[str]) -> str:
    """The names, quoted, as in "`a`, `b` and `c`"."""
    items = [quote(name) for name in names[:_LONGEST_LIST]]
    if len(names) > _LONGEST_LIST:
        items.append(f"{len(names) - _LONGEST_LIST} more")
    return joined(items, "and")


def the(noun: str, names: Sequence[str]) -> str:
    """As in "the variable `a`" or "the variables `a` and `b`"."""
    return f"the {noun if len(names) == 1 else f'{noun}s'} {listing(names)}"


def joined(items: Sequence[str], conjunction: str) -> str:
    """The items, as in "a, b or c"."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def did_you_mean(word: str, candidates: Iterable[str]) -> str:
    """A help line that names the closest candidate, or "" if none is close."""
    match = closest(word, candidates)
    return f"did you mean {quote(match)}?" if match else ""


def closest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate of which `word` is most likely a misspelling. The first one wins a tie."""
    if len(word) > _LONGEST_QUOTE:
        return None
    word = word.casefold()
    letters = set(word)
    best, allowed = None, min((len(word) + 1) // 3, 3)
    for candidate in candidates:
        if abs(len(candidate) - len(word)) > allowed:
            continue
        folded = candidate.casefold()
        if (
            len(letters.difference(folded)) <= allowed
            and (edits := _edits(word, folded)) <= allowed
        ):
            best, allowed = candidate, edits - 1
    return best


def _edits(a: str, b: str) -> int:
    """How many letters must be added, dropped, changed or swapped to turn `a` into `b`."""
    rows = [list(range(len(b) + 1))]
    for i, left in enumerate(a):
        row = [i + 1]
        for j, right in enumerate(b):
            cost = min(rows[i][j] + (0 if left == right else 1), rows[i][j + 1] + 1, row[j] + 1)
            if i and j and left == b[j - 1] and right == a[i - 1]:
                cost = min(cost, rows[i - 1][j - 1] + 1)
            row.append(cost)
        rows.append(row)
    return rows[-1][-1]
