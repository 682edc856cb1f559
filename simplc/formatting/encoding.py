"""Saves a new text in the way that the old one was saved."""

import re
from collections import Counter

from simplc.base.source import WINDOWS_1252, decode_exactly

_LINE_END = re.compile(r"\r\n|\r|\n")
_UNDEFINED_IN_1252 = re.compile(rb"[\x81\x8d\x8f\x90\x9d]")


def encode_like(original: bytes, text: str) -> bytes:
    """`text`, which holds the characters of `original` in their order, but for white space.

    The encoding stays, and so do a byte-order mark and a final Ctrl-Z. The commonest line end is
    used throughout, or the first of several that are as common.
    """
    old, encoding = decode_exactly(original)
    line_ends = Counter(_LINE_END.findall(old)).most_common(1)
    mark, ending = old[: len(old) - len(old.lstrip("\ufeff"))], old[len(old.rstrip("\x1a")) :]
    new = mark + text.replace("\n", line_ends[0][0] if line_ends else "\n") + ending
    if encoding != WINDOWS_1252:
        return new.encode(encoding)
    # Each byte that stands for no character was read as U+FFFD.
    pieces = zip(new.split("\ufffd"), [*_UNDEFINED_IN_1252.findall(original), b""], strict=True)
    return b"".join(piece.encode(encoding) + byte for piece, byte in pieces)
