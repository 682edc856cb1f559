"""Cuts a failing program down, keeping only changes after which it still fails."""

import re
import time
from collections.abc import Callable, Iterator

_DEFINITION = r"(?ms)^\S.*?(?=^(?!end\b)[^\s(){}]|\Z)"
_LINE = r".*\n"
_TOKEN = r"\s*(?:\w+|\S)"


def shrink(text: str, fails: Callable[[str], bool], seconds: float = 60) -> str:
    deadline = time.monotonic() + seconds
    for pattern in _DEFINITION, _LINE, _TOKEN:
        pieces = re.findall(pattern, text)
        shrunk = True
        while shrunk:
            shrunk = False
            for start, end, filler in _cuts(len(pieces), fine=pattern == _TOKEN):
                if time.monotonic() > deadline:
                    return "".join(pieces)
                candidate = pieces[:start] + filler + pieces[end:]
                if end <= len(pieces) and fails("".join(candidate)):
                    pieces, shrunk = candidate, True
        text = "".join(pieces)
    return text


def _cuts(count: int, fine: bool) -> Iterator[tuple[int, int, list[str]]]:
    """Ranges to delete or to replace by 0: long ones first, and each length from the back."""
    halves = [count >> n for n in range(1, count.bit_length())]
    for length in range(min(count, 40), 0, -1) if fine else halves:
        for start in range(count - length, -1, -1 if fine else -length):
            yield start, start + length, []
            if fine and length > 1:
                yield start, start + length, [" 0"]
