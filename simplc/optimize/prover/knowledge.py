"""What is known on one path through a program, and what follows from it.

A fact is a polynomial that is at least 0. Its *support* is the set of conjectures that it rests on,
as the bits of an integer. A goal is proved by refuting its negation.
"""

from __future__ import annotations

import copy
import math
import sys
from collections.abc import Callable, Container, Iterator, Sequence
from typing import NamedTuple, TypeVar

from simplc.base.records import dataclass
from simplc.ir.types import word
from simplc.optimize.budget import attempt, spend
from simplc.optimize.prover.polynomials import Poly, divide, factors, nth_unknown, term, tighten
from simplc.optimize.prover.products import Multiplier, consequences, useful
from simplc.optimize.prover.simplex import Row, Simplex

_T = TypeVar("_T")

_MOST_SPLITS = 3
_STEPS_FOR_A_GOAL = 7000

TheoryFunction = Callable[..., Poly]
"""Takes a `Knowledge` and polynomials, and gives the polynomial for its value: see `functions`."""


class _Undecided(Exception):
    def __init__(self, condition: Poly) -> None:
        self.condition = condition


class _Contradiction(Exception):
    pass


@dataclass
class Dependencies:
    """A bit for each conjecture that some conclusion rests on. The others need no proof."""

    used: int = 0


class Theory(NamedTuple):
    """The facts about `functions`, which this module cannot import."""

    reducible: Sequence[TheoryFunction]
    """These have identities, to try again when an argument changes. The last may use the others."""
    lemmas: Callable[[Knowledge, Simplex], list[Row]]
    on_equation: Callable[[Knowledge, Poly], None]  # for one that cannot be solved


