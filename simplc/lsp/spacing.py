"""The formatter's result as small edits, which leave an editor's cursor and marks in place."""

import re
from collections.abc import Iterator

from simplc.languages.fixes import Edit
from simplc.languages.scanning import SPACE

_GAP_AND_CHARACTER = re.compile(rf"((?:[\s;,]|{SPACE})*+)(.|\Z)")


def spacing_edits(old: str, new: str) -> Iterator[Edit]:
    """One for each gap that differs. Should anything else differ, the rest is replaced whole."""
    pairs = zip(_GAP_AND_CHARACTER.finditer(old), _GAP_AND_CHARACTER.finditer(new), strict=False)
    for before, after in pairs:
        if before[2] != after[2]:
            yield before.start(), len(old), new[after.start() :]
            return
        if before[1] != after[1]:
            yield *before.span(1), after[1]
