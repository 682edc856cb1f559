"""Finds the first iteration in which a condition holds.

A counter may wrap, or step over its limit. So each formula comes with the conditions under which it
is exact (see `_Count`), and a loop that never ends fails those.
"""

from functools import reduce

from simplc.base.records import dataclass
from simplc.ir import operations as op
from simplc.ir.types import unsigned, word
from simplc.optimize.algebra import rules, terms
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.facts import NO_FACTS, Facts
from simplc.optimize.algebra.rewriting import simplify, substitute
from simplc.optimize.algebra.rules import all_of, any_of, apply, le, lt, negate, select, truthy, ult
from simplc.optimize.algebra.terms import ONE, TRUE, ZERO, Number, Symbol, Term, args_of
from simplc.optimize.recurrences.streams import BitStream, Exponent, base_of_power, scaled_power

NEVER = Number(-1)  # the largest unsigned count


@dataclass(frozen=True)
class _Count:
    steps: Term  # unsigned
    safe: Term = TRUE
    """If this holds, the condition is false in every iteration before `steps`."""
    hit: Term = TRUE
    """If this holds too, the condition is true in iteration `steps`."""


@dataclass(frozen=True)
class Order:
    """The signed comparison low + gap <= high, without wrapping."""

    low: Term
    high: Term
    gap: int  # 1 for `<`, and 0 for `<=`

    @staticmethod
    def read(condition: Term) -> "Order | None":
        opposite = rules.negated(condition)
        for operation, bias in (op.LT, 0), (op.ULT, word().min):
            if args := args_of(opposite or condition, operation):
                a, b = args[0] + bias, args[1] + bias
                return Order(b, a, gap=0) if opposite else Order(a, b, gap=1)
        return None

    def holds(self) -> Term:
        return lt(self.low, self.high) if self.gap else le(self.low, self.high)

    def at(self, k: Symbol, iteration: Term | int) -> "Order":
        low, high = substitute(self.low, {k: iteration}), substitute(self.high, {k: iteration})
        return Order(low, high, self.gap)


def first_iteration(
    condition: Term, k: Symbol, facts: Facts, must_hold: bool = True
) -> Conditional[Term, Term] | None:
    """`condition` mentions only k and invariants, and `facts` only invariants.

    Without `must_hold`, the result is only a number of iterations in which it is sure to be false.
    """
    if (count := _first(condition, k, facts)) is None:
        return None
    return Conditional(count.steps, [count.safe, count.hit if must_hold else TRUE])


def _first(condition: Term, k: Symbol, facts: Facts) -> _Count | None:
    if k not in condition.symbols:
        return _Count(select(condition, 0, NEVER), hit=condition)
    if len(alternatives := rules.conjuncts(negate(condition))) > 1:
        counts = [_first(negate(alternative), k, facts) for alternative in alternatives]
        return _earliest([c for c in counts if c], facts) if all(counts) else None
    members = rules.conjuncts(condition)
    if len(members) > 1:
        varying = [member for member in members if k in member.symbols]
        count = _first(varying[0], k, facts) if len(varying) == 1 else _all_empty(varying, k)
        possible = all_of(member for member in members if member not in varying)
        return count and _Count(
            select(possible, count.steps, NEVER), count.safe, all_of([possible, count.hit])
        )
    return _first_simple(condition, k, facts, NO_FACTS) or _within_a_word(condition, k, facts)


def _earliest(counts: list[_Count], facts: Facts) -> _Count:
    steps = reduce(lambda a, b: apply(op.UMIN, a, b), [count.steps for count in counts])
    hit: Term = TRUE  # if no count that misses can be the least
    for count in counts:
        if count.hit == TRUE:
            continue
        if simplify(ult(steps, count.steps), facts.assume(count.hit, False)) != TRUE:
            hit = any_of(all_of([c.hit, rules.eq(steps, c.steps)]) for c in counts)
    return _Count(steps, all_of(count.safe for count in counts), hit)


def _all_empty(conditions: list[Term], k: Symbol) -> _Count | None:
    """The iterations until shifts have made several words 0. Each stays 0 from then on."""
    sides = [args_of(condition, op.EQ) for condition in conditions]
    counts = [_shifted_out(args[0] - args[1], k) if args else None for args in sides]
    return _Count(reduce(rules.umax, filter(None, counts))) if all(counts) else None