class Knowledge:
    """Equations are solved for an unknown where they can be, and the rest are rows of a simplex.

    A method that learns something may only be called inside `cases`.
    """

    def __init__(self, dependencies: Dependencies, theory: Theory) -> None:
        self._dependencies, self._theory = dependencies, theory
        self._unknowns = 0
        self._solved: dict[int, Poly] = {}
        self._all_solved = 1  # the product of those unknowns
        self._equations: list[Poly] = []
        self._simplex = Simplex()
        self._checked = 0  # rows that its solution is known to satisfy
        self._strongest: dict[Poly, Row] = {}  # by the part that is not constant
        self._found_possible: Row | None = None  # the last row at the time
        self._proved_linearly: set[Poly] = set()
        self.applications: dict[tuple[TheoryFunction, tuple[Poly, ...]], Poly] = {}

    def copy(self) -> Knowledge:
        spend(3)
        twin = copy.copy(self)
        twin._simplex = self._simplex.extended([])
        twin._strongest, twin.applications = dict(self._strongest), dict(self.applications)
        twin._proved_linearly = set(self._proved_linearly)
        return twin

    def cases(self, work: Callable[[Knowledge], _T]) -> Iterator[tuple[Knowledge, _T]]:
        """Does `work` once for each way that its calls of `decide` can come out. Uses up `self`."""
        pending: list[tuple[Knowledge, Poly | None]] = [(self, None)]
        while pending:
            known, condition = pending.pop()
            try:
                if condition is not None:
                    known._suppose(condition)
                result = work(known)
            except _Undecided as choice:
                pending += [(known.copy(), ~choice.condition), (known, choice.condition)]
            except _Contradiction:
                continue
            else:
                yield known, result

    def confirms(self, test: Callable[[Knowledge], bool]) -> bool:
        """Whether `test`, which does not call `decide`, holds or finds a contradiction."""
        try:
            return test(self)
        except _Contradiction:
            return True

    def decide(self, condition: Poly) -> bool:
        """Whether `condition` is at least 0, in this case."""
        if self.proves_linearly(condition):
            return True
        if self.proves_linearly(~condition):
            return False
        raise _Undecided(condition)

    def fresh(self) -> Poly:
        self._unknowns += 1
        return term(nth_unknown(self._unknowns - 1))

    def normal(self, poly: Poly) -> Poly:
        if math.gcd(math.prod(poly), self._all_solved) == 1:
            return poly
        return poly.substitute(self._solved.get)

    def assume(self, poly: Poly, support: int = 0) -> None:
        """Assumes that `poly` is at least 0."""
        spend(3)
        poly = tighten(self.normal(poly))
        if (number := poly.number) is not None:
            if number < 0:
                self._dependencies.used |= support
                raise _Contradiction
            return
        offset = poly.get(1, 0)
        key = poly - offset
        row, best = Row(poly, support), self._strongest.get(key)
        if best is None or (offset, support) < (best.poly.get(1, 0), best.support):
            self._strongest[key] = row
        elif not best.support & ~support:
            return
        self._simplex.rows.append(row)

    def assume_zero(self, poly: Poly, preferred: Container[int] = ()) -> None:
        """It is solved for one of the `preferred` unknowns, if it can be."""
        poly = self.normal(poly)
        if not poly:
            return
        coefficient, monomial = poly.content()
        positive = [u for u in factors(monomial) if self.proves_linearly(term(u) - 1)]
        poly = poly.without(coefficient, math.prod(positive))
        others = math.prod(poly)
        alone = [m for m, c in poly.items() if abs(c) == 1 and len(factors(m)) == 1]
        alone = [unknown for unknown in alone if others % unknown**2]
        if not alone and len(poly) == 2 and abs(poly.get(1, 0)) == 1 and sum(poly.values()) == 0:
            units = [term(u) for u in factors(max(poly))]
            if all(map(self.proves_linearly, units)):  # natural numbers whose product is 1
                for unit in units:
                    self.assume_zero(unit - 1)
        if not alone:
            self.assume(poly)
            self.assume(-poly)
            if poly not in self._equations and -poly not in self._equations:
                self._equations = [*self._equations, poly]
                self._theory.on_equation(self, poly)
            return
        # The value of a function stays an unknown if it can, so that it can be recognised.
        values = self.applications.values()
        unknown = max(alone, key=lambda u: (u in preferred, term(u) not in values, u))
        self._eliminate(unknown, term(unknown) - poly * poly[unknown])

    def find_equations(self) -> bool:
        """Makes equations of the inequalities that cannot be strict. Says whether there was one."""
        simplex = self.simplex()
        rows = [poly for poly, _ in simplex.rows if simplex.is_tight(poly)]
        pinned = [p for p in dict.fromkeys(rows) if all(map(self.proves_linearly, (-p, p)))]
        for poly in pinned:
            self.assume_zero(poly)
        return bool(pinned)

    def proves_linearly(self, goal: Poly) -> bool:
        """Whether `goal` is at least 0 by linear reasoning alone, which is quick."""
        spend(3)
        goal = tighten(self.normal(goal))
        if (number := goal.number) is not None:
            return number >= 0
        offset = goal.get(1, 0)
        best = self._strongest.get(goal - offset)
        if best and best.poly.get(1, 0) <= offset:
            return self._rely_on(best.support)
        if goal not in self._proved_linearly:
            simplex = self.simplex()
            if simplex.is_negative(goal) or not self._refutes(simplex.extended([Row(~goal)])):
                return False
            self._proved_linearly.add(goal)
        return True

    def proves(self, goal: Poly, effort: int = _STEPS_FOR_A_GOAL) -> bool:
        """Whether `goal` is at least 0, by all means."""
        if self.proves_linearly(goal):
            return True
        is_constant = self.normal(goal).number is not None
        return self.is_impossible() if is_constant else self._rules_out(~goal, effort)

    def is_impossible(self) -> bool:
        if not self._simplex.rows or self._found_possible is self._simplex.rows[-1]:
            return False
        if self._rules_out(None, _STEPS_FOR_A_GOAL // 2):
            return True
        self._found_possible = self._simplex.rows[-1]
        return False

    def _rules_out(self, supposition: Poly | None, effort: int) -> bool:
        unrefuted = self.copy().cases(lambda known: known._try_to_refute(supposition))
        return bool(attempt(lambda: not any(unrefuted), effort))

    def proves_zero(self, poly: Poly) -> bool:
        poly = self.normal(poly)
        return not all(self._variants(poly, True)) or (self.proves(poly) and self.proves(-poly))

    def proves_multiple(self, poly: Poly, modulus: Poly) -> bool:
        poly, modulus = self.normal(poly), self.normal(modulus)
        return bool(modulus) and not all(divide(p, modulus)[1] for p in self._variants(poly, False))

    def with_products_for(self, goal: Poly) -> Knowledge:
        """A copy that knows the linear inequalities times each factor of a product in `goal`."""
        rows, richer = self._simplex.rows, self.copy()
        multiplier = Multiplier(rows)
        unknowns = {u for m in goal if len(factors(m)) > 1 for u in factors(m)}
        linear = multiplier.linear_rows(multiplier.rows_below(word().half))
        products = [row for u in sorted(unknowns) for row in multiplier.times(linear, u)]
        richer._simplex.rows += useful(products, [*rows, Row(~goal)])
        return richer

    def upper_bound(self, poly: Poly, beyond: int) -> int | None:
        bound = self.simplex().upper_bound(self.normal(poly), beyond)
        return bound.value if bound and self._rely_on(bound.support) else None

    def simplex(self) -> Simplex:
        """The simplex, solved. The caller must not add to it."""
        if self._checked < len(self._simplex.rows):
            if self._refutes(self._simplex):
                raise _Contradiction
            self._checked = len(self._simplex.rows)
        return self._simplex

    def _variants(self, poly: Poly, may_scale: bool) -> Iterator[Poly]:
        """What `poly` equals by the equations that were not solved, perhaps times a number."""
        yield poly
        for equation in self._equations:
            for lead, coefficient in equation.items():
                users = {m // lead: c for m, c in poly.items() if m % lead == 0}
                if users and lead != 1 and (may_scale or abs(coefficient) == 1):
                    yield poly * coefficient - equation * Poly(users)

    def _suppose(self, condition: Poly) -> None:
        self.assume(condition)
        if self.proves_linearly(-condition):
            self.assume_zero(condition)

    def _eliminate(self, unknown: int, value: Poly) -> None:
        def replace(poly: Poly) -> Poly:
            return poly.substitute({unknown: value}.get) if poly.mentions(unknown) else poly

        self._solved = {u: replace(old) for u, old in self._solved.items()} | {unknown: value}
        self._all_solved *= unknown
        rows, equations, applications = self._simplex.rows, self._equations, self.applications
        spend(4 + len(rows) // 2)
        self._simplex, self._checked = Simplex(), 0
        self._strongest = {p: row for p, row in self._strongest.items() if not p.mentions(unknown)}
        for row in rows:
            if row.poly.mentions(unknown):
                self.assume(*row)
            else:
                self._simplex.rows.append(row)
        self._equations = [poly for poly in equations if not poly.mentions(unknown)]
        changed = [key for key in applications if any(arg.mentions(unknown) for arg in key[1])]
        self.applications = {k: replace(v) for k, v in applications.items() if k not in changed}
        for poly in equations:
            if poly.mentions(unknown):
                self.assume_zero(poly)
        for function, args in sorted(changed, key=lambda key: key[0] is self._theory.reducible[-1]):
            old, newest = applications[function, args], nth_unknown(self._unknowns - 1)
            if function in self._theory.reducible:
                self.assume_zero(function(self, *args) - old, range(newest + 1, sys.maxsize))
            else:
                key = function, tuple(map(self.normal, args))
                self.assume_zero(self.applications.setdefault(key, self.normal(old)) - old)

    def _try_to_refute(self, supposition: Poly | None, again: bool = True) -> None:
        """Raises a contradiction if it finds one. The search starts from the newest rows."""
        if supposition is not None:
            self._suppose(supposition)
        simplex = self.simplex()
        newest = len(simplex.rows) - 1
        base = simplex.extended(self._theory.lemmas(self, simplex))
        for number, derived in enumerate(consequences(base.rows, newest)):
            simplex = base.extended(useful(derived, base.rows)[::-1])
            if self._refutes(simplex):
                raise _Contradiction
            if number == 1 and again and self._cancels_to_equation():
                return self._try_to_refute(None, again=False)
        for monomial, floor in simplex.fractional()[:_MOST_SPLITS]:
            above = term(monomial) - floor - 1
            first = simplex.extended([Row(above)]).conflict()
            if first is not None and self._refutes(simplex.extended([Row(~above)])):
                self._rely_on(first)
                raise _Contradiction
        return None

    def _cancels_to_equation(self) -> bool:
        """An equation can decide a function's value where no inequality does."""
        rows = list(Multiplier(self._simplex.rows).cancellations())
        for row in rows:
            self.assume(*row)
        return bool(rows) and self.find_equations()

    def _refutes(self, simplex: Simplex) -> bool:
        support = simplex.conflict()
        return support is not None and self._rely_on(support)

    def _rely_on(self, support: int) -> bool:
        self._dependencies.used |= support
        return True
