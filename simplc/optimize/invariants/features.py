"""Features: the quantities that an invariant may speak of, such as `x`, `2^i` or `gcd(x, y)`.

In the samples a feature is a column of numbers, with a row for each state that was seen. In a proof
it is a polynomial.
"""

import math
from collections.abc import Callable, Sequence
from operator import add, floordiv, mul

from simplc.base.records import dataclass, field, replace
from simplc.ir import arithmetic
from simplc.ir.types import word
from simplc.optimize.budget import spend
from simplc.optimize.invariants.guessing import Guess
from simplc.optimize.prover import functions
from simplc.optimize.prover.knowledge import Knowledge, TheoryFunction
from simplc.optimize.prover.polynomials import Poly, factors, nth_unknown, term

Column = Sequence[int]

_EVALUATORS: dict[TheoryFunction, tuple[Callable[..., int], dict[int, int]]] = {
    functions.quotient: (floordiv, {1: 1}),
    functions.power: (pow, {1: 0}),
    functions.modular_power: (pow, {1: 0, 2: 1}),
    functions.root: (arithmetic.root, {0: 0, 1: 1}),
    functions.logarithm: (arithmetic.logarithm, {0: 1, 1: 2}),
    functions.gcd: (math.gcd, {}),
    functions.lcm: (math.lcm, {0: 1, 1: 1}),
    functions.maximum: (lambda *values: max(values), {}),
}
"""Each function on numbers, and the least values of its arguments, by position."""


@dataclass(frozen=True)
class Application:
    function: TheoryFunction
    args: tuple[Poly, ...]


class Features:
    """Feature i is the i-th unknown. The first ones are given, and the others apply a function."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.rows = len(columns[0])
        self.given = [term(nth_unknown(index)) for index in range(len(columns))]
        self.applications: dict[int, Application] = {}
        self._columns = {nth_unknown(index): list(c) for index, c in enumerate(columns)}
        self._columns[1] = [1] * self.rows
        self._sums: dict[Poly, Column] = {}

    def apply(self, function: TheoryFunction, *args: Poly) -> Poly | None:
        """A new feature, unless its arguments are outside the function's domain in some row."""
        evaluate, least = _EVALUATORS[function]
        columns = [self.column(arg) for arg in args]
        if any(min(columns[index]) < bound for index, bound in least.items()):
            return None
        if function is functions.power and max(columns[1]) > 2 * word().bits:
            return None
        [unknown] = feature = self.name(function, *args)
        if unknown not in self._columns:
            spend(self.rows // (1 if function in (functions.root, functions.logarithm) else 4))
            self._columns[unknown] = list(map(evaluate, *columns))
        return feature

    def name(self, function: TheoryFunction, *args: Poly) -> Poly:
        """A new feature that has no column."""
        application = Application(function, args)
        names = [u for u, known in self.applications.items() if known == application]
        unknown = names[0] if names else nth_unknown(len(self.given) + len(self.applications))
        self.applications[unknown] = application
        return term(unknown)

    def args_in(self, poly: Poly) -> list[Poly]:
        applications = self.applications
        return [arg for u in poly.unknowns if u in applications for arg in applications[u].args]

    def column(self, poly: Poly) -> Column:
        if len(poly) == 1 and 1 in poly.values():
            return self._monomial(max(poly))
        if poly not in self._sums:
            self._sums[poly] = self._sum(poly)
        return self._sums[poly]

    def _sum(self, poly: Poly) -> Column:
        total: Column | None = None
        for monomial, coefficient in poly.items():
            column = self._monomial(monomial)
            if coefficient != 1 or total:
                spend(1 + self.rows // 20)
                column = [coefficient * value for value in column]
            total = list(map(add, total, column)) if total else column
        return total or [0] * self.rows

    def restricted(self, rows: Sequence[int]) -> "Features":
        """The same features, in some of the rows."""
        part = Features([[0] * len(rows)])
        part.given, part.applications = self.given, self.applications
        part._columns = {m: [column[row] for row in rows] for m, column in self._columns.items()}
        return part

    def _monomial(self, monomial: int) -> Column:
        if monomial not in self._columns:
            spend(1 + self.rows // 20)
            first = factors(monomial)[0]
            rest = self._monomial(monomial // first)
            self._columns[monomial] = list(map(mul, self._columns[first], rest))
        return self._columns[monomial]


class SymbolicFeatures:
    """The features in one state of a proof. It is good for one `Knowledge`, and not its copies."""

    def __init__(self, features: Features, known: Knowledge, given: Sequence[Poly]) -> None:
        self._applications, self.known = features.applications, known
        self._values = {nth_unknown(index): value for index, value in enumerate(given)}

    def __call__(self, poly: Poly) -> Poly:
        return poly.substitute(self._value)

    def _value(self, unknown: int) -> Poly:
        if unknown not in self._values:
            application = self._applications[unknown]
            args = [self(arg) for arg in application.args]
            known, function = self.known, application.function
            least = _EVALUATORS[function][1]
            # Outside the function's domain, it is a number of which nothing is known.
            is_defined = all(known.proves(args[index] - bound) for index, bound in least.items())
            self._values[unknown] = function(known, *args) if is_defined else known.fresh()
        return self._values[unknown]


@dataclass
class Vocabulary:
    """The features at one cut point, by the part that they play."""

    features: Features
    guess: Guess
    inputs: list[Poly]
    own: list[Poly]  # what the invariants are about: a loop's variables, or a function's results
    operands: list[Poly]  # that the guessed operation may be applied to: the same, or parameters
    fixed: list[Poly]
    result: Poly | None  # of the guessed operation, on the inputs
    largest: Poly | None  # of its operands
    bases: list[Poly]  # by which variables may be scaled
    constants: list[int]  # in the code, without their signs
    divides: bool
    derived: list[Poly] = field(default_factory=list)
    compared: list[Poly] = field(default_factory=list)
    products: list[Poly] = field(default_factory=list)
    counters: list[Poly] = field(default_factory=list)
    is_call: bool = False

    @property
    def is_return(self) -> bool:
        return self.own is not self.operands

    def add(self, feature: Poly | None) -> None:
        if feature and feature not in self.derived and self.varies(feature):
            self.derived.append(feature)

    def varies(self, poly: Poly) -> bool:
        args = self.features.args_in(poly)
        return any(term(u) in self.own for u in poly.unknowns) or any(map(self.varies, args))

    def distinct(self, polys: Sequence[Poly]) -> list[Poly]:
        """Without those that have the same values as an earlier one."""
        spend(len(polys) * (1 + self.features.rows // 60))
        first: dict[tuple[int, ...], Poly] = {}
        for poly in polys:
            first.setdefault(tuple(self.features.column(poly)), poly)
        return list(first.values())

    def restricted(self, rows: Sequence[int]) -> "Vocabulary":
        return replace(self, features=self.features.restricted(rows))
