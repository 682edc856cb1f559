"""Between offsets in a `Source` and an editor's positions, which count from 0 in code units."""

import re
from bisect import bisect_right
from itertools import accumulate, islice

_LINE_END = re.compile(r"\r\n|\r|\n")  # the only ones, for the protocol and for `Source`
_LINE = re.compile(rf"([^\r\n]*)(?:{_LINE_END.pattern}|\Z)")
ENCODINGS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    """`text` is the editor's, with the line ends and the byte-order mark that a source lacks."""

    def __init__(self, text: str, encoding: str = "utf-16") -> None:
        self._encoding = encoding
        unmarked = text.lstrip("\ufeff")
        self._mark = _width(text[: len(text) - len(unmarked)], encoding)
        self._lines = _LINE_END.split(unmarked.rstrip("\x1a"))
        self.text = "\n".join(self._lines)
        """The text as the compiler reads it, to which offsets refer."""
        self._starts = [0, *accumulate(len(line) + 1 for line in self._lines[:-1])]
        self.line_end = first[0] if (first := _LINE_END.search(text)) else "\n"

    def position(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._starts, offset) - 1
        before = self._lines[line][: offset - self._starts[line]]
        return line, _width(before, self._encoding) + (0 if line else self._mark)

    def offset(self, line: int, character: int) -> int:
        """A place within a character means its start, and one past a line's end means that end."""
        if line >= len(self._lines):
            return len(self.text)
        units = character - (0 if line else self._mark)
        return self._starts[line] + _column(self._lines[line], units, self._encoding)

    def of_column(self, line: int, column: int) -> int:
        """The offset of a place as the compiler gives it: from 1, in characters, or 0 for none."""
        return self._starts[line - 1] + column - 1 if line else 0


def editor_offset(text: str, line: int, character: int, encoding: str) -> int:
    """As `Positions.offset`, but in the editor's own text, to which its changes apply."""
    found = next(islice(_LINE.finditer(text), line, None), None)
    return found.start() + _column(found[1], character, encoding) if found else len(text)


def _column(line: str, units: int, encoding: str) -> int:
    """How many of its characters fit in so many code units."""
    columns = range(1, min(len(line), units) + 1)
    return bisect_right(columns, units, key=lambda n: _width(line[:n], encoding))


def _width(text: str, encoding: str) -> int:
    if text.isascii():
        return len(text)
    codec, unit = ENCODINGS[encoding]
    return len(text.encode(codec, "surrogatepass")) // unit
