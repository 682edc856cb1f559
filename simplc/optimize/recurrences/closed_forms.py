"""Solves a loop's variables one at a time, each after those that it depends on.

A solved variable is replaced by its closed form in the other steps, which then mention only their
own variable, the iteration k and invariants.
"""

from collections.abc import Iterator

from simplc.ir import operations as op
from simplc.ir.types import word
from simplc.optimize.algebra.facts import Facts
from simplc.optimize.algebra.rewriting import cases, simplify, substitute, tests_in
from simplc.optimize.algebra.rules import apply, eq, negate, select, ule
from simplc.optimize.algebra.terms import ONE, ZERO, Number, Symbol, Term, args_of, linear_in
from simplc.optimize.recurrences import counters, division, sums
from simplc.optimize.recurrences.derivation import ClosedForm, Derivation, Inapplicable, Rule
from simplc.optimize.recurrences.recurrence import State
from simplc.optimize.recurrences.speculation import counts_in, speculate
from simplc.optimize.recurrences.trip_counts import Order, first_iteration

_MAX_PIECES = 3
_LARGEST_STEP = 100  # for the rules that reason by cases

_RULES_BY_CASES: list[Rule] = [
    division.shifted_divisor,
    division.shifted_dividend,
    counters.saturating,
    counters.halving,
    division.narrow_word,
    counters.stopping,
    counters.wrapping,
    counters.settling,
]


def solve_in_order(
    derivation: Derivation, start: State, steps: State
) -> Iterator[tuple[Symbol, ClosedForm]]:
    """Takes each solved variable out of `steps`, and stops when no more can be solved."""
    while ready := [v for v, step in steps.items() if not (step.symbols - {v}) & steps.keys()]:
        variable = min(ready, key=lambda v: (v not in derivation.continues.symbols, steps[v].size))
        form = derivation.attempt(_any_rule, variable, start[variable], steps[variable])
        if form is None:
            return
        del steps[variable]
        derivation.learn(variable, form)
        yield variable, form
        for other, step in steps.items():
            steps[other] = eliminate(step, variable, form, derivation.facts)


def eliminate(term: Term, variable: Symbol, form: ClosedForm, facts: Facts) -> Term:
    if variable not in term.symbols:
        return term
    if form.split:
        term = form.split(simplify(term, facts), facts)
    return substitute(term, {variable: form.closed}, facts)


def _any_rule(derivation: Derivation, variable: Symbol, start: Term, step: Term) -> ClosedForm:
    if step == variable:
        return ClosedForm(start)
    if 3 < step.size <= _LARGEST_STEP:
        step = speculate(derivation, simplify(step, derivation.facts), everywhere=False)
    if step.size > _LARGEST_STEP:
        return _directly(derivation, variable, start, step)
    # Splitting the loop needs no guard, but speculation gives a shift count a single formula.
    if counts_in(derivation, step):
        rules: list[Rule] = [_directly, _when_needed, _speculatively, _in_pieces]
    else:
        rules = [_directly, _when_needed, _in_pieces, _speculatively]
    return _first_that_fits(rules, derivation, variable, start, step)


def _first_that_fits(
    rules: list[Rule], derivation: Derivation, variable: Symbol, start: Term, step: Term
) -> ClosedForm:
    for rule in rules:
        if form := derivation.attempt(rule, variable, start, step):
            return form
    raise Inapplicable


def _directly(derivation: Derivation, variable: Symbol, start: Term, step: Term) -> ClosedForm:
    if variable not in step.symbols:
        return counters.lagging(derivation, start, step)
    if line := linear_in(step, variable):
        return sums.accumulation(derivation, start, *line)
    rules = _RULES_BY_CASES if step.size <= _LARGEST_STEP else []
    return _first_that_fits(rules, derivation, variable, start, step)


def _speculatively(derivation: Derivation, variable: Symbol, start: Term, step: Term) -> ClosedForm:
    settled = speculate(derivation, step, everywhere=True)
    if settled == step:
        raise Inapplicable
    return _first_that_fits([_directly, _when_needed], derivation, variable, start, settled)


