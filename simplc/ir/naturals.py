"""Natural numbers as text, at any length, and as a program reads them from standard input."""

import sys

MOST_BITS = 1 << 17
"""Of a number that `--big` must handle."""
WIDEST = 2 * MOST_BITS
LIMIT_OF_BIG = f"2^{MOST_BITS} (the limit of --big)"

_SHORT = 600  # digits; however it is set, Python converts that many


class InputError(ValueError):
    """Its message has the form of a `require`'s."""


def format_integer(number: int) -> str:
    if number.bit_length() < 3 * _SHORT:
        return str(number)
    from decimal import Decimal

    return str(Decimal(number))


def parse_natural(digits: str, limit: int) -> int | None:
    """The number that `digits` spells, or None if it is above `limit`. Quick at any length."""
    digits = digits.lstrip("0") or "0"
    if 3 * (len(digits) - 1) > limit.bit_length():
        return None
    value = _parse(digits)
    return value if value <= limit else None


def _parse(digits: str) -> int:
    if len(digits) <= _SHORT:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return _parse(digits[:-half]) * scale + _parse(digits[-half:])


def _read_line() -> str:
    if input.__module__ == "builtins":
        return sys.stdin.readline() if sys.stdin else ""
    try:  # a notebook has no standard input, and replaces `input` with one that asks its user
        return f"{input()}\n"
    except (EOFError, NotImplementedError):
        return ""


def read_natural(place: str, limit: int) -> int:
    """From the next line. `place` is that of the `INPUT`, as `LINE:COLUMN`."""
    sys.stdout.flush()
    try:
        line = _read_line()
    except (OSError, UnicodeError):
        line = "?"
    digits = line.strip(" \t\r\n")
    if not (digits.isascii() and digits.isdigit()):
        found = "this line of input is not one" if line else "the input has ended"
        raise InputError(f"{place}: error: `INPUT` needs a natural number, but {found}")
    if (value := parse_natural(digits, limit)) is None:
        raise OverflowError(f"{place}: error: overflow: the input is too large")
    return value
