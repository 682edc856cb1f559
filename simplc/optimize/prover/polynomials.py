"""Polynomials with exact integer coefficients.

An unknown is a prime, and a monomial is the product of its unknowns. So monomials multiply, divide
and compare as numbers do, and the monomial 1 marks the constant part.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cache, lru_cache

from simplc.optimize.budget import TooComplex, spend

_MOST_PRODUCTS = 400
_LARGEST_MONOMIAL = 2**200  # substituting one power into another multiplies their degrees
_SIEVE = 4000


class Poly(dict[int, int]):
    """From monomial to coefficient, which is never 0. It is not changed once it is built."""

    __slots__ = ()

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def plus(self, other: Mapping[int, int], times: int = 1, monomial: int = 1) -> Poly:
        """self + times * monomial * other."""
        total = Poly(self)
        for own, coefficient in other.items():
            own *= monomial
            if collected := total.get(own, 0) + times * coefficient:
                total[own] = collected
            else:
                total.pop(own, None)
        return total

    def __add__(self, other: Poly | int) -> Poly:
        return self.plus({1: other} if isinstance(other, int) else other)

    def __sub__(self, other: Poly | int) -> Poly:
        return self.plus({1: other} if isinstance(other, int) else other, -1)

    def __rsub__(self, other: int) -> Poly:
        return constant(other).plus(self, -1)

    def __neg__(self) -> Poly:
        return Poly({monomial: -coefficient for monomial, coefficient in self.items()})

    def __invert__(self) -> Poly:
        """The negation of `0 <= self`: a polynomial that is at least 0 just when `self` is not."""
        return -1 - self

    def __mul__(self, other: Poly | int) -> Poly:
        if isinstance(other, int):
            return ZERO.plus(self, other)
        if len(self) * len(other) > _MOST_PRODUCTS:
            raise TooComplex
        spend(1 + len(self) * len(other) // 4)
        product = ZERO
        for monomial, coefficient in other.items():
            product = product.plus(self, coefficient, monomial)
        return product

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Poly:
        return math.prod([self] * exponent, start=ONE)

    @property
    def number(self) -> int | None:
        """Its value, if it has no unknowns."""
        return self.get(1, 0) if not self or (len(self) == 1 and 1 in self) else None

    @property
    def is_unknown(self) -> bool:
        return list(self.values()) == [1] and len(factors(max(self))) == 1

    @property
    def unknowns(self) -> list[int]:
        return sorted({unknown for monomial in self for unknown in factors(monomial)})

    def mentions(self, unknown: int) -> bool:
        return math.prod(self) % unknown == 0

    def content(self) -> tuple[int, int]:
        """The largest coefficient and monomial that divide all of its terms."""
        return math.gcd(*self.values()), math.gcd(*self)

    def without(self, coefficient: int, monomial: int = 1) -> Poly:
        """Divided by a term that divides all of its own."""
        return Poly({m // monomial: c // coefficient for m, c in self.items()})

    def substitute(self, value_of: Callable[[int], Poly | None]) -> Poly:
        """`value_of` gives None for an unknown that stays."""
        spend(1 + len(self))
        total = ZERO
        for monomial, coefficient in self.items():
            product, kept = ONE, 1
            for unknown in factors(monomial):
                if (value := value_of(unknown)) is None:
                    kept *= unknown
                else:
                    product = value if product is ONE else product * value
            total = total.plus(product, coefficient, kept)
        return total

    def at(self, values: Mapping[int, int]) -> int:
        return sum(c * math.prod([values[u] for u in factors(m)]) for m, c in self.items())

    def __repr__(self) -> str:
        names = {m: "".join(f"*x{_primes().index(u)}" for u in factors(m)) for m in self}
        return " ".join(f"{c:+}{names[m]}" for m, c in self.items()) or "0"


def constant(value: int) -> Poly:
    return Poly({1: value} if value else {})


def term(monomial: int) -> Poly:
    return Poly({monomial: 1})


ZERO, ONE = constant(0), constant(1)


def nth_unknown(index: int) -> int:
    if index >= len(_primes()):
        raise TooComplex
    return _primes()[index]


@cache
def _primes() -> list[int]:
    composite = {n * k for n in range(2, math.isqrt(_SIEVE) + 1) for k in range(n, _SIEVE // n + 1)}
    return [n for n in range(2, _SIEVE) if n not in composite]


@lru_cache(4096)
def factors(monomial: int) -> tuple[int, ...]:
    if monomial == 1:
        return ()
    if monomial > _LARGEST_MONOMIAL:
        raise TooComplex
    least = next(prime for prime in _primes() if monomial % prime == 0)
    return (least, *factors(monomial // least))


def divide(dividend: Poly, divisor: Poly, *, rounding: bool = False) -> tuple[Poly, Poly]:
    """(q, r) with dividend = q * divisor + r. Only with `rounding` is a coefficient split."""
    if not divisor:  # even a positive one may turn out to be 0, on a path that cannot be taken
        return ZERO, dividend
    lead = max(divisor)
    quotient = ZERO
    while True:
        spend(2)
        for monomial in sorted(dividend, reverse=True):
            times, left = divmod(dividend[monomial], divisor[lead])
            if times and monomial % lead == 0 and (rounding or not left or monomial == 1):
                quotient = quotient.plus(ONE, times, monomial // lead)
                dividend = dividend.plus(divisor, -times, monomial // lead)
                break
        else:
            return quotient, dividend


def tighten(inequality: Poly) -> Poly:
    """The same `0 <= inequality` over the integers, divided by its common factor and rounded."""
    common = math.gcd(*[c for monomial, c in inequality.items() if monomial != 1])
    if common < 2:
        return inequality
    return Poly({monomial: c // common for monomial, c in inequality.items() if c // common})
