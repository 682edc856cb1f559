"""Substitution, simplification under facts, and reasoning by cases."""

from collections.abc import Callable, Iterator, Mapping

from simplc.ir import operations as op
from simplc.ir.types import word
from simplc.optimize.algebra import rules, terms
from simplc.optimize.algebra.facts import NO_FACTS, Facts
from simplc.optimize.algebra.rules import all_of, apply, conjuncts, fold_by_range, lt, truthy, ult
from simplc.optimize.algebra.terms import ZERO, Node, Number, Polynomial, Sum, Symbol, Term, args_of
from simplc.optimize.budget import TooComplex, spend

_MAX_CASES = 12

Replacement = Callable[[Term], Term | None]


class _Rewriter:
    """Visits a subterm once for each set of facts that mentions one of its symbols."""

    def __init__(self, replace: Replacement | None, merges_arms: bool = True) -> None:
        self._replace, self._merges_arms = replace, merges_arms
        self._done: dict[Facts, dict[Term, Term]] = {}
        self._simplifier = _Rewriter(None, merges_arms) if replace else self

    def visit(self, old: Term, facts: Facts) -> Term:
        if isinstance(old, Number):
            return old
        spend(1)
        if not self._replace and not facts.concern(old):
            facts = NO_FACTS
        is_plain = self._merges_arms and not self._replace and facts is not NO_FACTS
        done = facts.simplified if is_plain else self._done.setdefault(facts, {})
        new = done.get(old)
        if new is None:
            given = self._replace(old) if self._replace else None
            new = self._simplifier.visit(given, facts) if given else self._rebuild(old, facts)
            done[old] = new
        return new

    def _rebuild(self, old: Term, facts: Facts) -> Term:
        if isinstance(old, Sum):
            factors = {factor: self.visit(factor, facts) for factor in dict.fromkeys(old.children)}
            polynomial = _absorb_twos(_with_factors(old, factors), facts)
            return fold_by_range(_find_masks(polynomial), facts)
        if not isinstance(old, Node):
            return fold_by_range(old, facts)
        if old.operation is op.SELECT:
            return self._choice(old, facts)
        if old.operation is op.AND and len(members := conjuncts(old)) > 1:
            members = [truthy(self.visit(member, facts)) for member in members]
            return fold_by_range(_drop_implied(members, facts), facts)
        args = tuple([self.visit(arg, facts) for arg in old.args])
        if args == old.args and not facts.concern(old):
            return old
        return apply(old.operation, *args, facts=facts)

    def _choice(self, choice: Node, facts: Facts) -> Term:
        condition, then, otherwise = truthy(self.visit(choice.args[0], facts)), *choice.args[1:]
        known = facts.truth(condition)
        if known is not None:
            return self.visit(then if known else otherwise, facts)
        if opposite := rules.negated(condition):
            condition, then, otherwise = opposite, otherwise, then
        then = self.visit(then, facts.assume(condition))
        otherwise = self.visit(otherwise, facts.assume(condition, False))
        merged = self._merges_arms and _one_arm_for_both(condition, then, otherwise, facts)
        return merged or apply(op.SELECT, condition, then, otherwise, facts=facts)


def rewrite(term: Term, replace: Replacement | None, facts: Facts = NO_FACTS) -> Term:
    """Rebuild `term`, replacing subterms outside in. `facts` are about the new term."""
    return _Rewriter(replace).visit(term, facts)


def simplify(term: Term, facts: Facts = NO_FACTS) -> Term:
    return rewrite(term, None, facts)


def substitute(term: Term, values: Mapping[Symbol, Term | int], facts: Facts = NO_FACTS) -> Term:
    if not term.mentions(values.keys()):
        return term if facts is NO_FACTS else simplify(term, facts)

    def replace(subterm: Term) -> Term | None:
        value = values.get(subterm) if isinstance(subterm, Symbol) else None
        return None if value is None else terms.as_term(value)

    return rewrite(term, replace, facts)


def _with_factors(polynomial: Sum, factors: dict[Term, Term]) -> Term:
    if all(new == old for old, new in factors.items()):
        return polynomial
    total: Polynomial = {}
    for monomial, coefficient in polynomial.parts.items():
        product = factors[monomial[0]] if monomial else Number(1)
        for factor in monomial[1:]:
            product *= factors[factor]
        total = terms.combine(total, product.parts, coefficient)
    return terms.from_parts(total)


