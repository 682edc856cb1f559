"""The types of IR values, and the word in which its integers wrap.

Programs run on a word of 64 bits. The operations, the interpreter and the optimiser ask `word()`
for the width, so that they serve `--big` at a larger one, and can be checked on every input at a
smaller one.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum

Datum = int | float | str
"""A run-time value as Python holds it. Integers are always in the signed range."""


class Type(Enum):
    INT = "int"  # one word, two's complement; truth values are 0 and 1
    FLOAT = "float"  # an IEEE double
    TEXT = "text"  # immutable, and encodable as UTF-8; may hold NUL


class Word:
    __slots__ = ("bits", "half", "is_wide", "max", "min", "modulus", "top_bit", "unsigned_max")

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.is_wide = bits > 64  # no machine has it, so its programs are only interpreted
        self.top_bit = bits - 1  # the sign's position
        self.modulus = 1 << bits
        self.min = -(1 << self.top_bit)
        self.max = ~self.min
        self.half = 1 << bits - 2  # of the natural numbers; two below it add up without wrapping
        self.unsigned_max = self.modulus - 1


_MACHINE_WORD = Word(64)
INT_MIN, INT_MAX = _MACHINE_WORD.min, _MACHINE_WORD.max
"""The limits of the source languages, and of the C."""

_current_word = ContextVar("word", default=_MACHINE_WORD)
word = _current_word.get


@contextmanager
def word_width(bits: int) -> Iterator[None]:
    """Interpret and optimise at another width, of at least 4 bits. Constants must fit it."""
    token = _current_word.set(Word(bits))
    try:
        yield
    finally:
        _current_word.reset(token)


def wrap(number: int) -> int:
    """The signed word that is congruent to `number`."""
    current = word()
    if current.min <= number <= current.max:
        return +number  # and not a bool
    return ((number - current.min) & current.unsigned_max) + current.min


def unsigned(number: int) -> int:
    """The unsigned word that is congruent to `number`."""
    return number & word().unsigned_max