def _shifted_out(value: Term, k: Symbol) -> Term | None:
    if (power := scaled_power(value, k)) and power[1] == Exponent(ZERO, rising=True):
        return word().bits - apply(op.CTZ, power[0])
    if (args := args_of(value, op.SHR)) and args[1] == k and k not in args[0].symbols:
        return word().bits - apply(op.CLZ, args[0])
    return None


def _within_a_word(condition: Term, k: Symbol, facts: Facts) -> _Count | None:
    """Tries again for k below the width, where a search for a bit often has a simpler test."""
    early = facts.within(k, 0, word().top_bit)
    condition = simplify(condition, early)
    count = _first_simple(condition, k, facts, early) if k in condition.symbols else None
    if count is None:
        return None
    steps = simplify(apply(op.UMIN, count.steps, word().bits))
    return _Count(steps, count.safe, all_of([count.hit, ult(count.steps, word().bits)]))


def _first_simple(condition: Term, k: Symbol, facts: Facts, of_k: Facts) -> _Count | None:
    opposite = rules.negated(condition)
    needs: list[Term] = []
    stream = (read := BitStream.read(opposite or condition, k)) and read.accept(needs.append)
    if stream and all(map(of_k.truth, needs)):
        bits = stream.word if stream.top is None else stream.from_the_top()
        zeros = op.CTZ if stream.top is None else op.CLZ
        if opposite:
            return _Count(apply(zeros, ~bits))
        return _Count(select(bits, apply(zeros, bits), NEVER), hit=truthy(bits))
    if order := Order.read(negate(condition)):
        return _linear(order, k, facts) or _doubling(order, k, facts) or _halving(order, k)
    if args := args_of(opposite or condition, op.EQ):
        difference = args[0] - args[1]
        if opposite is None:
            return _first_zero(difference, k)
        if line := terms.linear_in(difference, k):
            return _Count(negate(line[1]), hit=truthy(line[0]))
    return None


def _linear(order: Order, k: Symbol, facts: Facts) -> _Count | None:
    low, high = terms.linear_in(order.low, k), terms.linear_in(order.high, k)
    if low is None or high is None:
        return None
    if high[0] == ZERO:
        return _rising(Order(low[1], high[1], order.gap), low[0], facts)
    if low[0] == ZERO:
        return _rising(Order(~high[1], ~low[1], order.gap), -high[0], facts)
    # Two ends that close in on each other stay between their starts until they meet.
    distance = high[1] - low[1] - order.gap
    steps = select(order.at(k, 0).holds(), apply(op.UDIV, distance, low[0] - high[0]) + 1, 0)
    safe = all_of([lt(0, low[0]), lt(high[0], 0)])
    return _Count(steps, safe, negate(order.at(k, steps).holds()))


def _rising(order: Order, stride: Term, facts: Facts) -> _Count:
    """How long `order` holds while `stride` is added to its low side."""
    start, limit, last = order.low, order.high, order.high - order.gap
    if facts.range(stride)[1] <= 0:  # it moves away from the limit, until it wraps around
        steps = select(order.holds(), apply(op.UDIV, start - word().min, -stride) + 1, 0)
        hit = negate(Order(start + steps * stride, limit, order.gap).holds())
        return _Count(steps, lt(stride, 0), hit)
    hit = le(last, word().max - stride)  # the step past the limit does not wrap
    if stride == ONE:
        if order.gap:
            return _Count(apply(op.SPAN, start, limit))
        if facts.range(start)[0] > word().min:
            return _Count(apply(op.SPAN, start - 1, limit), hit=hit)
        if limit != Number(word().max):
            return _Count(apply(op.SPAN, start, limit + 1), hit=hit)
    # The second spelling can wrap, but only without a hit, and only to a smaller count.
    first = apply(op.UDIV, last - start, stride) + 1
    second = apply(op.UDIV, last - start + stride, stride)
    steps = select(order.holds(), min(first, second, key=lambda term: term.size), 0)
    return _Count(steps, lt(0, stride), hit)


