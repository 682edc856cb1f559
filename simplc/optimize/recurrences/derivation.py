"""The state of one attempt to solve a loop, which the rules read and add to."""

from __future__ import annotations

import copy
from collections.abc import Callable, Set

from simplc.base.records import dataclass
from simplc.optimize.algebra.facts import NO_FACTS, Facts
from simplc.optimize.algebra.rewriting import simplify, substitute
from simplc.optimize.algebra.rules import all_of, conjuncts, le, select, ult
from simplc.optimize.algebra.terms import FALSE, TRUE, Symbol, Term
from simplc.optimize.budget import Unsolved, attempt


class Inapplicable(Unsolved):
    """A rule does not fit, or would need something that can never hold."""

    def __init__(self) -> None:
        super().__init__("the conditions for its closed form can never hold")


Split = Callable[[Term, Facts], Term]


@dataclass(frozen=True)
class ClosedForm:
    """A variable's value after k iterations, for every k up to and including the trip count."""

    closed: Term
    split: Split | None = None
    """Restates the variable's own comparisons, which other variables may use, in terms of k."""
    exit_split: Split | None = None
    """Likewise for a part of the exit test, so it must be right in the last iteration too."""
    addend: Term | None = None
    """If the variable is a running total: what iteration k adds to it."""


Rule = Callable[["Derivation", Symbol, Term, Term], ClosedForm]
"""Takes a variable, its start and a step of only it, k and invariants. May raise Inapplicable."""


def split_on(test: Term, indicator: Term, given: Term = TRUE) -> Split:
    """For a `test` of a variable that holds just when `indicator` does. `given` always holds."""

    def split(term: Term, facts: Facts) -> Term:
        facts = facts.assume(given)
        then, otherwise = facts.assume(test), facts.assume(test, False)
        return select(indicator, simplify(term, then), simplify(term, otherwise))

    return split


class Derivation:
    def __init__(self, variables: Set[Symbol], continues: Term) -> None:
        self.variables = variables
        self.k = Symbol("k")  # unsigned
        self.continues = continues
        self.count: Term | None = None
        self.guards: tuple[Term, ...] = ()
        """Conditions on invariants. They are tested even if the loop does not repeat."""
        self.assumptions: tuple[Term, ...] = ()
        """Conditions on k, to be tested for every iteration that repeats."""
        self.totals: dict[Term, Term] = {}
        """For some conditions on k, the number of earlier iterations in which they held."""
        self.methods: tuple[str, ...] = ()
        self.always = NO_FACTS
        """What the guards imply. Only these facts may be used on a closed form."""
        self._facts: Facts | None = None

    @property
    def facts(self) -> Facts:
        """What is true in every iteration that repeats."""
        if self._facts is None:
            facts = self.always
            if self.count is not None:
                facts = facts.assume(ult(self.k, simplify(self.count, facts)))
            for condition in (self.continues, *self.assumptions):
                facts = facts.assume(condition)
            self._facts = facts
        return self._facts

    def varies(self, term: Term) -> bool:
        return self.k in term.symbols

    def at(self, term: Term, k: Term | int) -> Term:
        return substitute(term, {self.k: k})

    def learn(self, variable: Symbol, form: ClosedForm) -> None:
        if variable not in self.continues.symbols:
            return
        if form.exit_split:
            self.continues = all_of(
                form.exit_split(part, self.always) if variable in part.symbols else part
                for part in conjuncts(self.continues)
            )
        self.continues = substitute(self.continues, {variable: form.closed}, self.always)
        self._facts = None

    def set_count(self, count: Term) -> None:
        self.count, self._facts = count, None

    def know(self, condition: Term) -> None:
        """Record something that follows from the guards."""
        self.always, self._facts = self.always.assume(condition), None

    def guard(self, *conditions: Term) -> None:
        for condition in conditions:
            condition = simplify(condition, self.always)
            if condition == FALSE:
                raise Inapplicable
            if condition != TRUE:
                self.guards += (condition,)
                self.know(condition)

    def assume(self, *conditions: Term) -> None:
        for condition in conditions:
            known = self.facts.truth(condition)
            # One that fails in the first iteration would only keep a better rule from being tried.
            if known is False or (known is None and self.at(condition, 0) == FALSE):
                raise Inapplicable
            if known is None:
                self._facts = self.facts.assume(condition)
                self.assumptions += (condition,)

    def assume_natural(self, *terms: Term) -> None:
        self.assume(*[le(0, term) for term in terms])

    def used(self, method: str) -> None:
        """Names a method for `--explain`."""
        if method not in self.methods:
            self.methods += (method,)

    def fork(self) -> Derivation:
        trial = copy.copy(self)
        trial.totals = dict(self.totals)
        return trial

    def adopt(self, trial: Derivation) -> None:
        vars(self).update(vars(trial))

    def attempt(self, rule: Rule, variable: Symbol, start: Term, step: Term) -> ClosedForm | None:
        """Try `rule`, and keep what it adds here only if it succeeds."""
        trial = self.fork()
        if form := attempt(lambda: rule(trial, variable, start, step)):
            self.adopt(trial)
        return form or None
