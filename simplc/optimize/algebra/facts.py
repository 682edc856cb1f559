"""What is known at a place in a program: ranges of values, and the order between them.

Two kinds of fact are kept. An *arc* says that a term's wrapped value lies in an interval modulo
2^width, which survives negating the term or adding a constant. A *gap* says that a sum of values,
computed without wrapping, is not negative. A sum only enters a gap after its range has shown that
it does not wrap, so no conclusion here assumes that arithmetic is exact.
"""

from __future__ import annotations

from simplc.ir import operations as op
from simplc.ir.types import unsigned, word
from simplc.optimize.algebra import intervals, terms
from simplc.optimize.algebra.intervals import SIGNED, UNSIGNED
from simplc.optimize.algebra.terms import ONE, Interval, Node, Number, Polynomial, Sum, Symbol, Term
from simplc.optimize.budget import spend

_MAX_FACTS = 24  # of each kind; older ones are dropped, so deep nesting stays linear
_MAX_ARCS = 4  # for one term
_Arcs = dict[Term, tuple[Interval, ...]]
SIGNEDNESS = {op.LT: SIGNED, op.ULT: UNSIGNED}


class Facts:
    """Immutable, apart from its caches."""

    def __init__(
        self, arcs: _Arcs, gaps: tuple[Polynomial, ...], symbols: frozenset[Symbol]
    ) -> None:
        self._arcs, self._gaps = arcs, gaps
        self._symbols = symbols  # nothing is known of a term that has none of these
        self._intervals: dict[Term, dict[int, Interval]] = {}
        self._extensions: dict[tuple[Term, bool], Facts] = {}
        self.simplified: dict[Term, Term] = {}  # filled by `rewriting`

    def concern(self, term: Term) -> bool:
        return not self._symbols.isdisjoint(term.symbols)

    def assume(self, condition: Term, holds: bool = True) -> Facts:
        """These facts, and that `condition` is not 0 (or, if not `holds`, that it is)."""
        if not self._arcs:  # NO_FACTS outlives a compilation, so it caches nothing
            return self._assume(condition, holds)
        if (condition, holds) not in self._extensions:
            self._extensions[condition, holds] = self._assume(condition, holds)
        return self._extensions[condition, holds]

    def _assume(self, condition: Term, holds: bool) -> Facts:
        args = terms.args_of(condition, op.EQ)
        if args and args[1] == terms.ZERO and isinstance(args[0], Node):
            return self.assume(args[0], not holds)
        low, high = (1, word().unsigned_max) if holds else (0, 0)
        facts = self.within(condition, low, high)
        if not isinstance(condition, Node) or len(condition.args) != 2:
            return facts
        a, b = condition.args
        if condition.operation in SIGNEDNESS:
            signedness = SIGNEDNESS[condition.operation]
            return facts._order(a, b, 1, signedness) if holds else facts._order(b, a, 0, signedness)
        if condition.operation is op.AND and holds:
            return facts.assume(a).assume(b)
        if condition.operation is op.EQ:
            if not holds:
                return facts.within(a - b, 1, word().unsigned_max)
            return facts._order(a, b, 0, SIGNED)._order(b, a, 0, SIGNED)
        return facts

    def within(self, term: Term, low: int, high: int) -> Facts:
        """These facts, and that `term` is congruent to a number from `low` to `high`."""
        if isinstance(term, Number) or not 0 <= high - low < word().unsigned_max:
            return self
        spend(4)
        core, sign, offset = terms.orient(term)
        arc = (low - offset, high - offset) if sign > 0 else (offset - high, offset - low)
        arcs = dict(self._arcs)
        arcs[core] = (*arcs.pop(core, ())[-_MAX_ARCS:], arc)
        symbols = self._symbols | core.symbols
        if len(arcs) > _MAX_FACTS:
            del arcs[next(iter(arcs))]
            symbols = core.symbols.union(*[known.symbols for known in arcs])
        return Facts(arcs, self._gaps, symbols)

    def _order(self, a: Term, b: Term, distance: int, signedness: int) -> Facts:
        """These facts, and that a + distance <= b."""
        low, high = self.range(a, signedness)[0], self.range(b, signedness)[1]
        least, most = intervals.everything(signedness)
        facts = self.within(a, least, high - distance).within(b, low + distance, most)
        if len(a.parts.keys() | b.parts.keys() | {()}) <= 2:
            return facts
        gap = facts.difference(b, a, signedness)
        if gap is None or sum(map(bool, gap)) < 2:
            return facts
        gaps = (*facts._gaps[-_MAX_FACTS:], terms.combine(gap, {(): distance}, -1))
        return Facts(facts._arcs, gaps, facts._symbols | a.symbols | b.symbols)

    def range(self, term: Term, signedness: int = SIGNED) -> Interval:
        if isinstance(term, Number):  # not cached, since it may be used at another width
            value = term.value if signedness == SIGNED else unsigned(term.value)
            return value, value
        if self._symbols.isdisjoint(term.symbols):
            facts, cache = NO_FACTS, term.intervals
        else:
            facts, cache = self, self._intervals.setdefault(term, {})
        return cache.get(signedness) or facts._work_out_range(term, signedness, cache)

    def _work_out_range(self, term: Term, signedness: int, cache: dict[int, Interval]) -> Interval:
        spend(6 + len(self._gaps) // 2)
        # Gaps can ask for this range again, and then get what is cached so far.
        cache[signedness] = intervals.everything(signedness)
        if signedness == UNSIGNED and (signed := self.range(term))[0] >= 0:
            cache[signedness] = signed
            return signed
        interval = intervals.read_as(self._range_by_structure(term, signedness), signedness)
        if self._arcs:
            cache[signedness] = interval = self._narrow_by_arcs(term, interval)
            if signedness == UNSIGNED:
                interval = intervals.narrow(interval, self.range(term))
            elif self._gaps:
                interval = self._narrow_by_gaps({(term,): 1}, interval)
        cache[signedness] = interval
        return interval

    def truth(self, condition: Term) -> bool | None:
        low, high = self.range(condition, UNSIGNED)
        return True if low > 0 else False if high == 0 else None

    def is_boolean(self, term: Term) -> bool:
        return self.range(term, UNSIGNED)[1] <= 1

    def is_natural(self, term: Term) -> bool:
        return self.range(term)[0] >= 0

    def less(self, a: Term, b: Term, signedness: int = SIGNED) -> bool | None:
        """Whether a < b, if that is known."""
        if a == b:
            return False
        (a_low, a_high), (b_low, b_high) = self.range(a, signedness), self.range(b, signedness)
        low, high = b_low - a_high, b_high - a_low
        if low <= 0 < high and (gap := self.difference(b, a, signedness)) is not None:
            exact_low, exact_high = self._exact_range(gap)
            low, high = max(low, exact_low), min(high, exact_high)
        if low > 0 or high <= 0:
            return low > 0
        differs = self.truth(b - a) if self._arcs else None
        return differs if low == 0 or differs is False else None

    def difference(self, a: Term, b: Term, signedness: int = SIGNED) -> Polynomial | None:
        """The true a - b, as a sum over the signed values of its monomials."""
        left, right = self._exact(a, signedness), self._exact(b, signedness)
        return None if left is None or right is None else terms.combine(left, right, -1)

    def _exact(self, term: Term, signedness: int) -> Polynomial | None:
        """A sum that equals `term` without wrapping.

        That is its own parts if they never wrap; those less some whole turns if they always wrap
        alike; and otherwise `term` as one opaque value, if that can be read as signed.
        """
        if signedness == SIGNED and not isinstance(term, Sum):
            return term.parts
        excess = intervals.excess(self._exact_range(term.parts), signedness)
        if excess is not None:
            return terms.combine(term.parts, {(): excess}, -1)
        return {(term,): 1} if signedness == SIGNED or self.is_natural(term) else None

    def _exact_range(self, parts: Polynomial) -> Interval:
        interval = self._add_up(parts)
        return self._narrow_by_gaps(parts, interval) if len(parts) > 1 else interval

    def _add_up(self, parts: Polynomial) -> Interval:
        spend(len(parts))
        low = high = 0
        for monomial, times in parts.items():
            least, most = self.range(terms.product_of(monomial)) if monomial else (1, 1)
            low += times * (least if times > 0 else most)
            high += times * (most if times > 0 else least)
        return low, high

    def _narrow_by_gaps(self, parts: Polynomial, interval: Interval) -> Interval:
        low, high = interval
        for gap in self._gaps:
            shared = next((m for m in gap if m and m in parts and parts[m] % gap[m] == 0), None)
            if shared:
                times = parts[shared] // gap[shared]
                rest_low, rest_high = self._add_up(terms.combine(parts, gap, -times))
                low, high = (max(low, rest_low), high) if times > 0 else (low, min(high, rest_high))
        return (low, high) if low <= high else interval

    def _narrow_by_arcs(self, term: Term, interval: Interval) -> Interval:
        core, sign, offset = terms.orient(term)
        arcs = self._arcs.get(core, ())
        for low, high in arcs + arcs[-2::-1]:  # twice, since an arc narrows only at the ends
            arc = (low + offset, high + offset) if sign > 0 else (offset - high, offset - low)
            interval = intervals.narrow(interval, arc)
        return interval

    def _range_by_structure(self, term: Term, signedness: int) -> Interval:
        if isinstance(term, Symbol):
            return term.bounds
        if isinstance(term, Node):
            return self._range_of_node(term, signedness)
        if list(term.parts.values()) == [1]:
            if self._is_normalised(term):
                return word().min, -1
            interval = (1, 1)
            for factor in term.children:
                interval = intervals.multiply(interval, self.range(factor))
            return interval
        interval = self._exact_range(term.parts)
        if intervals.excess(interval, signedness) is None and len(term.parts) <= 2:
            core, sign, offset = terms.orient(term)
            if isinstance(core, Node | Symbol):  # it may be narrow when read as unsigned
                low, high = intervals.multiply(self.range(core, UNSIGNED), (sign, sign))
                return low + offset, high + offset
        return interval

    def _is_normalised(self, product: Term) -> bool:
        """Whether it is a word other than 0, shifted left by its leading zeros."""
        factors = list(product.children)
        return len(factors) == 2 and any(
            terms.args_of(shift, op.SHL) == (ONE, Node(op.CLZ, (value,))) and self.truth(value)
            for value, shift in (factors, factors[::-1])
            if isinstance(shift, Node)
        )

    def _range_of_node(self, node: Node, signedness: int) -> Interval:
        operation, args = node.operation, node.args
        if operation in SIGNEDNESS:
            known = self.less(args[0], args[1], SIGNEDNESS[operation])
        elif operation is op.EQ:
            differs = self._differs(args[0] - args[1])
            known = None if differs is None else not differs
        elif operation is op.SELECT:
            return intervals.hull(self.range(args[1], signedness), self.range(args[2], signedness))
        else:
            return intervals.of_result(operation, lambda read: [self.range(a, read) for a in args])
        return (0, 1) if known is None else (int(known), int(known))

    def _differs(self, difference: Term) -> bool | None:
        low, high = self.range(difference)
        return True if low > 0 or high < 0 else self.truth(difference)


NO_FACTS = Facts({}, (), frozenset())
