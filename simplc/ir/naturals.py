"""Natural numbers as text, at any length, and as a program reads them from standard input."""

from simplc.ir.failures import BadInput, CheckFailed
from simplc.ir.metering import charge, quadratic_cost
from simplc.ir.types import word

MOST_BITS = 1 << 17
"""Of a number under `--big`."""
WIDEST = MOST_BITS + 1
"""The word that holds just those numbers, and a sign."""
LIMIT_OF_BIG = f"2^{MOST_BITS} - 1 (the limit of --big)"

_SHORT = 600  # digits; Python's limit on conversions cannot be set below this


def format_integer(number: int) -> str:
    if number.bit_length() < 3 * _SHORT:
        return str(number)
    from decimal import Decimal

    charge(quadratic_cost(number.bit_length(), number.bit_length()))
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
    charge(quadratic_cost(3 * half, 3 * half))
    return _parse(digits[:-half]) * scale + _parse(digits[-half:])


def read_natural(line: str) -> int:
    """The number on a line of input, which is "" if the input has ended.

    It may start with a byte-order mark. `sl_read` in csrc/executable.h accepts the same lines.
    """
    digits = line.removeprefix("\ufeff").lstrip(" \t").rstrip(" \t\r\n")
    if not (digits.isascii() and digits.isdigit()):
        found = "this line of input is not one" if line else "the input has ended"
        raise BadInput(f"`INPUT` needs a natural number, but {found}")
    if (value := parse_natural(digits, word().max)) is None:
        limit = f", past {LIMIT_OF_BIG}" if word().is_wide else ""
        raise CheckFailed(f"overflow: the input is too large{limit}")
    return value
