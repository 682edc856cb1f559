"""Interval arithmetic: what each operation's result can be, given what its arguments can be.

An interval here is of true integers. A word is "in" it if it is congruent to a member, so
one interval serves both the signed and the unsigned reading.
"""

from collections.abc import Callable, Sequence

from simplc.ir import arithmetic
from simplc.ir import operations as op
from simplc.ir.arithmetic import quotient
from simplc.ir.types import word
from simplc.optimize.algebra.terms import Interval

# The two ways to read a word as a number.
SIGNED, UNSIGNED = 1, 0


def everything(signedness: int = SIGNED) -> Interval:
    current = word()
    return (current.min, current.max) if signedness == SIGNED else (0, current.unsigned_max)


def excess(interval: Interval, signedness: int) -> int | None:
    """The multiple of the modulus to take from all of `interval` to fit a word, if one will do."""
    current = word()
    least = current.min if signedness == SIGNED else 0
    turns = (interval[0] - least) >> current.bits
    return turns << current.bits if turns == (interval[1] - least) >> current.bits else None


def read_as(interval: Interval, signedness: int) -> Interval:
    shift = excess(interval, signedness)
    if shift is None:
        return everything(signedness)
    return interval[0] - shift, interval[1] - shift


def narrow(interval: Interval, arc: Interval) -> Interval:
    """The hull of the members of `interval` that are congruent to a member of `arc`."""
    low, high = interval
    length, modulus = arc[1] - arc[0], word().modulus
    if (past := (low - arc[0]) % modulus) > length:
        low += modulus - past
    if (past := (high - arc[0]) % modulus) > length:
        high -= past - length
    # No member at all means unreachable code, where any answer will do.
    return (low, high) if low <= high else interval


def hull(a: Interval, b: Interval) -> Interval:
    return min(a[0], b[0]), max(a[1], b[1])


def multiply(a: Interval, b: Interval) -> Interval:
    for factor, other in (a, b), (b, a):
        spread, largest = factor[1] - factor[0], max(-other[0], other[1])
        if spread and largest and spread.bit_length() + largest.bit_length() - 2 >= word().bits:
            return everything()  # found without the products, which are slow on a wide word
    corners = [arithmetic.multiply(x, y) for x in a for y in b]
    return min(corners), max(corners)


def _all_ones(a: Interval, b: Interval) -> int:
    return (1 << max(a[1], b[1]).bit_length()) - 1


def _shift_left(a: Interval, count: Interval) -> Interval:
    return (a[0] << count[0], a[1] << count[1]) if count[1] < word().bits else everything()


def _rising(function: Callable[[int, int], int]) -> Callable[[Interval, Interval], Interval]:
    return lambda a, b: (function(a[0], b[0]), function(a[1], b[1]))


def _below_modulus(a: Interval, b: Interval, modulus: Interval) -> Interval:
    return 0, modulus[1] - 1 if modulus[0] else word().unsigned_max


_UNSIGNED_OPERATIONS: dict[op.Operation, Callable[..., Interval]] = {
    op.AND: lambda a, b: (0, min(a[1], b[1])),
    op.OR: lambda a, b: (max(a[0], b[0]), _all_ones(a, b)),
    op.XOR: lambda a, b: (0, _all_ones(a, b)),
    op.SHL: _shift_left,
    op.SHR: lambda a, count: (a[0] >> count[1], a[1] >> count[0]),
    op.CLZ: lambda a: (word().bits - a[1].bit_length(), word().bits - a[0].bit_length()),
    op.CTZ: lambda a: (0, a[1].bit_length() - 1 if a[0] else word().bits),
    op.POPCOUNT: lambda a: (min(a[0], 1), a[1].bit_length()),
    op.UDIV: lambda a, b: (quotient(a[0], b[1]) if b[0] else 0, quotient(a[1], max(b[0], 1))),
    op.UREM: lambda a, b: (0, min(a[1], b[1] - 1) if b[0] else a[1]),
    op.DOUBLINGS: lambda a, limit: (0, quotient(limit[1], max(a[0], 1)).bit_length()),
    op.UMIN: _rising(min),
    op.MONUS: lambda a, b: (max(a[0] - b[1], 0), max(a[1] - b[0], 0)),
    op.GCD: lambda a, b: (min(max(a[0], b[0]), 1), max(a[1], b[1])),
    op.ROOT: lambda a, degree: (min(a[0], 1), arithmetic.root(a[1], 2) if degree[0] > 1 else a[1]),
    op.LOG: lambda a, base: (0, max(a[1].bit_length() - 1, 0)),
    op.MULMOD: _below_modulus,
    op.POWMOD: _below_modulus,
    op.SATURATING_ADD: _rising(arithmetic.saturating_add),
    op.SATURATING_MUL: _rising(arithmetic.saturating_multiply),
}


def of_result(operation: op.Operation, args: Callable[[int], Sequence[Interval]]) -> Interval:
    """`args` gives the intervals of the arguments in the reading that it is asked for."""
    if operation is op.SPAN:
        low, high = args(SIGNED)
        return max(high[0] - low[1], 0), max(high[1] - low[0], 0)
    transfer = _UNSIGNED_OPERATIONS.get(operation)
    return transfer(*args(UNSIGNED)) if transfer else everything()
