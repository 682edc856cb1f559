"""What a proof assumes of the inputs, which becomes the guard of its closed form.

That is the domain of the guess, and the *limits* that keep values from wrapping. The limits are not
guessed. Where the proof needs a value to stay below some huge number, the simplex says what sum of
the inputs that value is at most, and that sum is limited instead.
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import mul

from simplc.ir import operations as op
from simplc.ir.metering import charge, product_cost
from simplc.ir.types import word
from simplc.optimize.algebra.rules import apply, le, lt, ule, ult, umax
from simplc.optimize.algebra.terms import FALSE, Term
from simplc.optimize.algebra.terms import ONE as UNIT
from simplc.optimize.algebra.terms import ZERO as NOTHING
from simplc.optimize.invariants import families
from simplc.optimize.invariants.features import Features, SymbolicFeatures
from simplc.optimize.invariants.guessing import Guess
from simplc.optimize.invariants.semantics import Unproved
from simplc.optimize.invariants.tracing import State
from simplc.optimize.prover import functions
from simplc.optimize.prover.knowledge import Knowledge
from simplc.optimize.prover.polynomials import ZERO, Poly, factors, term
from simplc.optimize.prover.simplex import Row

_STEPS_TO_SPARE_A_LIMIT = 3000


class Precondition:
    """Each limit is a polynomial in natural numbers, which is at least 0."""

    def __init__(self, guess: Guess, domain: Sequence[Poly], samples: Sequence[State]) -> None:
        self._guess, self.domain = guess, domain
        self._features = features = Features(list(zip(*samples, strict=True)))
        natural = [x for x in features.given if any(x + low in domain for low in (0, -1, -2))]
        function, sizes = guess.family.function, guess.sizes
        is_search = guess.family is not families.GCD
        self._largest = features.apply(functions.maximum, *sizes) if len(sizes) > 1 else None
        self._result = features.apply(function, *guess.operands) if function and is_search else None
        self._sizes = [*natural, *filter(None, [self._largest, self._result])]
        self._found: list[Poly] = []
        self.inputs: list[Poly] = []

    def begin(self, known: Knowledge) -> None:
        """Makes the inputs of a new proof, and assumes what is known of them."""
        self._found, self.inputs = [], [known.fresh() for _ in self._features.given]
        for x in self.inputs:
            known.assume(x - word().min)
            known.assume(word().max - x)
        view = self._view(known)
        for poly in self.domain:
            known.assume(view(poly))
        for size in self._sizes:
            view(size)

    def require(self, known: Knowledge, goal: Poly) -> None:
        if not (known.proves_linearly(goal) or self.secures(known, goal, may_exclude_samples=True)):
            raise Unproved

    def secures(self, known: Knowledge, goal: Poly, may_exclude_samples: bool = False) -> bool:
        """Whether `goal` is at least 0, perhaps under a new limit."""
        is_about_range = max(map(abs, known.normal(goal).values()), default=0) >> word().bits // 4
        if not is_about_range:
            return known.proves(goal)
        for limit in self._found:
            known.assume(self._view(known)(limit))
        if not known.proves(goal, _STEPS_TO_SPARE_A_LIMIT):
            richer = known.with_products_for(goal := known.normal(goal))
            if not (
                richer.proves_linearly(goal)
                or self._add_limit(known, richer, goal, may_exclude_samples)
            ):
                return False
        known.assume(goal)
        return True

    def _add_limit(self, known: Knowledge, richer: Knowledge, goal: Poly, only_some: bool) -> bool:
        new = self._enough_for(richer, goal)
        if new is None or not self._admits_samples(new, only_some):
            return False
        # It is recorded first, since assuming it may show that this path is not taken.
        self._found = [old for old in self._found if not _implies(new, old)] + [new]
        for each in known, richer:
            each.assume(self._view(each)(new))
        return richer.proves(goal)

    def _view(self, known: Knowledge) -> SymbolicFeatures:
        return SymbolicFeatures(self._features, known, self.inputs)

    def _admits_samples(self, limit: Poly, only_some: bool) -> bool:
        """Whether enough of the samples keep `limit`, since the rest would take the fallback."""
        column = self._features.column(limit)
        share = min(word().bits, 32) / 64 if only_some or word().bits < 32 else 1
        return sum(value >= 0 for value in column) >= len(column) * share

    def _enough_for(self, known: Knowledge, goal: Poly) -> Poly | None:
        view = self._view(known)
        values = {size: known.normal(view(size)) for size in self._sizes}
        names = {max(value): size for size, value in values.items() if value.is_unknown}
        if all(unknown in names for unknown in goal.unknowns):
            return goal.substitute(names.get)
        upper_bound = self._upper_bound(known, -goal)
        if upper_bound is not None and upper_bound.number is None:
            return -upper_bound
        limit = ZERO
        products = [whole for _, whole in functions.applications(known, functions.product)]
        for whole in [*reversed(products), *map(term, goal)]:
            lead = max(whole, default=1)
            times = goal.get(lead, 0) // whole.get(lead, 1)
            if not times or len(factors(lead)) < 2 or not all(m in goal for m in whole if m != 1):
                continue
            if times < 0:
                if (upper_bound := self._upper_bound_of_product(known, whole)) is None:
                    return None
                limit += upper_bound * times
            goal -= whole * times
        upper_bound = self._upper_bound(known, -goal)
        return None if upper_bound is None else limit - upper_bound

    def _upper_bound_of_product(self, known: Knowledge, whole: Poly) -> Poly | None:
        """The product of the bounds of two natural factors. It is added to what is known."""
        ways = [args for args, p in functions.applications(known, functions.product) if p == whole]
        if len(whole) == 1 and max(whole) not in whole.unknowns:
            ways += [(term(unknown), whole.without(1, unknown)) for unknown in whole.unknowns]

        def bound_of(factor: Poly) -> Poly | None:
            linear = self._upper_bound(known, factor)
            return self._upper_bound_of_product(known, factor) if linear is None else linear

        for parts in ways:
            if all(map(known.proves, parts)):
                first, second = map(bound_of, parts)
                if first is not None and second is not None:
                    known.assume(self._view(known)(first * second) - whole)
                    return first * second
        return None

    def _upper_bound(self, known: Knowledge, poly: Poly) -> Poly | None:
        """A linear function of the sizes that `poly` is sure not to pass."""
        view, beyond = self._view(known), word().modulus << word().bits // 2
        # Cap each size, and see which caps the resulting bound on the polynomial uses.
        small = word().max >> word().bits // 4
        caps = {self._largest: small * 3 // 2, self._result: small * 5 // 4}
        if self._guess.family is families.ROOT:
            caps[self._result] = small // 2
        rows = [Row(caps.get(size, small) - known.normal(view(size))) for size in self._sizes]
        simplex = known.simplex()
        if (bound := simplex.extended(rows).upper_bound(poly, beyond)) is None:
            return None
        weights = [bound.weights.get(len(simplex.rows) + i, 0) for i in range(len(rows))]
        if max(weights, default=0) >= word().half:  # from a product with a bound of the word
            return None
        linear = sum(map(mul, self._sizes, weights), ZERO)
        offset = known.upper_bound(poly - view(linear), beyond)
        return None if offset is None else linear + offset

    def conditions(self, inputs: Sequence[Term], result: Term) -> Iterator[Term]:
        """The guard, as tests of words. `result` is that of the guessed operation."""
        terms = {max(x): value for x, value in zip(self._features.given, inputs, strict=True)}
        if self._result:
            terms[max(self._result)] = result
        if self._result and self._guess.family is families.LCM:  # which might wrap
            x, y = (as_term(operand, terms) for operand in self._guess.operands)
            factor = apply(op.UDIV, x, apply(op.GCD, x, y))
            terms[max(self._result)] = apply(op.SATURATING_MUL, factor, y)
        if self._largest:
            sizes = [as_term(size, terms) for size in self._guess.sizes]
            terms[max(self._largest)] = reduce(umax, sizes)
        for poly in self.domain:
            is_strict = len(poly) == 3  # as in m - x - 1, where x + 1 might wrap
            sides = _sides(poly + 1 if is_strict else poly)
            above, below = (as_term(side, terms) for side in sides)
            yield lt(below, above) if is_strict else le(below, above)
        simple: dict[Poly, int] = {}
        for limit in self._found:
            falling = Poly({m: c for m, c in limit.items() if m == 1 or c < 0})  # at most `limit`
            if len(limit.unknowns) == 1 and falling.unknowns and falling.get(1, 0) > 0:
                [unknown] = limit.unknowns
                for size, most in self._as_bounds(term(unknown), _largest_solution(falling)):
                    simple[size] = min(most, simple.get(size, most))
                continue
            above, below = (_saturating(side, terms) for side in _sides(limit))
            yield ule(below, above)
            yield ult(below, -1)
        for size, most in simple.items():
            yield ule(as_term(size, terms), min(most, word().max)) if most >= 0 else FALSE

    def _as_bounds(self, size: Poly, most: int) -> list[tuple[Poly, int]]:
        if size == self._largest:
            return [(each, most) for each in self._guess.sizes]
        if size == self._result and self._guess.family is families.ROOT:
            radicand, degree = self._guess.operands
            return [(radicand, (most + 1) ** degree[1] - 1)]
        return [(size, most)]


def _implies(stronger: Poly, weaker: Poly) -> bool:
    return min((weaker - stronger).values(), default=0) >= 0


def _sides(poly: Poly) -> tuple[Poly, Poly]:
    above = Poly({monomial: c for monomial, c in poly.items() if c > 0})
    return above, above - poly


def _largest_solution(falling: Poly) -> int:
    """The largest word at which `falling` is at least 0, or -1 if there is none."""
    [unknown], found = falling.unknowns, -1
    if falling.keys() <= {1, unknown}:
        return max(min(falling.get(1, 0) // -falling[unknown], word().unsigned_max - 1), -1)
    bits = word().bits
    charge(bits * product_cost(bits, bits))
    for place in reversed(range(bits)):
        if falling.at({unknown: found + (1 << place)}) >= 0:
            found += 1 << place
    return found


def as_term(poly: Poly, terms: dict[int, Term]) -> Term:
    products = (math.prod([terms[u] for u in factors(m)], start=UNIT * c) for m, c in poly.items())
    return sum(products, NOTHING)


def _saturating(poly: Poly, terms: dict[int, Term]) -> Term:
    """A polynomial with positive coefficients, as a term that saturates instead of wrapping."""
    total = NOTHING
    for monomial, coefficient in poly.items():
        product = UNIT * min(coefficient, word().unsigned_max)
        for unknown in factors(monomial):
            product = apply(op.SATURATING_MUL, product, terms[unknown])
        total = apply(op.SATURATING_ADD, total, product)
    return total