def _when_needed(derivation: Derivation, variable: Symbol, start: Term, step: Term) -> ClosedForm:
    """One fixed step, taken in some iterations and not in others, which can be counted."""

    def is_about_k(test: Term) -> bool:
        return derivation.varies(test) and variable not in test.symbols

    outcomes = {value: None for value, _ in cases(step, derivation.facts, is_about_k)}
    if len(outcomes) != 2 or variable not in outcomes:
        raise Inapplicable
    [action] = [value for value in outcomes if value != variable]
    tests = [test for test in tests_in(step) if is_about_k(test)]
    if derivation.varies(action) or len(tests) != 1:
        raise Inapplicable
    acts_if_true = simplify(step, derivation.facts.assume(tests[0])) == action
    times = sums.total(derivation, tests[0] if acts_if_true else negate(tests[0]))
    return ClosedForm(derivation.at(_directly(derivation, variable, start, action).closed, times))


def _in_pieces(derivation: Derivation, variable: Symbol, start: Term, step: Term) -> ClosedForm:
    """A step that changes at most once: solve the iterations before and after that.

    In the late piece k counts from the turn. The facts still hold of it: once the count is known
    they mention no variable, and are true of every number below the count.
    """

    def piece(first: Term, simpler_step: Term, decided: Term) -> Term:
        if derivation.count is None or decided in tests_in(simpler_step):
            raise Inapplicable
        return _any_rule(derivation, variable, first, simpler_step).closed

    k, tests = derivation.k, [test for test in tests_in(step) if variable not in test.symbols]
    # A choice between other tests is decided with them, so it makes no piece of its own.
    if sum(not args_of(test, op.SELECT) for test in tests) > _MAX_PIECES:
        raise Inapplicable
    for test in tests:
        if derivation.varies(test) and (change := _turning_point(derivation, test)):
            holds_first, turn = change
            early = piece(start, simplify(step, derivation.facts.assume(holds_first)), test)
            late_step = simplify(step, derivation.facts.assume(holds_first, False))
            middle = derivation.at(early, apply(op.UMIN, k, turn))
            resumed = Symbol(f"{variable} resumed {len(tests)}")
            late = piece(resumed, derivation.at(late_step, k + turn), test)
            if any(resumed in need.symbols for need in derivation.guards + derivation.assumptions):
                raise Inapplicable
            derivation.used("two phases")
            return ClosedForm(substitute(late, {k: apply(op.MONUS, k, turn), resumed: middle}))
    for test in tests:
        if not derivation.varies(test):
            arms = [simplify(step, derivation.facts.assume(test, holds)) for holds in (True, False)]
            then, otherwise = [piece(start, arm, test) for arm in arms]
            return ClosedForm(select(test, then, otherwise))
    raise Inapplicable


def _turning_point(derivation: Derivation, test: Term) -> tuple[Term, Term] | None:
    """`test` or its negation, whichever holds up to some iteration and never again; and when."""
    k = derivation.k
    if test == eq(k, 0):
        return test, ONE
    if (args := args_of(test, op.ULT)) and args[0] == k and not derivation.varies(args[1]):
        return test, args[1]
    for candidate in test, negate(test):
        order = Order.read(candidate)
        low, high = order and linear_in(order.low, k), order and linear_in(order.high, k)
        if low and high and isinstance(closing := low[0] - high[0], Number) and closing.value > 0:
            is_meant_to_wrap = closing.value**2 > word().modulus
            if ZERO not in (low[0], high[0]) or is_meant_to_wrap:
                return None
            count = first_iteration(negate(candidate), k, derivation.always)
            if count is None:
                return None
            # It must not wrap around and come back.
            moving = low[1] if low[0] == closing else ~high[1]
            derivation.assume(ule(k, apply(op.UDIV, word().max - moving, closing)))
            return candidate, count.accept(derivation.guard)
    return None
