"""The operations that code may imitate."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from simplc.base.records import dataclass
from simplc.ir import arithmetic
from simplc.ir import operations as op
from simplc.optimize.algebra.rules import apply, eq
from simplc.optimize.algebra.terms import Term
from simplc.optimize.prover import functions
from simplc.optimize.prover.knowledge import TheoryFunction


@dataclass(frozen=True, eq=False)
class Family:
    """An operation, and the values that come with it, such as what is left over."""

    method: str  # for `--explain`
    least: tuple[int | None, ...]  # of each operand; None if any word will do
    values: Callable[..., Sequence[int]]
    terms: Callable[..., Sequence[Term]]
    function: TheoryFunction | None  # that the invariants may speak of
    usual: Callable[..., Sequence[Any]] = lambda *_: ()
    """Each is at least 0 for ordinary operands, on which every imitation is expected to work."""
    modulus: int | None = None  # the operand that the invariants may be congruences by

    @property
    def has_flag(self) -> bool:
        """Whether one of its values says that nothing is left over, or that there is no factor."""
        return self.function not in (None, functions.lcm)


def _with_rest(result: int, rest: int) -> tuple[int, int, bool]:
    return result, rest, not rest


def _root(x: int, k: int) -> Sequence[int]:
    found = arithmetic.root(x, k)
    return _with_rest(found, x - found**k)


def _root_terms(x: Term, k: Term) -> Sequence[Term]:
    found = apply(op.ROOT, x, k)
    rest = x - math.prod([found] * (k.constant - 1), start=found)
    return found, rest, eq(rest, 0)


def _logarithm(x: int, base: int) -> Sequence[int]:
    found = arithmetic.logarithm(x, base)
    return found, base**found, x == base**found


def _logarithm_terms(x: Term, base: Term) -> Sequence[Term]:
    found = apply(op.LOG, x, base)
    below = apply(op.POW, base, found)
    return found, below, eq(below, x)


DIVISION = Family(
    "hardware division",
    (0, 1),
    lambda x, y: _with_rest(*divmod(x, y)),
    lambda x, y: (apply(op.UDIV, x, y), apply(op.UREM, x, y), eq(apply(op.UREM, x, y), 0)),
    functions.quotient,
    lambda x, y: [x - y],
    modulus=1,
)
ROOT = Family("a corrected floating-point root", (0, 2), _root, _root_terms, functions.root)
LOGARITHM = Family(
    "a logarithm", (1, 2), _logarithm, _logarithm_terms, functions.logarithm, lambda x, b: [x - b]
)
GCD = Family(
    "a binary gcd",
    (0, 0),
    lambda x, y: (math.gcd(x, y), math.gcd(x, y) == 1),
    lambda x, y: (apply(op.GCD, x, y), eq(apply(op.GCD, x, y), 1)),
    functions.gcd,
)
LCM = Family(
    "a binary gcd",
    (1, 1),
    lambda x, y: [math.lcm(x, y)],
    lambda x, y: [apply(op.UDIV, x, apply(op.GCD, x, y)) * y],
    functions.lcm,
)
PRODUCT = Family("a multiplication", (None, None), lambda x, y: [x * y], lambda x, y: [x * y], None)
POWER = Family(
    "a power by squaring",
    (None, 0),
    lambda x, y: [op.POW.evaluate(x, y)],
    lambda x, y: [apply(op.POW, x, y)],
    None,
)
MODULAR_PRODUCT = Family(
    "a product of double width",
    (0, 0, 1),
    lambda x, y, m: [x * y % m],
    lambda x, y, m: [apply(op.MULMOD, x, y, m)],
    None,
    lambda x, y, m: [m - x - 1, m - y - 1],
    modulus=2,
)
MODULAR_POWER = Family(
    "a modular power by squaring",
    (0, 0, 1),
    lambda x, y, m: [pow(x, y, m)],
    lambda x, y, m: [apply(op.POWMOD, x, y, m)],
    None,
    lambda x, y, m: [m - x - 1],
    modulus=2,
)
