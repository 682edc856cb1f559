"""The types of IR values, and how 64-bit integers behave."""

from enum import Enum

INT_MIN = -(2**63)
INT_MAX = 2**63 - 1
UINT_MAX = 2**64 - 1

Datum = int | float | str
"""A run-time value as Python holds it. Integers are always in the signed range."""


class Type(Enum):
    INT = "int"  # 64 bits, two's complement; truth values are 0 and 1
    FLOAT = "float"  # an IEEE double
    TEXT = "text"  # immutable, and encodable as UTF-8; may hold NUL


def wrap(number: int) -> int:
    """The signed 64-bit integer congruent to `number` modulo 2^64."""
    return ((number - INT_MIN) & UINT_MAX) + INT_MIN


def unsigned(number: int) -> int:
    """The unsigned 64-bit integer congruent to `number` modulo 2^64."""
    return number & UINT_MAX
