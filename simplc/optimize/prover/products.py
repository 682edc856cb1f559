"""Consequences of inequalities that the simplex cannot see, because it does not multiply.

Each is a product of things that are not negative, or rounds a multiple of a positive unknown.
"""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations
from operator import or_

from simplc.ir.types import word
from simplc.optimize.budget import spend
from simplc.optimize.prover.polynomials import Poly, factors, term, tighten
from simplc.optimize.prover.simplex import Row

_RECENT_ROWS = 4


class Multiplier:
    """Each method gives only rows that it has not given before."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = list(rows)
        self._monomials = {monomial for row in rows for monomial in row.poly}
        self._floors: dict[int, Row] = {}  # for an unknown x, the best x - c with c at least 0
        self._given: set[tuple[int, int]] = set()
        self.degree = max(len(factors(monomial)) for monomial in {1, *self._monomials})
        spend(len(rows) // 2)
        for row in rows:
            self._note_floor(row)

    def rows_below(self, constant: int) -> list[int]:
        """The indices of the rows with a smaller constant part, leaving out repeats."""
        indices = {row.poly: i for i, row in enumerate(self._rows) if row.poly.get(1, 0) < constant}
        return list(indices.values())

    def cancellations(self) -> Iterator[Row]:
        """If d is positive, then d * s >= 0 gives s >= 0, and d * s > 0 gives s >= 1."""
        for poly, support in list(self._rows):
            varying = [monomial for monomial in poly if monomial != 1]
            if poly.get(1, 0) <= 0 and max(map(len, map(factors, varying)), default=0) > 1:
                is_strict, shared = 1 in poly, factors(math.gcd(*varying))
                floors = [(u, self._floors[u]) for u in shared if u in self._floors]
                floors = [(u, floor) for u, floor in floors if 1 in floor.poly or is_strict]
                singly = [[each] for each in dict(floors).items()]
                for chosen in [floors, *singly] if len(floors) > 1 else singly:
                    common = math.prod(unknown for unknown, _ in chosen)
                    rest = Poly({m // common: poly[m] for m in varying}) - (1 if is_strict else 0)
                    row = Row(tighten(rest), reduce(or_, [f.support for _, f in chosen], support))
                    self._rows.append(row)
                    self._monomials.update(rest)
                    self._note_floor(row)
                    yield row
                    yield Row(row.poly * term(common), row.support)

    def signs(self) -> Iterator[Row]:
        for monomial in sorted(self._monomials):
            if len(factors(monomial)) > 1 and self._is_new(-1, monomial):
                for unknown in dict.fromkeys(factors(monomial)):
                    floor = self._floors.get(unknown)
                    if floor and (rest := self._factor(monomial // unknown)):
                        yield Row(floor.poly * rest.poly, floor.support | rest.support)

    def squares(self) -> Iterator[Row]:
        """(x - y)^2, times whatever makes it of the degree that x and y occur in."""
        powers = [factors(m) for m in sorted(self._monomials) if len(factors(m)) > 1]
        pure = [each for each in powers if each[0] == each[-1]]
        for xs, ys in combinations(pure, 2):
            if len(xs) == len(ys) and self._is_new(-xs[0], math.prod(ys)):
                square = (term(xs[0]) - term(ys[0])) ** 2
                for split in range(len(xs) - 1):
                    if rest := self._factor(math.prod(xs[2 : 2 + split] + ys[2 + split :])):
                        yield Row(square * rest.poly, rest.support)

    def multiples(self, indices: Sequence[int], most_new: int) -> list[Row]:
        """Rows times what completes a monomial of theirs to one that occurs already.

        A product may bring in at most so many new monomials.
        """
        known, found = self._monomials, []
        products = sorted(m for m in known if len(factors(m)) > 1)
        cofactors: dict[int, list[int]] = {1: []}
        for index in indices:
            poly, support = self._rows[index]
            spend(2)
            room = self.degree - _degree(poly)
            for own in poly:
                if own not in cofactors:
                    cofactors[own] = [m // own for m in products if m % own == 0 and m != own]
                for cofactor in cofactors[own]:
                    if len(factors(cofactor)) > room:
                        continue
                    spend(1)
                    new = sum([m * cofactor not in known for m in poly if m != 1])
                    is_wanted = new <= most_new and self._is_new(index, cofactor)
                    if is_wanted and (factor := self._factor(cofactor)):
                        found.append(Row(poly * factor.poly, support | factor.support))
        known.update(monomial for row in found for monomial in row.poly)
        return found

    def times_one_factor(self, goal: int, others: Sequence[int]) -> Iterator[list[Row]]:
        """For each factor of a product in turn, the linear rows near the goal times that factor."""
        near = set(self._rows[goal].poly.unknowns)
        linear = self.linear_rows(others)
        near |= {u for row in linear if near & row.poly.keys() for u in row.poly if u != 1}
        linear = [row for row in linear if row.poly.keys() <= near | {1}]
        unknowns = {u for m in self._monomials if len(factors(m)) > 1 for u in factors(m)}
        for unknown in sorted(unknowns & near, reverse=True):
            if found := self.times(linear, unknown):
                yield found + list(Multiplier([*self._rows, *found]).squares())

    def linear_rows(self, indices: Sequence[int]) -> list[Row]:
        return [self._rows[i] for i in indices if _degree(self._rows[i].poly) == 1]

    def times(self, rows: Sequence[Row], unknown: int) -> list[Row]:
        floor = self._floors.get(unknown)
        return [Row(r.poly * floor.poly, r.support | floor.support) for r in rows] if floor else []

    def _is_new(self, index: int, monomial: int) -> bool:
        is_new = (index, monomial) not in self._given
        self._given.add((index, monomial))
        return is_new

    def _note_floor(self, row: Row) -> None:
        unknown, offset = max(row.poly, default=1), row.poly.get(1, 0)
        is_floor = len(row.poly) == (2 if offset else 1) and row.poly[unknown] == 1 and offset <= 0
        if is_floor and len(factors(unknown)) == 1:
            best = self._floors.get(unknown)
            if best is None or offset < best.poly.get(1, 0):
                self._floors[unknown] = row

    def _factor(self, monomial: int) -> Row | None:
        """`monomial`, if it is known not to be negative. An unknown has its floor taken off."""
        if monomial in self._floors:
            return self._floors[monomial]
        support, unknowns = 0, factors(monomial)
        for unknown in unknowns:
            if unknown in self._floors:
                support |= self._floors[unknown].support
            elif unknowns.count(unknown) % 2:
                return None
        return Row(term(monomial), support)


def consequences(rows: Sequence[Row], goal: int) -> Iterator[list[Row]]:
    """Sets of rows that may refute the one at `goal`. Small sets come first, being quick to try."""
    multiplier = Multiplier(rows)
    if multiplier.degree < 2:
        yield []
        return
    found = [*multiplier.cancellations(), *multiplier.signs()]
    for _ in range(multiplier.degree - 1):
        found += multiplier.multiples([goal], most_new=8)
    yield found
    # The bounds of the word are seldom of use in a product, unless the goal is about them.
    others = multiplier.rows_below(max(map(abs, rows[goal].poly.values())) << word().bits // 2)
    found += multiplier.multiples(others, most_new=0)
    yield found
    for products in multiplier.times_one_factor(goal, others):
        yield found + products
    found += multiplier.multiples([i for i in others if i >= goal - _RECENT_ROWS], most_new=4)
    found += multiplier.multiples(others, most_new=1)
    yield [*found, *multiplier.squares(), *multiplier.signs()]


def _degree(poly: Poly) -> int:
    return max([len(factors(monomial)) for monomial in poly], default=0)


def useful(rows: Sequence[Row], others: Sequence[Row]) -> list[Row]:
    """The rows in which each monomial can be cancelled by some other row."""
    fixed = {monomial if c > 0 else -monomial for row in others for monomial, c in row.poly.items()}
    signed = [(row, [m if c < 0 else -m for m, c in row.poly.items() if m != 1]) for row in rows]
    while True:
        spend(len(signed))
        offered = fixed | {-wanted for _, needs in signed for wanted in needs}
        kept = [(row, needs) for row, needs in signed if offered.issuperset(needs)]
        if len(kept) == len(signed):
            return [row for row, _ in kept]
        signed = kept
