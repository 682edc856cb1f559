"""The rules for the operations that closed forms are made of: bits, quotients, bounds and powers.

Each is an identity for all values, or tests the ranges that it needs.
"""

from functools import partial

from simplc.ir import operations as op
from simplc.ir.arithmetic import multiply
from simplc.ir.types import unsigned, word
from simplc.optimize.algebra import rules, terms
from simplc.optimize.algebra.facts import NO_FACTS, Facts
from simplc.optimize.algebra.intervals import SIGNED, UNSIGNED
from simplc.optimize.algebra.rules import all_of, any_of, apply, negate, rule_for, select
from simplc.optimize.algebra.terms import FALSE, ONE, TRUE, ZERO, Number, Term, args_of


@rule_for(op.AND)
def _and(facts: Facts, a: Term, b: Term) -> Term | None:
    if NO_FACTS.is_boolean(a) and NO_FACTS.is_boolean(b):
        return all_of([a, b])
    if a == b:
        return a
    if a == ~b:
        return ZERO
    is_low_mask = isinstance(b, Number) and b.value & (b.value + 1) == 0
    if not is_low_mask or b == Number(-1):
        return a if is_low_mask else None
    low_part = terms.from_parts({m: c for m, c in a.parts.items() if c & b.constant})
    if low_part != a:
        return apply(op.AND, low_part, b, facts=facts)
    return a if facts.less(b, a, UNSIGNED) is False else None


@rule_for(op.OR)
def _or(facts: Facts, a: Term, b: Term) -> Term | None:
    if NO_FACTS.is_boolean(a) and NO_FACTS.is_boolean(b):
        return any_of([a, b])
    return a if b in (a, ZERO) else None


@rule_for(op.XOR)
def _xor(facts: Facts, a: Term, b: Term) -> Term | None:
    return a if b == ZERO else ZERO if a == b else None


@rule_for(op.SHL)
def _shift_left(facts: Facts, value: Term, count: Term) -> Term | None:
    if facts.range(count, UNSIGNED)[0] >= word().bits:
        return ZERO
    return None if value == ONE else value * apply(op.SHL, 1, count, facts=facts)


@rule_for(op.SHR)
def _shift_right(facts: Facts, value: Term, count: Term) -> Term | None:
    if count == ZERO:
        return value
    inner = args_of(value, op.SHR)
    if inner and max(facts.range(n, UNSIGNED)[1] for n in (inner[1], count)) <= word().max:
        return apply(op.SHR, inner[0], inner[1] + count, facts=facts)
    return None


@rule_for(op.REVERSE)
def _reverse(facts: Facts, value: Term) -> Term | None:
    return next(iter(args_of(value, op.REVERSE)), None)


def _exponent_of_two(term: Term) -> Term | None:
    if isinstance(term, Number):
        magnitude = unsigned(term.value)
        return Number(magnitude.bit_length() - 1) if magnitude.bit_count() == 1 else None
    args = args_of(term, op.SHL)
    return args[1] if args else None


@rule_for(op.UDIV)
def _quotient(facts: Facts, dividend: Term, divisor: Term) -> Term | None:
    # From the width on, the power is 0 and both sides are 0.
    exponent = _exponent_of_two(divisor)
    return exponent and apply(op.SHR, dividend, exponent, facts=facts)


@rule_for(op.UREM)
def _remainder(facts: Facts, dividend: Term, divisor: Term) -> Term | None:
    if facts.less(dividend, divisor, UNSIGNED):
        return dividend
    return _exponent_of_two(divisor) and apply(op.AND, dividend, divisor - 1, facts=facts)


def _ordered(facts: Facts, a: Term, b: Term, signedness: int) -> bool:
    """Whether a <= b is known."""
    if facts.less(b, a, signedness) is False:
        return True
    less = partial(apply, op.LT if signedness == SIGNED else op.ULT, facts=facts)
    return facts is not NO_FACTS and (less(b, a) == FALSE or less(a, b) == TRUE)


@rule_for(op.SPAN)
def _span(facts: Facts, low: Term, high: Term) -> Term | None:
    if _ordered(facts, low, high, SIGNED):
        return high - low
    if _ordered(facts, high, low, SIGNED):
        return ZERO
    if (~low).size + (~high).size < low.size + high.size:
        return apply(op.SPAN, ~high, ~low, facts=facts)
    return None


@rule_for(op.MONUS)
def _monus(facts: Facts, a: Term, b: Term) -> Term | None:
    if _ordered(facts, b, a, UNSIGNED):
        return a - b
    if _ordered(facts, a, b, UNSIGNED):
        return ZERO
    if inner := args_of(a, op.MONUS):
        return apply(op.MONUS, inner[0], apply(op.SATURATING_ADD, inner[1], b), facts=facts)
    return None


@rule_for(op.UMIN)
def _minimum(facts: Facts, a: Term, b: Term) -> Term | None:
    for least, other in (a, b), (b, a):
        if _ordered(facts, least, other, UNSIGNED):
            return least
        if (choice := args_of(least, op.SELECT)) and Number(-1) in choice[1:]:
            arms = [apply(op.UMIN, arm, other, facts=facts) for arm in choice[1:]]
            return select(choice[0], arms[0], arms[1])
        # The highest 1 bit of a word that is not 0 is at or above its lowest.
        value = args_of(least, op.CLZ)
        if value and facts.truth(value[0]) and other == word().bits - apply(op.CTZ, value[0]):
            return least
    return None


@rule_for(op.POW)
def _power(facts: Facts, base: Term, count: Term) -> Term | None:
    if count in (ZERO, ONE):
        return base if count == ONE else ONE
    if base == Number(-1):
        return 1 - 2 * apply(op.AND, count, 1)
    if isinstance(base, Number) and (exponent := _exponent_of_two(base)):
        return rules.power_of_two(apply(op.SATURATING_MUL, count, exponent, facts=facts))
    return negate(count) if base == ZERO else None


@rule_for(op.GEOMETRIC)
def _geometric(facts: Facts, ratio: Term, count: Term) -> Term | None:
    if count in (ZERO, ONE) or ratio == ONE:
        return count
    if ratio == Number(2):
        return rules.power_of_two(count) - 1
    return apply(op.AND, count, 1) if ratio == Number(-1) else None


@rule_for(op.CHOOSE)
def _choose(facts: Facts, n: Term, k: Term) -> Term | None:
    return ONE if k == ZERO else n if k == ONE else None


@rule_for(op.SATURATING_ADD)
def _saturating_add(facts: Facts, a: Term, b: Term) -> Term | None:
    fits = facts.range(a, UNSIGNED)[1] + facts.range(b, UNSIGNED)[1] <= word().unsigned_max
    return a + b if fits else None


@rule_for(op.SATURATING_MUL)
def _saturating_mul(facts: Facts, a: Term, b: Term) -> Term | None:
    most_a, most_b = facts.range(a, UNSIGNED)[1], facts.range(b, UNSIGNED)[1]
    bits = most_a.bit_length() + most_b.bit_length()
    may_fit = min(most_a, most_b) == 0 or bits < word().bits + 2
    fits = may_fit and multiply(most_a, most_b) <= word().unsigned_max
    return a * b if fits else None
