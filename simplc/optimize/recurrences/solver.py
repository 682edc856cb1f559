"""Finds a loop's closed forms and trip count, and one guard for all that they assume."""

import random
from functools import partial, reduce
from typing import Self

from simplc.ir import operations as op
from simplc.ir.types import word
from simplc.optimize.algebra import terms
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.facts import NO_FACTS, Facts
from simplc.optimize.algebra.intervals import UNSIGNED
from simplc.optimize.algebra.reading import Assumption
from simplc.optimize.algebra.rewriting import cases, rewrite, simplify, substitute
from simplc.optimize.algebra.rules import all_of, any_of, lt, negate, power_of_two, ule, ult
from simplc.optimize.algebra.terms import FALSE, TRUE, Node, Symbol, Term, args_of
from simplc.optimize.budget import Unsolved
from simplc.optimize.recurrences import upper_bounds
from simplc.optimize.recurrences.closed_forms import eliminate, solve_in_order
from simplc.optimize.recurrences.cycles import solve_cycle
from simplc.optimize.recurrences.derivation import ClosedForm, Derivation, Inapplicable
from simplc.optimize.recurrences.logarithmic import LinearSystem
from simplc.optimize.recurrences.recurrence import Progress, Recurrence
from simplc.optimize.recurrences.trip_counts import first_iteration
from simplc.optimize.recurrences.upper_bounds import Iterations, saturating_product, saturating_sum

_MOST_ASSUMED = 4
_SAMPLES = 150
_FEWEST_SAVED = 3
_METHODS_OF_COUNTING = {
    op.UDIV: "hardware division",
    op.CLZ: "a count of leading zeros",
    op.DOUBLINGS: "a count of leading zeros",
    op.CTZ: "a count of trailing zeros",
}


