"""Builds terms in canonical form, folding whatever the facts decide.

Conditions are 0 or 1, and are made of `lt`, `ult`, `eq` with a constant, and `and`. Negation is
`eq(c, 0)`. A left shift is a product with the node `shl(1, n)`. Each rule is an identity for all
64-bit values, or tests the ranges that it needs.
"""

import math
from collections.abc import Callable, Iterable

from simplc.ir import operations as op
from simplc.ir.types import INT_MAX, INT_MIN, UINT_MAX, unsigned
from simplc.optimize.algebra.facts import NO_FACTS, Facts
from simplc.optimize.algebra.intervals import SIGNED, UNSIGNED
from simplc.optimize.algebra.terms import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Node,
    Number,
    Polynomial,
    Sum,
    Term,
    args_of,
    as_term,
    by_rank,
    from_parts,
    orient,
    product_of,
)

_Rule = Callable[..., Term | None]
_RULES: dict[op.Operation, _Rule] = {
    op.ADD: lambda facts, a, b: a + b,
    op.SUB: lambda facts, a, b: a - b,
    op.MUL: lambda facts, a, b: a * b,
    op.NEG: lambda facts, a: -a,
    op.NE: lambda facts, a, b: negate(apply(op.EQ, a, b, facts=facts)),
    op.LE: lambda facts, a, b: negate(apply(op.LT, b, a, facts=facts)),
}
_COMMUTATIVE = {op.AND, op.OR, op.XOR, op.UMIN, op.SATURATING_ADD, op.SATURATING_MUL}


def apply(operation: op.Operation, *operands: Term | int, facts: Facts = NO_FACTS) -> Term:
    args = [as_term(operand) for operand in operands]
    values = [arg.value for arg in args if isinstance(arg, Number)]
    if len(values) == len(args):
        return Number(operation.evaluate(*values))
    if operation in _COMMUTATIVE:
        args.sort(key=lambda arg: (isinstance(arg, Number), arg.rank))
    rule = _RULES.get(operation)
    term = rule(facts, *args) if rule else None
    return pin(Node(operation, tuple(args)) if term is None else term, facts)


def pin(term: Term, facts: Facts) -> Term:
    """A number, if the facts leave `term` only one value."""
    low, high = facts.range(term)
    return Number(low) if low == high else term


def lt(a: Term | int, b: Term | int) -> Term:
    return apply(op.LT, a, b)


def le(a: Term | int, b: Term | int) -> Term:
    return negate(lt(b, a))


def ult(a: Term | int, b: Term | int) -> Term:
    return apply(op.ULT, a, b)


def ule(a: Term | int, b: Term | int) -> Term:
    return negate(ult(b, a))


def eq(a: Term | int, b: Term | int) -> Term:
    return apply(op.EQ, a, b)


def select(condition: Term, then: Term | int, otherwise: Term | int) -> Term:
    return apply(op.SELECT, condition, then, otherwise)


def power_of_two(exponent: Term | int) -> Term:
    return apply(op.SHL, 1, exponent)


def shr(value: Term | int, count: Term | int) -> Term:
    return apply(op.SHR, value, count)


def negate(condition: Term) -> Term:
    return eq(condition, 0)


def truthy(value: Term) -> Term:
    """The condition that `value` is not 0."""
    return negate(negate(value))


def negated(condition: Term) -> Term | None:
    """What `condition` is the negation of, if it is one."""
    args = args_of(condition, op.EQ)
    return args[0] if args and args[1] == ZERO and NO_FACTS.is_boolean(args[0]) else None


def conjuncts(condition: Term) -> list[Term]:
    args = args_of(condition, op.AND)
    if args and all(map(NO_FACTS.is_boolean, args)):
        return conjuncts(args[0]) + conjuncts(args[1])
    return [] if condition == TRUE else [condition]


def all_of(conditions: Iterable[Term]) -> Term:
    members = dict.fromkeys(member for c in conditions for member in conjuncts(c))
    for member in list(members):
        opposite = negated(member)
        if member == FALSE or opposite in members:
            return FALSE
        if opposite and (args := args_of(opposite, op.LT)):
            unequal = negate(eq(args[0], args[1]))
            if member in members and unequal in members:  # a >= b and a != b
                del members[member], members[unequal]
                members[lt(args[1], args[0])] = None
    members.pop(TRUE, None)
    return _balanced(sorted(members, key=by_rank)) if members else TRUE


