"""Puts the pieces together: closed forms, a trip count, and one guard for all they assume."""

from functools import partial

from simplc.ir import operations as op
from simplc.ir.types import word
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.intervals import UNSIGNED
from simplc.optimize.algebra.meanings import Unsolved
from simplc.optimize.algebra.rewriting import cases, rewrite, simplify, substitute
from simplc.optimize.algebra.rules import all_of, eq, lt, negate, power_of_two, shr, ule, ult
from simplc.optimize.algebra.terms import FALSE, TRUE, Node, Symbol, Term, args_of, subterms
from simplc.optimize.recurrences.ceilings import Iterations, saturating_product, saturating_sum
from simplc.optimize.recurrences.closed_forms import eliminate, solve_in_order
from simplc.optimize.recurrences.cycles import solve_cycle
from simplc.optimize.recurrences.derivation import Derivation, Form, Inapplicable
from simplc.optimize.recurrences.recurrence import Recurrence, State
from simplc.optimize.recurrences.trip_counts import first

_METHODS_OF_COUNTING = {
    op.UDIV: "hardware division",
    op.CLZ: "a count of leading zeros",
    op.DOUBLINGS: "a count of leading zeros",
    op.CTZ: "a count of trailing zeros",
}


class Solver:
    """Each step raises `Unsolved` or `TooComplex` if it fails."""

    def __init__(self, recurrence: Recurrence) -> None:
        self.recurrence = recurrence
        self.d = Derivation(recurrence.step.keys(), recurrence.continues)
        self.unsolved = dict(recurrence.step)
        self.search: tuple[Symbol, Term] | None = None
        """If set, the count is this symbol: the largest value that satisfies the condition."""
        self._forms: dict[Symbol, Form] = {}

    @property
    def count(self) -> Term:
        assert self.d.count is not None
        return self.d.count

    def solve(self, must_end: bool = True) -> None:
        """Find the count, and as many closed forms as possible.

        Without `must_end` the count is only a number of iterations that are sure to repeat.
        """
        d = self.d
        self._give_up_early()
        self.unsolved.update({v: simplify(step, d.facts) for v, step in self.unsolved.items()})
        self._read_rotations()
        self._count_if_possible(must_end)
        self._solve_singly(must_end)
        if d.count is None:
            raise Unsolved(f"its exit depends on {self._blame(d.continues)}")
        if self.unsolved and self._read_halvings():
            self._solve_singly(must_end)
        if self.unsolved and (closed := solve_cycle(d, self.recurrence.start, self.unsolved)):
            self._forms |= {variable: Form(term) for variable, term in closed.items()}
            self.unsolved.clear()

    def _give_up_early(self) -> None:
        """Saves time on a common kind of loop: a search, such as trial division."""
        for part in subterms(self.d.continues):
            args = args_of(part, op.UDIV) or args_of(part, op.UREM)
            if args and args[1].mentions(self.d.variables):
                raise Unsolved("its exit test divides by a value that changes")

    def _solve_singly(self, must_end: bool) -> None:
        for variable, form in solve_in_order(self.d, self.recurrence.start, self.unsolved):
            self._forms[variable] = form
            self._count_if_possible(must_end)

    def failure(self) -> Unsolved:
        return Unsolved(f"it computes {self._blame(None)}")

    def _blame(self, user: Term | None) -> str:
        names = [v for v in self.unsolved if user is None or v in user.symbols]
        culprit = min(
            names, key=lambda v: len(self.unsolved[v].symbols & self.unsolved.keys() - {v})
        )
        is_made_up = " " in culprit.name or not culprit.name
        name = f"a {culprit.name or 'value'}" if is_made_up else f"`{culprit.name}`"
        return f"{name}, for which no closed form is known"

    def _read_rotations(self) -> None:
        """A word that makes room for new bits by doubling first shows all of its old ones."""
        d = self.d
        for variable, step in self.unsolved.items():
            incoming = step - 2 * variable
            if incoming.mentions(d.variables) and NO_FACTS.is_boolean(incoming):
                old_bit = lt(self.recurrence.start[variable] * power_of_two(d.k), 0)
                replace = {lt(variable, 0): old_bit}.get
                steps = {v: rewrite(term, replace) for v, term in self.unsolved.items()}
                if any(d.varies(term) for term in steps.values()):
                    d.assume(ult(d.k, word().bits))
                    self.unsolved.update(steps)

    def _read_halvings(self) -> bool:
        """Bets that a word which is halved loses no ones, and so is a falling power of two."""
        d, last = self.d, self.count - 1
        powers: dict[Term, Term] = {}
        for part in (part for step in self.unsolved.values() for part in subterms(step)):
            args = args_of(part, op.SHR)
            if args and args[1] == d.k and not args[0].mentions({d.k, *d.variables}):
                smallest = shr(args[0], last)
                powers[part] = smallest * power_of_two(last - d.k)
                d.guard(ule(last, word().top_bit), eq(smallest * power_of_two(last), args[0]))
        self.unsolved.update({v: rewrite(step, powers.get) for v, step in self.unsolved.items()})
        return bool(powers)

    def _count_if_possible(self, must_end: bool) -> None:
        d = self.d
        if d.count is not None or d.continues.mentions(d.variables):
            return
        count = first(negate(d.continues), d.k, d.always)
        if count:
            d.guard(count.safe, count.hit if must_end else TRUE)
            d.set_count(simplify(count.steps, d.always))
            for part in subterms(self.count):
                if isinstance(part, Node) and part.operation in _METHODS_OF_COUNTING:
                    d.used(_METHODS_OF_COUNTING[part.operation])
            return
        found = Symbol("count", (0, word().max))
        keeps_going = Iterations(d.k, found, d.always).throughout(d.continues)
        if keeps_going is None or not must_end:
            raise Unsolved("no formula is known for the first iteration that meets its exit test")
        self.search = found, keeps_going
        d.guard(negate(d.at(d.continues, found)))
        d.set_count(found)
        d.used("a trip count by bisection")

    def state_after(self, count: Term) -> State:
        """The solved variables, valid under the guard."""
        d = self.d
        return {v: substitute(f.closed, {d.k: count}, d.always) for v, f in self._forms.items()}

    def guard_for(self, count: Term) -> Term:
        """The condition under which the closed forms are right for `count` iterations."""
        d = self.d
        tests = [self._throughout(assumption, count) for assumption in d.assumptions]
        for raw in dict.fromkeys(self.recurrence.assumptions):
            solved = raw
            for variable, form in self._forms.items():
                solved = eliminate(solved, variable, form, d.facts)
            tests.append(self._throughout(simplify(solved, d.facts), count, raw))
        return all_of([*d.guards, *[simplify(test, d.always) for test in tests]])

    def guard(self) -> Term:
        """The condition under which the loop ends after `count` iterations, in the solved state."""
        state = self.state_after(self.count)
        last = [substitute(assumption, state) for assumption in self.recurrence.exit_assumptions]
        guard = simplify(all_of([self.guard_for(self.count), *last]))
        if guard == FALSE or guard.mentions(self.d.variables):
            raise Inapplicable
        return guard

    def _throughout(self, condition: Term, count: Term, raw: Term | None = None) -> Term:
        d = self.d
        ceilings = {variable: partial(self._ceiling, variable) for variable in d.variables}
        iterations = Iterations(d.k, count, d.always, dict(ceilings))
        test = iterations.throughout(condition) or (raw and iterations.throughout(raw))
        if test is None:
            raise Unsolved("what its body needs cannot be tested for all iterations at once")
        return test

    def _ceiling(self, variable: Symbol, iterations: Iterations) -> Term | None:
        """From its closed form; or its start, if it never rises; or else its largest step."""
        if variable not in self._forms:
            return None
        if exact := iterations.ceiling(self._forms[variable].closed):
            return exact
        start, step = self.recurrence.start[variable], self.recurrence.step[variable]
        facts = self.d.always.assume(self.recurrence.continues)
        if all(f.less(variable, value, UNSIGNED) is False for value, f in cases(step, facts)):
            return start
        change, order = step - variable, list(self._forms)
        if change.mentions(self.d.variables - set(order[: order.index(variable)])):
            return None
        rise = iterations.ceiling(change)
        return rise and saturating_sum(start, saturating_product(iterations.count, rise))