class Solver:
    """Finds the trip count, and as many closed forms as possible; or raises `Unsolved`.

    With a `count`, it finds what holds if the loop repeats at least that often.
    """

    def __init__(
        self, reading: Conditional[Recurrence, Assumption], count: Symbol | None = None
    ) -> None:
        self._assumptions: list[Assumption] = []
        self._recurrence = recurrence = reading.accept(self._assumptions.append)
        self._given_count = count
        self._is_skipping = False  # the guard is for a part of the loop, and no other loop reads it
        self._derivation = derivation = Derivation(recurrence.step.keys(), recurrence.continues)
        self._forms: dict[Symbol, ClosedForm] = {}
        self._give_up_early()
        facts = derivation.facts
        self._unsolved = {v: simplify(step, facts) for v, step in recurrence.step.items()}
        self._read_rotations()
        self._count_if_possible()
        for variable, form in solve_in_order(derivation, recurrence.start, self._unsolved):
            self._forms[variable] = form
            self._count_if_possible()
        if derivation.count is None:
            raise Unsolved(f"its exit depends on {self._blame(derivation.continues)}")
        if self._unsolved and (closed := solve_cycle(derivation, recurrence.start, self._unsolved)):
            self._forms |= {variable: ClosedForm(term) for variable, term in closed.items()}
            self._unsolved.clear()
        self.methods, self.is_complete = derivation.methods, not self._unsolved

    @property
    def is_brief(self) -> bool:
        """Whether the loop repeats at most once for each bit of a word, whatever its inputs."""
        needs = self._derivation.guards or self._derivation.assumptions or self._assumptions
        return not needs and NO_FACTS.range(self._count, UNSIGNED)[1] <= word().bits

    @property
    def _count(self) -> Term:
        assert self._derivation.count is not None
        return self._derivation.count

    def complete(self) -> Self:
        if self._unsolved:
            raise Unsolved(f"it computes {self._blame(None)}")
        return self

    def progress(self, count: Term | None = None) -> Conditional[Progress, Term]:
        """After all the iterations, or after `count` of them if there are that many."""
        derivation, recurrence = self._derivation, self._recurrence
        tests = [ule(count, self._count)] if count else []
        steps = count or self._count
        state = {
            v: substitute(f.closed, {derivation.k: steps}, derivation.always)
            for v, f in self._forms.items()
        }
        self._is_skipping = bool(count or self._given_count)
        tests.append(self._guard_for(steps))
        if not self._is_skipping:
            tests += [substitute(a.condition, state) for a in self._assumptions if a.decides_exit]
        guard = simplify(all_of(tests))
        if guard == FALSE or guard.mentions(derivation.variables):
            raise Inapplicable
        if not (self._is_skipping or guard == TRUE or _is_ever_of_use(guard, steps)):
            raise Unsolved("its closed form would hold for hardly any input")
        return Conditional(Progress(recurrence, steps, state), [guard] if guard != TRUE else [])

    def linear_system(self) -> LinearSystem:
        """The variables that have no closed form, if they step by a matrix."""
        system = LinearSystem.read(list(self._unsolved), self._recurrence.step)
        variables = self._derivation.variables
        if system is None or any(a.condition.mentions(variables) for a in self._assumptions):
            raise Unsolved(f"it computes {self._blame(None)}")
        return system

    def _give_up_early(self) -> None:
        """Saves time on a common kind of loop: a search, such as trial division."""
        for part in terms.subterms(self._derivation.continues):
            args = args_of(part, op.UDIV) or args_of(part, op.UREM)
            if args and args[1].mentions(self._derivation.variables):
                raise Unsolved("its exit test divides by a value that changes")

    def _blame(self, user: Term | None) -> str:
        """Names the unsolved variable, of those in `user`, that depends on the fewest others."""
        steps = self._unsolved
        names = [v for v in steps if user is None or v in user.symbols]
        culprit = min(names, key=lambda v: len(steps[v].symbols & steps.keys() - {v}))
        is_made_up = " " in culprit.name or not culprit.name
        name = f"a {culprit.name or 'value'}" if is_made_up else f"`{culprit.name}`"
        return f"{name}, for which no closed form is known"

    def _read_rotations(self) -> None:
        """With v = 2 * v + bit, the sign of v is that of its start * 2^k, while k < width."""
        derivation = self._derivation
        for variable, step in self._unsolved.items():
            incoming = step - 2 * variable
            if incoming.mentions(derivation.variables) and NO_FACTS.is_boolean(incoming):
                old_bit = lt(self._recurrence.start[variable] * power_of_two(derivation.k), 0)
                replace = {lt(variable, 0): old_bit}.get
                steps = {v: rewrite(term, replace) for v, term in self._unsolved.items()}
                if any(derivation.varies(term) for term in steps.values()):
                    derivation.assume(ult(derivation.k, word().bits))
                    self._unsolved.update(steps)

    def _count_if_possible(self) -> None:
        derivation = self._derivation
        if derivation.count is not None or derivation.continues.mentions(derivation.variables):
            return
        if self._given_count:
            derivation.set_count(self._given_count)
            return
        count = first_iteration(negate(derivation.continues), derivation.k, derivation.always)
        if count is None:
            raise Unsolved("no formula is known for the first iteration that meets its exit test")
        steps = count.accept(derivation.guard)
        derivation.set_count(simplify(steps, derivation.always))
        for part in terms.subterms(self._count):
            if isinstance(part, Node) and part.operation in _METHODS_OF_COUNTING:
                derivation.used(_METHODS_OF_COUNTING[part.operation])

    def _guard_for(self, count: Term) -> Term:
        """The condition under which the closed forms are right for `count` iterations."""
        derivation = self._derivation
        needs = list(derivation.assumptions)
        if self._given_count:
            needs.append(derivation.continues)
        tests = [self._throughout(condition, count) for condition in needs]
        for raw in dict.fromkeys(a.condition for a in self._assumptions if not a.decides_exit):
            solved = raw
            for variable, form in self._forms.items():
                solved = eliminate(solved, variable, form, derivation.facts)
            test = self._throughout(simplify(solved, derivation.facts), count, raw)
            # A condition on invariants need not hold if the loop does not repeat.
            is_invariant = not raw.mentions(derivation.variables)
            tests.append(any_of([negate(count), test]) if is_invariant else test)
        return all_of([*derivation.guards, *[simplify(test, derivation.always) for test in tests]])

    def _throughout(self, condition: Term, count: Term, raw: Term | None = None) -> Term:
        """`raw` is the same `condition` on the variables, before their closed forms were put in."""
        derivation = self._derivation
        iterations = partial(Iterations, derivation, count, self._upper_bound)
        used = sorted(raw.symbols & derivation.variables, key=terms.by_rank) if raw else []
        if raw and used and not self._given_count and all(map(self._never_rises, used)):
            # The values of the first iteration then bound those of all the others.
            test = iterations().throughout(raw) or iterations().throughout(condition)
        else:
            test = (solved := iterations()).throughout(condition)
            if raw and (test is None or solved.left_out_alternatives):
                tests = [each for each in (test, iterations().throughout(raw)) if each]
                test = any_of(tests) if tests else None
        if test := test or iterations(loosely=True).throughout(condition):
            return test
        raise Unsolved("what its body needs cannot be tested for all iterations at once")

    def _upper_bound(self, variable: Symbol, iterations: Iterations) -> Term | None:
        """From its closed form; or its start, if it never rises; or else from its steps."""
        if (form := self._forms.get(variable)) is None:
            return None
        if exact := iterations.upper_bound(form.closed):
            return exact
        start, step = self._recurrence.start[variable], self._recurrence.step[variable]
        if self._never_rises(variable):
            return start
        k, is_exact = self._derivation.k, self._is_skipping and word().is_wide
        if is_exact and form.addend and (addend := iterations.upper_bound(form.addend)):
            return upper_bounds.peak_of_total(form.closed, k, iterations.count, addend)
        change, order = step - variable, list(self._forms)
        if change.mentions(self._derivation.variables - set(order[: order.index(variable)])):
            return None
        rise = iterations.upper_bound(change)
        return rise and saturating_sum(start, saturating_product(iterations.count, rise))

    def _never_rises(self, variable: Symbol) -> bool:
        # By induction, what is assumed of the earlier iterations may be used for this one.
        assumed = [each.condition for each in self._assumptions[:_MOST_ASSUMED]]
        facts = reduce(Facts.assume, assumed, self._derivation.always)
        facts = facts.assume(self._recurrence.continues)
        values = cases(self._recurrence.step[variable], facts)
        return all(known.less(variable, value, UNSIGNED) is False for value, known in values)


def _is_ever_of_use(guard: Term, count: Term) -> bool:
    """Whether some sample passes the guard, and saves a few iterations by it."""
    rng, symbols = random.Random(0), sorted(guard.symbols | count.symbols, key=terms.by_rank)
    sizes = [0, 1, 2, 3, 3, 4, 5, 6, 6, 8, 12, 30, 63]
    for _ in range(_SAMPLES):
        values = {}
        for symbol in symbols:
            value = rng.getrandbits(min(rng.choice(sizes), word().top_bit))
            if value == 1:  # by which multiplying or dividing does nothing
                value = 2
            value *= rng.choice([1] * 5 + [-1])
            low, high = symbol.bounds
            values[symbol] = value if low <= value <= high else low + abs(value) % (high - low + 1)
        if terms.evaluate(guard, values) and not 0 <= terms.evaluate(count, values) < _FEWEST_SAVED:
            return True
    return NO_FACTS.range(count, UNSIGNED)[1] < _FEWEST_SAVED or word().bits < 16