def _absorb_twos(term: Term, facts: Facts) -> Term:
    """2 * 2^(n - 1) is 2^n, if n - 1 is not negative."""
    for monomial, coefficient in term.parts.items():
        for factor in monomial if coefficient % 2 == 0 else ():
            args = args_of(factor, op.SHL)
            if args and args[1].constant < 0 and facts.is_natural(args[1]):
                rest = terms.from_parts({terms.without(monomial, factor): coefficient // 2})
                doubled = rules.power_of_two(args[1] + 1)
                return _absorb_twos(term + rest * (doubled - factor * 2), facts)
    return term


def _find_masks(term: Term) -> Term:
    """x - 2^n * (x >> n) is the low n bits of x."""
    for monomial, coefficient in term.parts.items():
        args = args_of(monomial[0], op.SHR) if len(monomial) == 1 else ()
        if args and isinstance(count := args[1], Number) and 0 < count.value < word().top_bit:
            times, rest = divmod(coefficient, 2**count.value)
            if not rest:
                cleared = args[0] - apply(op.AND, args[0], 2**count.value - 1)
                masked: Term = term - monomial[0] * coefficient + cleared * times
                if masked.size < term.size:
                    return masked
    return term


def _drop_implied(members: list[Term], facts: Facts) -> Term:
    """The conjunction of `members`, without those that the remaining ones imply."""
    members = conjuncts(all_of(members))
    for index, member in enumerate(members[:6]):
        others = facts
        for other in members[:index] + members[index + 1 : 6]:
            if other.mentions(member.symbols):
                others = others.assume(other)
        if others is not facts and (known := others.truth(member)) is not None:
            members[index] = Number(known)
    return all_of(members)


def _one_arm_for_both(condition: Term, then: Term, otherwise: Term, facts: Facts) -> Term | None:
    """An arm that is also right for the one value at which the other is chosen."""
    if (args := args_of(condition, op.EQ)) and agree_where(args[0] - args[1], then, otherwise):
        return otherwise
    if args := args_of(condition, op.LT):
        a, b = args
        if facts.less(b, a) is False and agree_where(a - b, then, otherwise):
            return then
        if facts.less(a, b - 1) is False and agree_where(a - b + 1, then, otherwise):
            return otherwise
    return None


def agree_where(zero: Term, a: Term, b: Term) -> bool:
    """Whether `a` equals `b` whenever `zero` is 0."""
    for symbol in zero.children if isinstance(zero, Sum) else [zero]:
        if isinstance(symbol, Symbol) and (line := terms.linear_in(zero, symbol)):
            slope, intercept = line
            if slope in (Number(1), Number(-1)):
                root: dict[Term, Term] = {symbol: -slope * intercept}
                # Merging would come back here for every choice inside, in exponential time.
                rewriter = _Rewriter(root.get, merges_arms=False)
                return rewriter.visit(a - b, NO_FACTS) == ZERO
    return False


def test_of(term: Term) -> Term | None:
    """The comparison by which `term` picks between two values, or `term` if it is one."""
    if isinstance(term, Node):
        args = term.args
        if term.operation is op.SPAN:
            return lt(args[0], args[1])
        if term.operation in (op.MONUS, op.UMIN):
            return ult(args[1], args[0])
    is_condition = isinstance(term, Node | Symbol) and NO_FACTS.is_boolean(term)
    return term if is_condition and not rules.negated(term) and len(conjuncts(term)) == 1 else None


def tests_in(term: Term) -> list[Term]:
    """The comparisons that `term` depends on, inner ones first."""
    tests = (test for subterm in terms.subterms(term) if (test := test_of(subterm)))
    return list(dict.fromkeys(rules.negated(test) or test for test in tests))


def cases(
    term: Term, facts: Facts, wanted: Callable[[Term], bool] = lambda test: True
) -> Iterator[tuple[Term, Facts]]:
    """What `term` is, and what is then known, for each outcome of the wanted comparisons in it."""
    pending = [(term, facts)]
    for _ in range(2 * _MAX_CASES):
        if not pending:
            return
        term, facts = pending.pop()
        term = simplify(term, facts)
        test = next((t for t in tests_in(term) if wanted(t) and facts.truth(t) is None), None)
        if test is None:
            yield term, facts
        else:
            pending += [(term, facts.assume(test, False)), (term, facts.assume(test))]
    raise TooComplex


def same(a: Term, b: Term, facts: Facts) -> bool:
    """Whether `a` is sure to equal `b`."""
    return all(difference == ZERO for difference, _ in cases(a - b, facts))