def _balanced(members: list[Term]) -> Term:
    half = len(members) // 2
    return (
        Node(op.AND, (_balanced(members[:half]), _balanced(members[half:]))) if half else members[0]
    )


def any_of(conditions: Iterable[Term]) -> Term:
    return negate(all_of(map(negate, conditions)))


def _rule(operation: op.Operation) -> Callable[[_Rule], _Rule]:
    return lambda rule: _RULES.setdefault(operation, rule)


def _distribute(test: Callable[[Term], Term], term: Term) -> Term | None:
    """`test(term)` as logic, if `term` only chooses among a few constants."""
    atoms = list(dict.fromkeys(term.children if isinstance(term, Sum) else [term]))
    choices = [_constant_choice(atom) for atom in atoms]
    if len(atoms) > 3 or not all(choices) or not choices[0]:
        return None
    condition, then, otherwise = choices[0]

    def outcome(value: Term) -> Term:
        total: Term = ZERO
        for monomial, coefficient in term.parts.items():
            product: Term = Number(coefficient)
            for factor in monomial:
                product *= value if factor == atoms[0] else factor
            total += product
        return test(total)

    return select(condition, outcome(then), outcome(otherwise))


def _constant_choice(atom: Term) -> tuple[Term, Term, Term] | None:
    if NO_FACTS.is_boolean(atom):
        return atom, ONE, ZERO
    args = args_of(atom, op.SELECT)
    if args and any(isinstance(arm, Number) for arm in args[1:]) and atom.size < 20:
        low, high = NO_FACTS.range(atom)
        if high - low < 4:
            return args[0], args[1], args[2]
    return None


def _lowest_bit(term: Term) -> Term | None:
    """The lowest bit of x, if `term` is x * 2^63."""
    if set(term.parts.values()) != {INT_MIN}:
        return None
    return apply(op.AND, from_parts(dict.fromkeys(term.parts, 1)), 1)


@_rule(op.EQ)
def _equal(facts: Facts, a: Term, b: Term) -> Term | None:
    difference = a if b == ZERO else a - b
    if isinstance(difference, Number):
        return Number(difference == ZERO)
    core, sign, offset = orient(difference)
    target = Number(-sign * offset)
    if not isinstance(core, Sum) and NO_FACTS.is_boolean(core):
        if target == ZERO:
            return negated(core) or Node(op.EQ, (core, ZERO))
        return core if target == ONE else FALSE
    if logic := _distribute(lambda value: eq(value, target), core):
        return logic
    if target == ZERO:
        if odd := _lowest_bit(core):
            return negate(odd)
        if args := args_of(core, op.MONUS):
            return negate(apply(op.ULT, args[1], args[0], facts=facts))
        if args := args_of(core, op.SPAN):
            return negate(apply(op.LT, args[0], args[1], facts=facts))
    return Node(op.EQ, (core, target))


@_rule(op.LT)
def _less(facts: Facts, a: Term, b: Term) -> Term | None:
    if isinstance(a, Number):
        return FALSE if a.value == INT_MAX else negate(apply(op.LT, b, a + 1, facts=facts))
    if isinstance(b, Number) and (logic := _distribute(lambda value: lt(value, b), a)):
        return logic
    if b == ZERO and (odd := _lowest_bit(a)):
        return odd
    if isinstance(a, Sum) or isinstance(b, Sum):
        plain = _plain_comparison(facts.difference(b, a, SIGNED))
        return plain and (_decide(facts, a, b, SIGNED) or plain)
    return None


@_rule(op.ULT)
def _less_unsigned(facts: Facts, a: Term, b: Term) -> Term | None:
    if a == ZERO:
        return truthy(b)
    if b == ONE:
        return negate(a)
    if known := _decide(facts, a, b, UNSIGNED):
        return known
    if facts.is_natural(a) and facts.is_natural(b):
        return apply(op.LT, a, b, facts=facts)
    return _plain_comparison(facts.difference(b, a, UNSIGNED))


