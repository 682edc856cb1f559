"""Bit streams: conditions that read the next bit of a word in each iteration, and their sums.

Whatever a program does with such conditions, its truth table says which bitwise combination of the
words it has made; the sums then turn into shifts, masks and population counts.
"""

from __future__ import annotations

from functools import reduce

from simplc.base.records import dataclass
from simplc.ir import operations as op
from simplc.ir.types import word
from simplc.optimize.algebra import terms
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.facts import Facts
from simplc.optimize.algebra.rules import apply, le, power_of_two, shr, ule
from simplc.optimize.algebra.terms import ONE, ZERO, Monomial, Number, Symbol, Term, args_of


def _top() -> Term:
    return Number(word().top_bit)


@dataclass(frozen=True)
class Exponent:
    """A shift count of first + k, or of first - k."""

    first: Term
    rising: bool

    @staticmethod
    def read(count: Term, k: Symbol) -> Exponent | None:
        line = terms.linear_in(count, k)
        return Exponent(line[1], line[0] == ONE) if line and line[0] in (ONE, -ONE) else None

    @staticmethod
    def of_power(monomial: Monomial, k: Symbol) -> Exponent | None:
        args = args_of(monomial[0], op.SHL) if len(monomial) == 1 else ()
        return Exponent.read(args[1], k) if args else None

    def exact_if(self, k: Symbol) -> tuple[Term, ...]:
        """What must hold in each iteration for the count not to wrap around."""
        if self.rising and self.first == ZERO:
            return ()
        return (le(0, self.first + k if self.rising else self.first - k),)


def base_of_power(monomial: Monomial, k: Symbol) -> Term | None:
    """The invariant that `monomial` raises to the power k, if it does."""
    args = args_of(monomial[0], op.POW) if len(monomial) == 1 else ()
    return args[0] if args and args[1] == k and k not in args[0].symbols else None


def scaled_power(term: Term, k: Symbol) -> tuple[Term, Exponent] | None:
    """Read `term` as an invariant times a power of two that doubles or halves with k."""
    groups = terms.collect(term, k.symbols)
    if len(groups) != 1:
        return None
    [(monomial, scale)] = groups.items()
    exponent = Exponent.of_power(monomial, k)
    return (scale, exponent) if exponent else None


@dataclass(frozen=True)
class BitStream:
    """Iteration k reads bit `top` - k of `word`, or bit k if there is no `top`.

    Past the end of the word the bits are 0. A `top` other than the sign's is not run past the end.
    """

    word: Term
    top: Term | None

    @staticmethod
    def read(test: Term, k: Symbol) -> Conditional[BitStream, Term] | None:
        """The conditions are on k."""
        if (args := args_of(test, op.LT)) and args[1] == ZERO:
            if (power := scaled_power(args[0], k)) is None:
                return None
            value, shift = power
            if shift.rising:
                stream = BitStream(value * power_of_two(shift.first), _top())
                return Conditional(stream, shift.exact_if(k))
            needs = (*shift.exact_if(k), ule(shift.first, _top()))
            return Conditional(BitStream(shr(value, _top() - shift.first), None), needs)
        args = args_of(test, op.AND)
        shifted = args_of(args[0], op.SHR) if args and args[1] == ONE else ()
        if not shifted or k in shifted[0].symbols:
            return None
        if (place := Exponent.read(shifted[1], k)) is None:
            return None
        if place.rising:
            return Conditional(BitStream(shr(shifted[0], place.first), None), place.exact_if(k))
        needs = (*place.exact_if(k), ule(place.first, _top()))
        return Conditional(BitStream(shifted[0], place.first), needs)

    def from_the_top(self) -> Term:
        """A word whose bits, from the highest down, are the stream."""
        if self.top is None:
            return apply(op.REVERSE, self.word)
        return self.word * power_of_two(_top() - self.top)

    def first_is_highest(self, count: Term) -> Term:
        """The number whose binary digits are the first `count` bits."""
        if self.top is None or self.top == _top():
            within = shr(self.from_the_top(), apply(op.MONUS, word().bits, count))
            return within * power_of_two(apply(op.MONUS, count, word().bits))
        above = shr(self.word, self.top + 1)
        return shr(self.word, self.top + 1 - count) - above * power_of_two(count)

    def first_is_lowest(self, count: Term) -> Term:
        value = self.word if self.top is None else apply(op.REVERSE, self.from_the_top())
        return apply(op.AND, value, power_of_two(count) - 1)

    def ones(self, count: Term) -> Term:
        if self.top is None:
            return apply(op.POPCOUNT, self.first_is_lowest(count))
        limited = apply(op.UMIN, count, word().bits) if self.top == _top() else count
        return apply(op.POPCOUNT, self.first_is_highest(limited))


def combine(streams: dict[Term, BitStream], outcomes: list[Facts]) -> BitStream:
    """The stream that is 1 in the iterations where the tests have one of these outcomes.

    Every outcome has a test that is true, so past the end of the words the result is 0 as well.
    """
    tops = {stream.top for stream in streams.values()}
    words = {t: s.word if len(tops) == 1 else s.from_the_top() for t, s in streams.items()}

    def word_of(outcome: Facts) -> Term:
        decided = {test: truth for test in words if (truth := outcome.truth(test)) is not None}
        literals = [words[test] if truth else ~words[test] for test, truth in decided.items()]
        return reduce(lambda a, b: apply(op.AND, a, b), literals)

    combined = reduce(lambda a, b: apply(op.OR, a, b), map(word_of, outcomes))
    return BitStream(combined, tops.pop() if len(tops) == 1 else _top())
