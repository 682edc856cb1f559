"""Finds a rational solution of linear inequalities, or the ones that rule it out.

Every monomial counts as an unknown of its own. This is the criss-cross method with Bland's rule, in
exact arithmetic. A row costs nothing but a test until the current solution violates it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from simplc.ir.metering import charge, quadratic_cost
from simplc.ir.types import word
from simplc.optimize.budget import spend
from simplc.optimize.prover.polynomials import Poly

_MOST_PIVOTS = 60
_MOST_IMPROVEMENTS = 10

_Line = dict[int, int]
"""Keys are 1 for the constant, a monomial that is still free, or ~i for the slack of row i."""


class Row(NamedTuple):
    poly: Poly  # is at least 0
    support: int = 0  # a bit for each conjecture that it rests on


class Bound(NamedTuple):
    value: int
    weights: dict[int, int]  # of the rows that give it, by index, and rounded up
    support: int


class Simplex:
    __slots__ = ("_denominator", "_lines", "_solution", "rows")

    def __init__(self) -> None:
        self.rows: list[Row] = []
        self._lines: dict[int, _Line] = {}  # each monomial that is not free, times the denominator
        self._denominator = 1
        self._solution = {1: 1}

    def extended(self, rows: Iterable[Row]) -> Simplex:
        """A copy with more rows, which starts from this solution."""
        copy = Simplex()
        copy.rows = [*self.rows, *rows]
        copy._lines, copy._denominator = self._lines, self._denominator
        copy._solution = self._solution
        return copy

    def conflict(self) -> int | None:
        """The support of some rows that cannot all hold, or None if all can."""
        if (stuck := self._solve()) is None:
            return None
        index, line = stuck
        return self.rows[index].support | self._support(line)

    def upper_bound(self, poly: Poly, beyond: int) -> Bound | None:
        """A bound on `poly` that is below `beyond`. It is the best, or nearly."""
        found, trial, goal = None, self, ~len(self.rows)
        for _ in range(_MOST_IMPROVEMENTS):
            trial = trial.extended([Row(poly - beyond)])
            if (stuck := trial._solve()) is None:
                break
            if ~stuck[0] != goal:
                if goal not in stuck[1]:
                    break
                trial._pivot(stuck[1], goal, ~stuck[0])
            trial.rows.pop()
            # Now `poly` is a constant less some slacks.
            line, denominator = trial._express(poly), trial._denominator
            beyond = line.pop(1, 0) // denominator
            weights = {~key: -(c // denominator) for key, c in line.items()}
            found = Bound(beyond, weights, trial._support(line))
        return found

    def _solve(self) -> tuple[int, _Line] | None:
        """A row that stays violated, if there is one, as a line in which no slack can help."""
        for _ in range(_MOST_PIVOTS):
            if (index := self._last_violated()) is None:
                break
            line = self._express(self.rows[index].poly)
            entering = max(line, default=1)
            if entering <= 1:
                entering = min((key for key, c in line.items() if key < 0 and c > 0), default=0)
            if not entering:
                return index, line
            self._pivot(line, entering, ~index)
        return None

    def is_tight(self, poly: Poly) -> bool:
        """Whether it is below 1 in the current solution."""
        return self._numerator(poly) < self._denominator

    def is_negative(self, poly: Poly) -> bool:
        return self._numerator(poly) <= -self._denominator

    def fractional(self) -> list[tuple[int, int]]:
        """The monomials whose values are not whole, each with its value rounded down."""
        denominator = self._denominator
        return [(m, n // denominator) for m, n in self._solution.items() if n % denominator]

    def _numerator(self, poly: Poly) -> int:
        return sum([c * self._solution.get(monomial, 0) for monomial, c in poly.items()])

    def _last_violated(self) -> int | None:
        value, rows = self._solution.get, self.rows
        for index in range(len(rows) - 1, -1, -1):
            total = 0
            for monomial, coefficient in rows[index][0].items():
                total += coefficient * value(monomial, 0)
            if total < 0:
                spend(1 + (len(rows) - index) // 6)
                return index
        spend(1 + len(rows) // 6)
        return None

    def _support(self, line: _Line) -> int:
        support = 0
        for key in line:
            if key < 0:
                support |= self.rows[~key].support
        return support

    def _express(self, poly: Poly) -> _Line:
        total: _Line = {}
        for monomial, times in poly.items():
            for key, c in self._lines.get(monomial, {monomial: self._denominator}).items():
                total[key] = total.get(key, 0) + times * c
        return {key: c for key, c in total.items() if c}

    def _pivot(self, row: _Line, entering: int, slack: int) -> None:
        """Solves `row` = denominator * `slack` for `entering`, and substitutes that everywhere."""
        if word().is_wide:
            bits = max(self._denominator, abs(row[entering])).bit_length()
            lengths = [c.bit_length() for line in self._lines.values() for c in line.values()]
            charge(quadratic_cost(sum(lengths), bits))
        common = math.gcd(self._denominator, *row.values()) * (1 if row[entering] > 0 else -1)
        scale = row.pop(entering) // common
        solved = {key: -c // common for key, c in row.items()}
        solved[slack] = self._denominator // common
        lines = dict(self._lines)
        if entering > 0:
            lines[entering] = {entering: self._denominator}
        work = 4 + len(lines) // 4
        for monomial, old in lines.items():
            times = old.get(entering)
            if times or scale != 1:
                lines[monomial] = new = {k: c * scale for k, c in old.items() if k != entering}
                work += 1 + len(new) // 5
                if times:
                    for key, c in solved.items():
                        if total := new.get(key, 0) + times * c:
                            new[key] = total
                        else:
                            del new[key]
        denominator = self._denominator * scale
        if scale != 1:
            common = math.gcd(denominator, *[c for line in lines.values() for c in line.values()])
            if common != 1:
                denominator //= common
                lines = {m: {k: c // common for k, c in line.items()} for m, line in lines.items()}
        spend(work)
        self._lines, self._denominator = lines, denominator
        self._solution = {monomial: line.get(1, 0) for monomial, line in lines.items()}
        self._solution[1] = denominator