def _decide(facts: Facts, a: Term, b: Term, reading: int) -> Term | None:
    known = facts.less(a, b, reading)
    return None if known is None else Number(known)


def _plain_comparison(gap: Polynomial | None) -> Term | None:
    """0 < gap, where nothing wraps, as a comparison of one value with another or a constant."""
    if gap is None:
        return None
    # Both sides are whole, so a common factor can be divided out by rounding the offset up.
    common = math.gcd(*[coefficient for m, coefficient in gap.items() if m]) or 1
    offset = -(-gap.get((), 0) // common)
    above = [product_of(m) for m, coefficient in gap.items() if m and coefficient == common]
    below = [product_of(m) for m, coefficient in gap.items() if m and coefficient == -common]
    if len(above) + len(below) != sum(map(bool, gap)) or abs(offset) >= INT_MAX:
        return None
    match above, below:
        case [x], []:
            return negate(_raw_less(x, Number(1 - offset)))
        case [], [y]:
            return _raw_less(y, Number(offset))
        case [x], [y] if offset in (0, 1):
            return negate(_raw_less(x, y)) if offset else _raw_less(y, x)
    return None


def _raw_less(a: Term, b: Term) -> Term:
    return pin(Node(op.LT, (a, b)), NO_FACTS)


@_rule(op.SELECT)
def _select(facts: Facts, condition: Term, then: Term, otherwise: Term) -> Term | None:
    condition = truthy(condition)
    known = facts.truth(condition)
    if known is not None or then == otherwise:
        return otherwise if known is False else then
    if opposite := negated(condition):
        condition, then, otherwise = opposite, otherwise, then
    if NO_FACTS.is_boolean(then) and NO_FACTS.is_boolean(otherwise):
        for test, arm, other in (condition, then, otherwise), (negate(condition), otherwise, then):
            if isinstance(other, Number):
                return any_of([negate(test), arm]) if other.value else all_of([test, arm])
    change = then - otherwise
    if isinstance(change, Number):  # with a positive coefficient, which `ceilings` prefers
        if change.value > 0:
            return otherwise + change * condition
        return then - change * negate(condition)
    if (args := args_of(condition, op.EQ)) and args[1] == ZERO and change == 1 - args[0]:
        return then + apply(op.MONUS, args[0], 1)
    shared = from_parts({m: c for m, c in then.parts.items() if otherwise.parts.get(m) == c})
    if shared != ZERO and not isinstance(shared, Number):
        return shared + select(condition, then - shared, otherwise - shared)
    return Node(op.SELECT, (condition, then, otherwise))


@_rule(op.AND)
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
    low_part = from_parts({m: c for m, c in a.parts.items() if c & b.constant})
    if low_part != a:
        return apply(op.AND, low_part, b, facts=facts)
    return a if facts.less(b, a, UNSIGNED) is False else None


@_rule(op.OR)
def _or(facts: Facts, a: Term, b: Term) -> Term | None:
    if NO_FACTS.is_boolean(a) and NO_FACTS.is_boolean(b):
        return any_of([a, b])
    return a if b in (a, ZERO) else None


@_rule(op.XOR)
def _xor(facts: Facts, a: Term, b: Term) -> Term | None:
    return a if b == ZERO else ZERO if a == b else None


@_rule(op.SHL)
def _shift_left(facts: Facts, value: Term, count: Term) -> Term | None:
    if facts.range(count, UNSIGNED)[0] >= 64:
        return ZERO
    return None if value == ONE else value * apply(op.SHL, 1, count, facts=facts)


@_rule(op.SHR)
def _shift_right(facts: Facts, value: Term, count: Term) -> Term | None:
    if count == ZERO:
        return value
    inner = args_of(value, op.SHR)
    if inner and max(facts.range(n, UNSIGNED)[1] for n in (inner[1], count)) <= INT_MAX:
        return apply(op.SHR, inner[0], inner[1] + count, facts=facts)
    return None


@_rule(op.REVERSE)
def _reverse(facts: Facts, value: Term) -> Term | None:
    return next(iter(args_of(value, op.REVERSE)), None)


def _exponent_of_two(term: Term) -> Term | None:
    if isinstance(term, Number):
        magnitude = unsigned(term.value)
        return Number(magnitude.bit_length() - 1) if magnitude.bit_count() == 1 else None
    args = args_of(term, op.SHL)
    return args[1] if args else None


@_rule(op.UDIV)
def _quotient(facts: Facts, dividend: Term, divisor: Term) -> Term | None:
    # From 64 on, the power is 0 and both sides are 0.
    exponent = _exponent_of_two(divisor)
    return exponent and apply(op.SHR, dividend, exponent, facts=facts)


@_rule(op.UREM)
def _remainder(facts: Facts, dividend: Term, divisor: Term) -> Term | None:
    if facts.less(dividend, divisor, UNSIGNED):
        return dividend
    return _exponent_of_two(divisor) and apply(op.AND, dividend, divisor - 1, facts=facts)


def _ordered(facts: Facts, a: Term, b: Term, reading: int) -> bool:
    """Whether a <= b is known."""
    if facts.less(b, a, reading) is False:
        return True
    comparison = op.LT if reading == SIGNED else op.ULT
    return facts is not NO_FACTS and (
        apply(comparison, b, a, facts=facts) == FALSE
        or apply(comparison, a, b, facts=facts) == TRUE
    )


@_rule(op.SPAN)
def _span(facts: Facts, low: Term, high: Term) -> Term | None:
    if _ordered(facts, low, high, SIGNED):
        return high - low
    if _ordered(facts, high, low, SIGNED):
        return ZERO
    if (~low).size + (~high).size < low.size + high.size:
        return apply(op.SPAN, ~high, ~low, facts=facts)
    return None


@_rule(op.MONUS)
def _monus(facts: Facts, a: Term, b: Term) -> Term | None:
    if _ordered(facts, b, a, UNSIGNED):
        return a - b
    if _ordered(facts, a, b, UNSIGNED):
        return ZERO
    if inner := args_of(a, op.MONUS):
        return apply(op.MONUS, inner[0], apply(op.SATURATING_ADD, inner[1], b), facts=facts)
    return None


@_rule(op.UMIN)
def _minimum(facts: Facts, a: Term, b: Term) -> Term | None:
    for least, other in (a, b), (b, a):
        if _ordered(facts, least, other, UNSIGNED):
            return least
        if (choice := args_of(least, op.SELECT)) and Number(-1) in choice[1:]:
            arms = [apply(op.UMIN, arm, other, facts=facts) for arm in choice[1:]]
            return select(choice[0], arms[0], arms[1])
        # The highest one of a word that is not 0 is at or above its lowest one.
        word = args_of(least, op.CLZ)
        if word and facts.truth(word[0]) and other == 64 - apply(op.CTZ, word[0]):
            return least
    return None


@_rule(op.POW)
def _power(facts: Facts, base: Term, count: Term) -> Term | None:
    if count in (ZERO, ONE):
        return base if count == ONE else ONE
    if base == Number(-1):
        return 1 - 2 * apply(op.AND, count, 1)
    if isinstance(base, Number) and (exponent := _exponent_of_two(base)):
        return power_of_two(apply(op.SATURATING_MUL, count, exponent, facts=facts))
    return negate(count) if base == ZERO else None


@_rule(op.GEOMETRIC)
def _geometric(facts: Facts, ratio: Term, count: Term) -> Term | None:
    if count in (ZERO, ONE) or ratio == ONE:
        return count
    if ratio == Number(2):
        return power_of_two(count) - 1
    return apply(op.AND, count, 1) if ratio == Number(-1) else None


@_rule(op.CHOOSE)
def _choose(facts: Facts, n: Term, k: Term) -> Term | None:
    return ONE if k == ZERO else n if k == ONE else None


@_rule(op.SATURATING_ADD)
def _saturating_add(facts: Facts, a: Term, b: Term) -> Term | None:
    fits = facts.range(a, UNSIGNED)[1] + facts.range(b, UNSIGNED)[1] <= UINT_MAX
    return a + b if fits else None


@_rule(op.SATURATING_MUL)
def _saturating_mul(facts: Facts, a: Term, b: Term) -> Term | None:
    fits = facts.range(a, UNSIGNED)[1] * facts.range(b, UNSIGNED)[1] <= UINT_MAX
    return a * b if fits else None