def _first_zero(term: Term, k: Symbol) -> _Count | None:
    if steps := _shifted_out(term, k):
        return _Count(steps)
    if (line := terms.linear_in(term, k)) is None:
        return _multiplied_out(term, k)
    stride, start = line
    if isinstance(stride, Number):
        # Multiplying by an odd number can be undone modulo 2^width.
        twos = (stride.value & -stride.value).bit_length() - 1
        if stride.value > 0:
            stride, start = Number(-stride.value), -start
        inverse = pow(unsigned(-stride.value) >> twos, -1, word().modulus)
        hit = negate(apply(op.AND, start, 2**twos - 1))
        return _Count(select(hit, rules.shr(start * inverse, twos), NEVER), hit=hit)
    if min(stride.parts.values()) > 0:
        stride, start = -stride, -start
    steps = apply(op.UDIV, start, -stride)
    return _Count(steps, hit=negate(start + steps * stride))


def _multiplied_out(term: Term, k: Symbol) -> _Count | None:
    """A multiple of a power is 0 as soon as it has a factor of two for each bit."""
    [(monomial, scale), *others] = terms.collect(term, k.symbols).items()
    if others or (base := base_of_power(monomial, k)) is None:
        return None
    missing, gained = word().bits - apply(op.CTZ, scale), apply(op.CTZ, base)
    hit = any_of([negate(apply(op.AND, base, 1)), negate(scale)])
    return _Count(select(hit, apply(op.UDIV, missing + gained - 1, gained), NEVER), hit=hit)


def _halving(order: Order, k: Symbol) -> _Count | None:
    """While a value that is shifted right stays above a limit."""
    args = args_of(order.high, op.SHR)
    if not args or args[1] != k or k in args[0].symbols | order.low.symbols:
        return None
    least = order.low + order.gap  # x >> k is at least this just if x is at least this << k
    return _Count(apply(op.DOUBLINGS, least, args[0]), all_of([lt(0, least), le(0, args[0])]))


def _doubling(order: Order, k: Symbol, facts: Facts) -> _Count | None:
    """Comparisons of a positive value that doubles."""
    sides = [terms.collect(side, k.symbols) for side in (order.low, order.high)]
    (low_scale, low), (high_scale, high) = [
        (side.pop((rules.power_of_two(k),), ZERO), side.pop((), ZERO)) for side in sides
    ]
    if any(sides):
        return None
    if high_scale == low == ZERO:  # as in `g < n`: up to a limit
        last = apply(op.SPAN, order.gap, high)
        return _Count(apply(op.DOUBLINGS, low_scale, last), lt(0, low_scale), lt(high, word().half))
    if low_scale == high == ZERO:  # as in `0 < g`: until it overflows
        inside = order.at(k, 0).holds()
        steps = select(inside, apply(op.CLZ, high_scale), 0)
        return _Count(steps, le(1 - order.gap, low))
    return _doubling_on_both_sides(order, (low, low_scale), (high, high_scale), k, facts)


def _doubling_on_both_sides(
    order: Order, below: tuple[Term, Term], above: tuple[Term, Term], k: Symbol, facts: Facts
) -> _Count | None:
    """As in `g < n - g` or `g < 2 * g`. Each side is an offset, and a scale for 2^k."""
    (low, low_scale), (high, high_scale) = below, above
    base = min([s for s in (low_scale, high_scale) if s != ZERO], key=_magnitude)
    base = -base if min(base.parts.values()) < 0 else base
    times = [_multiple(scale, base) for scale in (low_scale, high_scale)]
    if times[0] is None or times[1] is None or times[0] == times[1]:
        return None
    # While neither side wraps, low + a*g < high + b*g just compares (a - b)*g with high - low.
    largest = max(abs(times[0]), abs(times[1]))
    most = word().max // largest
    safe = all_of([lt(0, base), le(base, most), le(0, low), le(0, high)])
    for offset, multiple in (low, times[0]), (high, times[1]):
        if facts.range(offset)[1] + multiple * most > word().max:
            return None
    unwrapped = apply(op.DOUBLINGS, base, most)
    closing = times[0] - times[1]
    if closing < 0:
        steps = select(order.at(k, 0).holds(), unwrapped, 0)
    else:
        steps = apply(op.DOUBLINGS, closing * base, apply(op.SPAN, low + order.gap, high))
        safe = all_of([safe, lt(low, word().max)])
        if closing >= 2 * largest:
            return _Count(steps, safe)
        steps = apply(op.UMIN, steps, unwrapped)
    return _Count(steps, safe, negate(order.at(k, steps).holds()))


def _magnitude(term: Term) -> int:
    return max(map(abs, term.parts.values()))


def _multiple(term: Term, base: Term) -> int | None:
    return next((times for times in range(-4, 5) if base * times == term), None)
