"""Variables whose step depends on their own value: they stop, saturate, wrap or halve.

Each rule guesses its constants from the step, and then proves by cases that the step equals the
one that the rule is for, however it was spelled.
"""

from simplc.ir import operations as op
from simplc.ir.types import word
from simplc.optimize.algebra import terms
from simplc.optimize.algebra.facts import Facts
from simplc.optimize.algebra.rewriting import cases, same, simplify, substitute, tests_in
from simplc.optimize.algebra.rules import all_of, apply, le, lt, negate, select, shr, ult
from simplc.optimize.algebra.terms import ONE, ZERO, Node, Number, Symbol, Term, args_of
from simplc.optimize.recurrences.derivation import ClosedForm, Derivation, Inapplicable, split_on
from simplc.optimize.recurrences.sums import total
from simplc.optimize.recurrences.trip_counts import first_iteration
from simplc.optimize.recurrences.upper_bounds import saturating_product, saturating_sum


def changes(variable: Symbol, step: Term, facts: Facts) -> list[Term]:
    """The amounts, not depending on the variable, by which `step` may change it."""
    outcomes = cases(step - variable, facts)
    return list({change: None for change, _ in outcomes if variable not in change.symbols})


def lagging(derivation: Derivation, start: Term, step: Term) -> ClosedForm:
    """Overwritten in each iteration, so it holds what the previous one left."""
    derivation.used("a value left by the last iteration")
    return ClosedForm(simplify(select(derivation.k, derivation.at(step, derivation.k - 1), start)))


def settling(derivation: Derivation, variable: Symbol, start: Term, step: Term) -> ClosedForm:
    """A step, such as taking a maximum, that changes nothing when it is repeated."""
    if derivation.varies(step):
        raise Inapplicable
    if not same(substitute(step, {variable: step}), step, derivation.always):
        raise Inapplicable
    derivation.used("a step that settles at once")
    return ClosedForm(select(derivation.k, substitute(step, {variable: start}), start))


def saturating(derivation: Derivation, variable: Symbol, start: Term, step: Term) -> ClosedForm:
    """Subtraction that stops at 0, perhaps with something added before and after it."""
    for args in (args_of(part, op.MONUS) for part in terms.subterms(step)):
        if args and variable not in args[1].symbols:
            before, amount = args[0] - variable, args[1]
            after = step - apply(op.MONUS, args[0], amount)
            if variable not in before.symbols | after.symbols:
                return _saturate(derivation, start, before, amount, after)
    natural = derivation.facts.assume(le(0, variable))
    if ZERO not in [value for value, _ in cases(step, natural)]:
        raise Inapplicable
    for change in changes(variable, step, natural):
        if same(step, apply(op.MONUS, variable, -change), natural.assume(le(0, -change))):
            derivation.guard(le(0, start))
            derivation.assume_natural(-change)
            return _saturate(derivation, start, ZERO, -change, ZERO)
    raise Inapplicable


def _saturate(
    derivation: Derivation, start: Term, before: Term, amount: Term, after: Term
) -> ClosedForm:
    derivation.used("subtraction that stops at zero")
    if before == after == ZERO:
        if not derivation.varies(amount):
            return ClosedForm(apply(op.MONUS, start, saturating_product(derivation.k, amount)))
        taken = total(derivation, amount)
        derivation.assume_natural(amount, taken + amount)
        return ClosedForm(apply(op.MONUS, start, taken))
    if any(map(derivation.varies, (before, amount, after))):
        raise Inapplicable
    # From the first subtraction on, each iteration is a net gain or a net loss.
    added, first_result = saturating_sum(before, after), apply(op.MONUS, start + before, amount)
    gain, loss = apply(op.MONUS, added, amount), apply(op.MONUS, amount, added)

    def result(later: Term) -> Term:
        return apply(op.MONUS, first_result, saturating_product(later, loss)) + later * gain

    derivation.guard(le(0, added), le(0, first_result))
    derivation.assume_natural(result(derivation.k))  # so adding to it does not wrap
    return ClosedForm(select(derivation.k, result(apply(op.MONUS, derivation.k, 1)) + after, start))


