"""Turns "this holds in each of the first n iterations" into one test that does not mention k.

The test may be stricter than needed, which only sends more inputs to the original loop.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from simplc.ir import operations as op
from simplc.ir.arithmetic import root
from simplc.ir.types import Type, unsigned, word
from simplc.optimize.algebra import rules, terms
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.intervals import UNSIGNED
from simplc.optimize.algebra.rules import all_of, any_of, apply, le, negate, select, shr, ule, ult
from simplc.optimize.algebra.terms import ONE, ZERO, Node, Number, Symbol, Term
from simplc.optimize.recurrences.derivation import Derivation
from simplc.optimize.recurrences.trip_counts import NEVER, Order, first_iteration

_MOST_STRETCHES = 2000

_BoundOf = Callable[[Symbol, "Iterations"], Term | None]


def saturating_sum(*addends: Term) -> Term:
    return reduce(lambda a, b: apply(op.SATURATING_ADD, a, b), addends, ZERO)


def saturating_product(*factors: Term) -> Term:
    return reduce(lambda a, b: apply(op.SATURATING_MUL, a, b), factors, ONE)


def _saturating_binomial(n: Term, k: int) -> Term:
    """Exact while it is natural. On a wide word a looser bound leaves too many iterations."""
    # Up to `most`, choose(n, k) <= n^k / k! does not wrap. Its leading digits are enough.
    shift = max(word().bits // k - 32, 0)
    most = root((math.factorial(k) << word().bits - k * shift) - 1, k) << shift
    return select(ule(n, most), apply(op.CHOOSE, n, k), NEVER)


def peak_of_total(total: Term, k: Symbol, count: Term, largest_addend: Term) -> Term:
    """The largest value of a running `total` in the iterations k < count, or else NEVER.

    From a natural value, a stretch of iterations that add less than half the modulus cannot wrap
    it, so it only rises there. It is therefore enough to test it at the end of each stretch.
    Only the interpreter can do that, so this is for wide words.
    """
    inputs = sorted(total.symbols - {k}, key=terms.by_rank)

    def peak(count: int, addend: int, *args: int) -> int:
        values = dict(zip(inputs, args, strict=True))
        last, stretch = max(unsigned(count) - 1, 0), word().half >> unsigned(addend).bit_length()
        for stretches in range(_MOST_STRETCHES):
            reached = min(stretches * stretch, last)
            value = terms.evaluate(total, {**values, k: reached})
            if reached == last:
                return value
            if value < 0 or not stretch:
                break
        return -1

    operation = op.Operation("peak", (Type.INT,) * (2 + len(inputs)), Type.INT, peak, "")
    return apply(operation, count, largest_addend, *inputs)


def _is_subtracted(coefficient: Term) -> bool:
    return any(times < 0 for times in coefficient.parts.values())


class _Travel(NamedTuple):
    """Where a value starts, and how far above and below that it can get."""

    start: Term
    rise: Term
    fall: Term


class Iterations:
    """The iterations k < count. `bound_of` gives an upper bound for one of the loop's variables.

    `loosely` also bounds terms that have a rising and a falling part, which is seldom tight.
    """

    def __init__(
        self, derivation: Derivation, count: Term, bound_of: _BoundOf, loosely: bool = False
    ) -> None:
        self.count, self._bound_of, self._loosely = count, bound_of, loosely
        self.left_out_alternatives = False  # if so, a test may be far stricter than needed
        self._k, self._facts = derivation.k, derivation.always
        self._variables = derivation.variables
        self._varying = {self._k, *self._variables}
        self._upper_bounds: dict[Term, Term | None] = {}

    def throughout(self, condition: Term) -> Term | None:
        if not condition.mentions(self._varying):
            return condition
        if len(members := rules.conjuncts(condition)) > 1:
            tests = [self.throughout(member) for member in members]
            return all_of(test for test in tests if test) if all(tests) else None
        if len(alternatives := rules.conjuncts(negate(condition))) > 1:
            tests = [self.throughout(negate(alternative)) for alternative in alternatives]
            self.left_out_alternatives |= not all(tests)
            return any_of(test for test in tests if test) if any(tests) else None
        order = Order.read(condition)
        if order and order.low == ZERO and order.gap == 0 and (top := self.upper_bound(order.high)):
            return le(0, top)
        only_k = not condition.mentions(self._variables)
        count = only_k and first_iteration(negate(condition), self._k, self._facts, must_hold=False)
        if count:
            needs: list[Term] = []
            return all_of([ule(self.count, count.accept(needs.append)), *needs])
        return self._never_crossing(order) if order else None

    def _never_crossing(self, order: Order) -> Term | None:
        """Each side starts at its invariant part, and rises and falls by at most so much."""
        low, high = self._travel(order.low), self._travel(order.high)
        if low is None or high is None:
            return None
        room = apply(op.SPAN, low.start, high.start) + (1 - order.gap)
        closing = saturating_sum(low.rise, high.fall)
        unwrapped = ule(high.rise, word().max - high.start), ule(low.fall, low.start - word().min)
        return all_of([le(low.start, high.start), ult(closing, room), *unwrapped])

    def _travel(self, term: Term) -> _Travel | None:
        start = terms.collect(term, self._varying).get((), ZERO)
        gains = terms.from_parts({m: c for m, c in (term - start).parts.items() if c > 0})
        losses = start + gains - term
        if ZERO not in (gains, losses) and not self._loosely:
            return None
        rise, fall = self.upper_bound(gains), self.upper_bound(losses)
        return _Travel(start, rise, fall) if rise and fall else None

    def upper_bound(self, term: Term) -> Term | None:
        """An unsigned bound on `term` in all the iterations. It saturates and never wraps."""
        if term not in self._upper_bounds:
            self._upper_bounds[term] = self._upper_bound(term)
        return self._upper_bounds[term]

    def _upper_bound(self, term: Term) -> Term | None:
        if not term.mentions(self._varying):
            return term
        if term == self._k:
            return apply(op.MONUS, self.count, 1)
        if isinstance(term, Symbol):
            bound = self._bound_of(term, self)
        else:
            bound = self._of_node(term) if isinstance(term, Node) else self._of_sum(term)
        largest = NO_FACTS.range(term, UNSIGNED)[1]
        return bound or (Number(largest) if largest < word().max // 2 else None)

    def _of_sum(self, term: Term) -> Term | None:
        # A sum that wraps is less than the true sum of its unsigned parts.
        groups = terms.collect(term, self._varying)
        constant = groups.pop((), ZERO)
        if any(map(_is_subtracted, groups.values())):
            return None
        products = []
        stride = groups.get((self._k,))
        if stride and not _is_subtracted(constant - stride):
            constant -= groups.pop((self._k,))  # as stride * (k + 1), which is shorter
            products.append(saturating_product(stride, self.count))
        for monomial, coefficient in groups.items():
            bounds = [bound for factor in monomial if (bound := self.upper_bound(factor))]
            if len(bounds) < len(monomial):
                return None
            products.append(saturating_product(coefficient, saturating_product(*bounds)))
        return saturating_sum(constant, *products)

    def _of_node(self, node: Node) -> Term | None:
        operation = node.operation
        fixed = [not arg.mentions(self._varying) for arg in node.args]
        if operation in (op.LT, op.ULT, op.EQ):
            return ONE
        match operation, [self.upper_bound(arg) for arg in node.args]:
            case op.SELECT, [_, Term() as a, Term() as b]:
                return select(node.args[0], a, b) if fixed[0] else rules.umax(a, b)
            case op.SATURATING_ADD | op.SATURATING_MUL | op.UMIN, [Term() as a, Term() as b]:
                return apply(operation, a, b)
            case op.MONUS | op.UDIV | op.SHR, [Term() as a, _]:
                return apply(operation, a, node.args[1]) if fixed[1] else a
            case op.UREM, [Term() as a, _]:
                return apply(op.UMIN, a, node.args[1] - 1) if fixed[1] else a
            case op.OR, [Term() as a, Term() as b] if ONE in node.args:
                return apply(op.OR, a, b)  # rounds up to an odd number
            case op.UMIN | op.AND, [a, b]:
                return b or a
            case op.SHL, [_, Term() as count]:
                return select(ult(count, word().bits), apply(op.SHL, 1, count), NEVER)
            case op.CHOOSE, [Term() as n, Number() as k] if word().is_wide:
                return _saturating_binomial(n, k.value)
            case op.CHOOSE, [Term() as n, Number() as k]:
                pairs = saturating_product(shr(n, 1), apply(op.OR, apply(op.MONUS, n, 1), 1))
                return saturating_product(pairs, *[n] * (k.value - 2))
        return None
