"""Finds the linear relations among columns of numbers, as DIG does for polynomial invariants."""

import math
import struct
from collections.abc import Iterable, Sequence
from operator import mul

from simplc.optimize.budget import spend
from simplc.optimize.prover.polynomials import Poly

_PRIME = 268_435_399  # below 2^28, so that 256 products of two residues fit a lane
_LANE = 64
MOST_COLUMNS = 100
_MOST_TERMS = 8


class Echelon:
    """Eliminates modulo a prime, on many rows at once, as the lanes of one long integer.

    After the rows come lanes that say which columns a vector is a combination of.
    """

    def __init__(self, rows: int) -> None:
        self._rows = rows
        self._monomials: list[int] = []
        self._basis: list[tuple[int, int]] = []  # where each has its leading 1, and the vector

    def __len__(self) -> int:
        return len(self._basis)

    def truncate(self, size: int) -> None:
        del self._basis[size:], self._monomials[size:]

    def add(self, monomial: int, residues: Sequence[int]) -> list[int] | None:
        """The earlier monomials that this one is a combination of, if it is one."""
        spend(12 + len(self._basis))
        lanes = self._rows + len(self._basis) + 1
        vector = _pack([*residues, *[0] * len(self._basis), 1])
        for shift, known in self._basis:
            if times := -(vector >> shift & (1 << _LANE) - 1) % _PRIME:
                vector += times * known
        reduced = struct.unpack(f"<{lanes}Q", vector.to_bytes(lanes * _LANE // 8, "little"))
        pivot = next(lane for lane, value in enumerate(reduced) if value % _PRIME)
        if pivot >= self._rows:
            weights = zip(self._monomials, reduced[self._rows :], strict=False)
            return [earlier for earlier, weight in weights if weight % _PRIME]
        inverse = pow(reduced[pivot], -1, _PRIME)
        self._basis.append((pivot * _LANE, _pack([value * inverse % _PRIME for value in reduced])))
        self._monomials.append(monomial)
        return None


def _pack(values: Sequence[int]) -> int:
    return int.from_bytes(struct.pack(f"<{len(values)}Q", *values), "little")


def residues(column: Iterable[int]) -> list[int]:
    return [value % _PRIME for value in column]


def exact_relation(columns: dict[int, Sequence[int]]) -> Poly | None:
    """The one combination of these monomials that is 0 in every row, if there is just one."""
    if len(columns) > _MOST_TERMS:
        return None
    kernel = [[int(i == j) for j in range(len(columns))] for i in range(len(columns))]
    for row in zip(*columns.values(), strict=True):
        spend(1)
        values = [sum(map(mul, vector, row)) for vector in kernel]
        if any(values):
            index = next(i for i, value in enumerate(values) if value)
            pivot, scale = kernel.pop(index), values.pop(index)
            kernel = [
                _primitive([scale * x - value * y for x, y in zip(vector, pivot, strict=True)])
                for vector, value in zip(kernel, values, strict=True)
            ]
    if len(kernel) != 1:
        return None
    return Poly({monomial: c for monomial, c in zip(columns, kernel[0], strict=True) if c})


def _primitive(vector: list[int]) -> list[int]:
    common = math.gcd(*vector)
    return [value // common for value in vector]