def stopping(derivation: Derivation, variable: Symbol, start: Term, step: Term) -> ClosedForm:
    """Moves by a fixed stride while a test of it holds, and so never moves again after that."""
    strides = [change for change in changes(variable, step, derivation.facts) if change != ZERO]
    if len(strides) != 1 or derivation.varies(step):
        raise Inapplicable
    k, [stride] = derivation.k, strides
    for test in tests_in(step):
        for moves in test, negate(test):
            if variable in test.symbols and same(step, variable + moves * stride, derivation.facts):
                moved = substitute(moves, {variable: start + k * stride})
                if (count := first_iteration(negate(moved), k, derivation.always)) is None:
                    raise Inapplicable
                steps = count.accept(derivation.guard)
                derivation.used("a count that stops")
                closed = start + stride * apply(op.UMIN, k, steps)
                return ClosedForm(closed, split_on(moves, ult(k, steps)))
    raise Inapplicable


def wrapping(derivation: Derivation, variable: Symbol, start: Term, step: Term) -> ClosedForm:
    """Counts modulo something: adds a stride, and starts again at a limit."""
    if derivation.varies(step):
        raise Inapplicable
    for stride, modulus in _strides_and_moduli(variable, step, derivation.facts):
        largest = word().max if stride == ONE else word().max // 2
        proper = all_of([lt(0, stride), le(stride, modulus), le(modulus, largest)])
        facts = derivation.facts.assume(proper).assume(_inside(variable, modulus))
        wraps = le(modulus - stride, variable)
        if stride == ONE:
            after_last = substitute(step, {variable: modulus - 1})
            wrapped = same(after_last, ZERO, derivation.always.assume(proper))
        else:
            wrapped = same(step, variable + stride - modulus, facts.assume(wraps))
        if wrapped and same(step, variable + stride, facts.assume(wraps, False)):
            derivation.guard(proper)
            return _wrap(derivation, variable, start, stride, modulus)
    raise Inapplicable


def _wrap(
    derivation: Derivation, variable: Symbol, start: Term, stride: Term, modulus: Term
) -> ClosedForm:
    position = start + derivation.k * stride
    derivation.guard(le(0, start), lt(start, modulus))
    derivation.assume_natural(position)
    derivation.used("a count that wraps around")
    closed, laps = apply(op.UREM, position, modulus), apply(op.UDIV, position, modulus)
    inside, wraps = _inside(variable, modulus), le(modulus - stride, variable)
    indicator = substitute(wraps, {variable: closed}, derivation.facts)
    derivation.totals.update({indicator: laps, negate(indicator): derivation.k - laps})

    def split_at_last(term: Term, facts: Facts) -> Term:
        earlier = simplify(term, facts.assume(inside).assume(wraps, False))
        return select(indicator, substitute(term, {variable: modulus - 1}, facts), earlier)

    split = split_at_last if stride == ONE else split_on(wraps, indicator, inside)
    return ClosedForm(closed, split)


def _inside(variable: Symbol, modulus: Term) -> Term:
    return all_of([le(0, variable), lt(variable, modulus)])


def _strides_and_moduli(variable: Symbol, step: Term, facts: Facts) -> list[tuple[Term, Term]]:
    amounts = changes(variable, step, facts)
    guesses: list[tuple[Term, Term]] = [(a, a - b) for a in amounts for b in amounts if a != b]
    for test in tests_in(step):
        line = isinstance(test, Node) and terms.linear_in(test.args[0] - test.args[-1], variable)
        if line and line[0] in (ONE, -ONE):
            guesses += [(ONE, offset - line[0] * line[1]) for offset in range(3)]
    guesses.append((ONE, Number(2)))
    return [(s, m) for s, m in dict.fromkeys(guesses) if m != ONE and lt(0, s) != ZERO != lt(0, m)]


def halving(derivation: Derivation, variable: Symbol, start: Term, step: Term) -> ClosedForm:
    if not any(args_of(part, op.SHR) for part in terms.subterms(step)):
        raise Inapplicable
    natural = derivation.facts.assume(le(0, variable))
    for value, _ in cases(step, natural):
        args = args_of(value, op.SHR)
        if args and args[0] == variable and isinstance(args[1], Number):
            if not same(step, value, derivation.facts):
                if not same(step, value, natural):
                    raise Inapplicable
                derivation.guard(le(0, start))
            derivation.used("a shift")
            return ClosedForm(shr(start, saturating_product(derivation.k, args[1])))
    raise Inapplicable
