"""What the less obvious operations compute. `csrc/integer.h` holds the integer ones in C."""

import math

from simplc.ir.failures import CheckFailed
from simplc.ir.types import unsigned, word, wrap


def shift_left(value: int, count: int) -> int:
    return wrap(value << count) if 0 <= count < word().bits else 0


def shift_right(value: int, count: int) -> int:
    return wrap(unsigned(value) >> count) if 0 <= count < word().bits else 0


def trailing_zeros(value: int) -> int:
    return (value & -value).bit_length() - 1 if value else word().bits


def reverse_bits(value: int) -> int:
    return wrap(int(f"{unsigned(value):0{word().bits}b}"[::-1], 2))


def quotient(dividend: int, divisor: int) -> int:
    return wrap(unsigned(dividend) // unsigned(divisor)) if divisor else 0


def remainder(dividend: int, divisor: int) -> int:
    return wrap(unsigned(dividend) % unsigned(divisor)) if divisor else dividend


def geometric_sum(ratio: int, count: int) -> int:
    """1 + ratio + ratio^2 + ..., to `count` terms."""
    total, power = 0, 1
    for digit in f"{unsigned(count):b}":
        total, power = wrap(total * (1 + power)), wrap(power * power)
        if digit == "1":
            total, power = wrap(total + power), wrap(power * ratio)
    return total


def root(number: int, degree: int) -> int:
    """Rounded down. Of degree 0 it is the number itself."""
    if degree < 3:
        return math.isqrt(number) if degree == 2 else number
    if (half := number.bit_length() // degree // 2) > 32:
        # On a wide word: Newton's method, down from just above the root of the upper half.
        found = root(number >> half * degree, degree) + 1 << half
        while (less := ((degree - 1) * found + number // found ** (degree - 1)) // degree) < found:
            found = less
        return found
    found = 0
    for place in reversed(range(-(-number.bit_length() // degree))):
        if (found | 1 << place) ** degree <= number:
            found |= 1 << place
    return found


def logarithm(number: int, base: int) -> int:
    """Rounded down, and 0 where it is not defined."""
    count = 0
    if number >= base > 1:  # start close, since a wide word has many digits
        count = max(int(math.log(number, base)) - 1, 0)
        number //= base**count
    while number >= base > 1:
        number, count = number // base, count + 1
    return count


def saturate(number: int) -> int:
    return wrap(min(number, word().unsigned_max))


def divide(dividend: float, divisor: float) -> float:
    """IEEE division, where Python's raises."""
    if divisor != 0:
        return dividend / divisor
    return dividend * math.copysign(math.inf, divisor)


def power(base: float, exponent: float) -> float:
    """C's `pow`, where Python's raises. Squares and square roots are correctly rounded."""
    if exponent == 2:
        return base * base
    if exponent == 0.5 and base > 0:
        return math.sqrt(base)
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        if base < 0 and not exponent.is_integer():
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def format_float(number: float) -> str:
    """The shortest digits that read back, laid out as Java does."""
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "Infinity" if number > 0 else "-Infinity"
    if number == 0 or 1e-3 <= abs(number) < 1e7:
        return repr(number)
    mantissa, _, exponent = repr(abs(number)).partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits = (whole + fraction).lstrip("0")
    scale = int(exponent or 0) + len(digits) - len(fraction) - 1
    return f"{'-' * (number < 0)}{digits[0]}.{digits[1:].rstrip('0') or '0'}E{scale}"


def require(holds: int, message: str) -> None:
    if not holds:
        raise CheckFailed(message)
