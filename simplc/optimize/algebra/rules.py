"""Builds terms in canonical form, folding whatever the facts decide.

Conditions are 0 or 1, and are made of `lt`, `ult`, `eq` with a constant, and `and`. Negation is
`eq(c, 0)`. A left shift is a product with the node `shl(1, n)`. The rules here are for
comparisons and choices; `identities` has the others.
"""

import math
from collections.abc import Callable, Iterable

from simplc.ir import operations as op
from simplc.ir.types import word
from simplc.optimize.algebra import terms
from simplc.optimize.algebra.facts import NO_FACTS, Facts
from simplc.optimize.algebra.intervals import SIGNED, UNSIGNED
from simplc.optimize.algebra.terms import FALSE, ONE, TRUE, ZERO, Node, Number, Sum, Term, args_of
from simplc.optimize.budget import spend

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
    spend(4)
    args = [terms.as_term(operand) for operand in operands]
    values = [arg.value for arg in args if isinstance(arg, Number)]
    if len(values) == len(args):
        return Number(operation.evaluate(*values))
    if operation in _COMMUTATIVE:
        args.sort(key=lambda arg: (isinstance(arg, Number), arg.rank))
    rule = _RULES.get(operation)
    term = rule(facts, *args) if rule else None
    return fold_by_range(Node(operation, tuple(args)) if term is None else term, facts)


def fold_by_range(term: Term, facts: Facts) -> Term:
    """A number if the facts leave `term` only one value, and otherwise `term`."""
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


def umax(a: Term, b: Term) -> Term:
    return a + apply(op.MONUS, b, a)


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
    return _balanced(sorted(members, key=terms.by_rank)) if members else TRUE


def _balanced(members: list[Term]) -> Term:
    if half := len(members) // 2:
        return Node(op.AND, (_balanced(members[:half]), _balanced(members[half:])))
    return members[0]


def any_of(conditions: Iterable[Term]) -> Term:
    return negate(all_of(map(negate, conditions)))


def rule_for(operation: op.Operation) -> Callable[[_Rule], _Rule]:
    """Registers what `apply` tries first. A rule returns None to leave the node as it is."""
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
    """The lowest bit of x, if `term` is x moved up into the sign."""
    if set(term.parts.values()) != {word().min}:
        return None
    return apply(op.AND, terms.from_parts(dict.fromkeys(term.parts, 1)), 1)


@rule_for(op.EQ)
def _equal(facts: Facts, a: Term, b: Term) -> Term | None:
    difference = a if b == ZERO else a - b
    if isinstance(difference, Number):
        return Number(difference == ZERO)
    core, sign, offset = terms.orient(difference)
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


@rule_for(op.LT)
def _less(facts: Facts, a: Term, b: Term) -> Term | None:
    if isinstance(a, Number):
        return FALSE if a.value == word().max else negate(apply(op.LT, b, a + 1, facts=facts))
    if isinstance(b, Number) and (logic := _distribute(lambda value: lt(value, b), a)):
        return logic
    if b == ZERO and (odd := _lowest_bit(a)):
        return odd
    if isinstance(a, Sum) or isinstance(b, Sum):
        plain = _plain_comparison(facts.difference(b, a, SIGNED))
        return plain and (_decide(facts, a, b, SIGNED) or plain)
    return None


@rule_for(op.ULT)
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


def _decide(facts: Facts, a: Term, b: Term, signedness: int) -> Term | None:
    known = facts.less(a, b, signedness)
    return None if known is None else Number(known)


def _plain_comparison(gap: terms.Polynomial | None) -> Term | None:
    """0 < gap, where nothing wraps, as a comparison of one value with another or a constant."""
    if gap is None:
        return None
    # Both sides are whole, so a common factor can be divided out by rounding the offset up.
    common = math.gcd(*[coefficient for m, coefficient in gap.items() if m]) or 1
    offset = -(-gap.get((), 0) // common)
    above = [terms.product_of(m) for m, coefficient in gap.items() if m and coefficient == common]
    below = [terms.product_of(m) for m, coefficient in gap.items() if m and coefficient == -common]
    if len(above) + len(below) != sum(map(bool, gap)) or abs(offset) >= word().max:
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
    return fold_by_range(Node(op.LT, (a, b)), NO_FACTS)


@rule_for(op.SELECT)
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
    if isinstance(change, Number):  # with a positive coefficient, which `upper_bounds` prefers
        if change.value > 0:
            return otherwise + change * condition
        return then - change * negate(condition)
    if (args := args_of(condition, op.EQ)) and args[1] == ZERO and change == 1 - args[0]:
        return then + apply(op.MONUS, args[0], 1)
    shared = terms.from_parts({m: c for m, c in then.parts.items() if otherwise.parts.get(m) == c})
    if shared != ZERO and not isinstance(shared, Number):
        return shared + select(condition, then - shared, otherwise - shared)
    return Node(op.SELECT, (condition, then, otherwise))
