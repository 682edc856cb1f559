"""What the less obvious operations compute. `csrc/integer.h` holds the integer ones in C.

Those whose time grows faster than the length of their operands charge for it (`metering.py`).
"""

import math

from simplc.ir.failures import CheckFailed
from simplc.ir.metering import charge, product_cost, quadratic_cost
from simplc.ir.types import unsigned, word, wrap

_SMALL = 256  # bits; with an operand this short, a product or a quotient takes linear time


def shift_left(value: int, count: int) -> int:
    return wrap(value << count) if 0 <= count < word().bits else 0


def shift_right(value: int, count: int) -> int:
    return wrap(unsigned(value) >> count) if 0 <= count < word().bits else 0


def trailing_zeros(value: int) -> int:
    return (value & -value).bit_length() - 1 if value else word().bits


def reverse_bits(value: int) -> int:
    return wrap(int(f"{unsigned(value):0{word().bits}b}"[::-1], 2))


def multiply(a: int, b: int) -> int:
    """The exact product."""
    if a.bit_length() > _SMALL and b.bit_length() > _SMALL:
        charge(product_cost(a.bit_length(), b.bit_length()))
    return a * b


def quotient(dividend: int, divisor: int) -> int:
    if (bits := divisor.bit_length()) > _SMALL:
        charge(quadratic_cost(dividend.bit_length() - bits, bits))
    return dividend // divisor if divisor else 0


def remainder(dividend: int, divisor: int) -> int:
    if (bits := divisor.bit_length()) > _SMALL:
        charge(quadratic_cost(dividend.bit_length() - bits, bits))
    return dividend % divisor if divisor else dividend


def gcd(a: int, b: int) -> int:
    charge(quadratic_cost(a.bit_length(), b.bit_length()))
    return math.gcd(a, b)


def saturating_add(a: int, b: int) -> int:
    return min(a + b, word().unsigned_max)


def saturating_multiply(a: int, b: int) -> int:
    current = word()
    if a and b and a.bit_length() + b.bit_length() - 2 >= current.bits:
        return current.unsigned_max
    return min(multiply(a, b), current.unsigned_max)


def multiply_modulo(a: int, b: int, modulus: int) -> int:
    """A modulus of 0 stands for 2^width."""
    return remainder(multiply(a, b), modulus) if modulus else unsigned(multiply(a, b))


def power_modulo(base: int, count: int, modulus: int = 0) -> int:
    """A modulus of 0 stands for 2^width."""
    if (bits := modulus.bit_length() or word().bits) <= _SMALL:
        charge(count.bit_length() * bits >> 13)
        return pow(base, count, modulus or word().modulus)
    result = 1  # `pow` could take an hour, and report nothing
    for digit in f"{count:b}":
        result = multiply_modulo(result, result, modulus)
        if digit == "1":
            result = multiply_modulo(result, base, modulus)
    return result


def geometric_sum(ratio: int, count: int) -> int:
    """1 + ratio + ratio^2 + ..., to `count` terms."""
    total, power = 0, 1
    for digit in f"{unsigned(count):b}":
        total, power = wrap(multiply(total, 1 + power)), wrap(multiply(power, power))
        if digit == "1":
            total, power = wrap(total + power), wrap(multiply(power, ratio))
    return total


def choose(n: int, k: int) -> int:
    if n.bit_length() <= _SMALL:
        return math.comb(n, k)
    ways = 1
    for taken in range(k):
        ways = multiply(ways, n - taken) // (taken + 1)
    return ways


def root(number: int, degree: int) -> int:
    """Rounded down. Of degree 0 it is the number itself."""
    charge(product_cost(number.bit_length(), number.bit_length()))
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
    charge(product_cost(number.bit_length(), number.bit_length()))
    count = 0
    if number >= base > 1:  # start close, since a wide word has many digits
        count = max(int(math.log(number, base)) - 1, 0)
        number //= base**count
    while number >= base > 1:
        number, count = number // base, count + 1
    return count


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
    sign = "-" if number < 0 else ""
    return f"{sign}{digits[0]}.{digits[1:].rstrip('0') or '0'}E{scale}"


def require(holds: int, message: str) -> None:
    if not holds:
        raise CheckFailed(message)
