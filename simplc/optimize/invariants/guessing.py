"""Searches for an operation that gives a region's results on some small inputs."""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import combinations, islice, permutations, product

from simplc.base.records import dataclass
from simplc.ir.types import word, wrap
from simplc.optimize.budget import spend
from simplc.optimize.invariants import families
from simplc.optimize.invariants.tracing import Run, State, Tracer
from simplc.optimize.prover.polynomials import ONE, ZERO, Poly, constant, nth_unknown, term

_MOST_CONSTANTS = 6
_HIGHEST_ROOT = 5
_PROBES_FOR_AN_INPUT = 8
_PROBES_FOR_A_LONE_INPUT = 12
_FEWEST_PROBES = 4
_LARGEST_PROBE = 130
_LARGEST_PROBE_OF_SLOW_CODE = 18


@dataclass(frozen=True)
class OutputForm:
    """An output, as `scale` times one of the family's values, plus `offset`."""

    index: int
    scale: Poly
    offset: Poly


@dataclass(frozen=True)
class Guess:
    """Its polynomials are over the inputs, each of which has been multiplied by its sign."""

    family: families.Family
    operands: tuple[Poly, ...]
    forms: list[OutputForm]

    @property
    def sizes(self) -> list[Poly]:
        """The operands that are likely to bound the code's own values, so not an exponent."""
        pairs = zip(self.operands, self.family.least, strict=True)
        natural = [operand for operand, least in pairs if least is not None]
        if self.family is families.MODULAR_POWER:
            return [self.operands[0], self.operands[2]]
        return natural[:1] if self.family is families.ROOT else natural

    def outputs(self, inputs: State) -> State:
        point = by_unknown(inputs)
        values = self.family.values(*[operand.at(point) for operand in self.operands])
        return tuple(
            wrap(form.scale.at(point) * values[form.index] + form.offset.at(point))
            for form in self.forms
        )


def by_unknown(values: Sequence[int]) -> dict[int, int]:
    return {nth_unknown(index): value for index, value in enumerate(values)}


def signed(inputs: Sequence[int], signs: Sequence[int]) -> State:
    return tuple(sign * value for sign, value in zip(signs, inputs, strict=True))


def guesses(tracer: Tracer, signs: Sequence[int], numbers: Sequence[int]) -> Iterator[Guess]:
    """`numbers` are the constants in the code, which may be operands."""
    constants = _constants(numbers)
    runs = _probed(tracer, signs, constants, _LARGEST_PROBE)
    runs = runs or _probed(tracer, signs, constants, _LARGEST_PROBE_OF_SLOW_CODE)
    if len(runs) < _FEWEST_PROBES:
        return
    inputs = [term(nth_unknown(index)) for index in range(len(signs))]
    probes = zip(*[signed(run.inputs, signs) for run in runs], strict=True)
    columns = dict(zip(inputs, map(list, probes), strict=True))
    outputs = list(zip(*[run.outputs or () for run in runs], strict=True))
    if all(len(set(column)) == 1 for column in outputs):
        return
    fitter = _Fitter(columns, outputs)
    is_flag = all(len(set(column)) <= 2 for column in outputs)
    for family, operands in list(_operations(inputs, [constant(c) for c in constants])):
        if (family.has_flag or not is_flag) and (forms := fitter.fit(family, operands)):
            yield Guess(family, operands, forms)


def iterates(tracer: Tracer, signs: Sequence[int]) -> bool:
    """Whether the code ends for these signs, but not at once."""
    probes = islice(_probes(len(signs), [], min(_LARGEST_PROBE, word().max // 2)), len(signs))
    runs = (tracer.run(signed(probe, signs)) for probe in probes)
    return any(run.outputs and run.rounds > 2 and not run.wraps for run in runs)


def _probed(tracer: Tracer, signs: Sequence[int], constants: Sequence[int], top: int) -> list[Run]:
    """The runs on probes that finish, or none if the first few do not."""
    runs: list[Run] = []
    for tried, probe in enumerate(_probes(len(signs), constants, min(top, word().max // 2))):
        if (run := tracer.run(signed(probe, signs))).outputs:
            runs.append(run)
        elif run.ran_out and tried > len(signs) + 3 * len(runs) // 2:
            if len(runs) < _PROBES_FOR_AN_INPUT * len(signs):
                return []
            break  # only the large ones are too slow
    return sorted(runs, key=lambda run: max(map(abs, run.inputs)) > _LARGEST_PROBE)


def _constants(numbers: Sequence[int]) -> list[int]:
    """A comparison may have been rewritten from `x < c` to `x <= c - 1`, or a power to a shift."""
    rising = sorted({abs(number) for number in numbers if 0 < abs(number) < word().half})
    sizes = [size for pair in zip(rising, rising[::-1], strict=True) for size in pair]
    powers = [1 << size for size in sizes if size < word().bits - 2]
    near = [2, *sizes, *[size + 1 for size in sizes], *powers]
    return [number for number in dict.fromkeys(near) if number > 1][:_MOST_CONSTANTS]


def _probes(count: int, constants: Sequence[int], top: int) -> Iterator[State]:
    """Each input in turn is the largest. Some are multiples or powers, and all runs are short."""
    rng = random.Random(count)
    large = [c for c in constants if top // 4 < c < word().max // 16]
    for number in range(_PROBES_FOR_A_LONE_INPUT if count == 1 else _PROBES_FOR_AN_INPUT):
        for lead in range(count):
            value = {1: 64, 3: 100, 5: 81, 9: 125}.get(number, rng.randint(top // 4 + 2, top))
            value = value if value <= top else min(top, 16 if number == 1 else 9)
            probe = [rng.randint(2, max(value // rng.choice([2, 4, 9]), 2)) for _ in range(count)]
            probe[lead] = value - value % probe[lead - 1] if number % 4 == 2 else value
            if number in (1, 3) and count > 1:
                probe[lead - 1] = min({1: 4, 3: 10}[number], value)
            yield tuple(probe)
    for c, number in product(large[:2], range(2 * _FEWEST_PROBES)):
        probe = [rng.randint(2, top) for _ in range(count)]
        for lead in range(count):
            value = rng.randint(c // 2, c - 1) if number % 2 else rng.randint(c, 16 * c)
            yield (*probe[:lead], value, *probe[lead + 1 :])


def _operations(
    inputs: list[Poly], constants: list[Poly]
) -> Iterator[tuple[families.Family, tuple[Poly, ...]]]:
    """A dividend or radicand less 1 stands for rounding up."""
    values = [*inputs, *constants]
    degrees = [constant(degree) for degree in range(2, _HIGHEST_ROOT + 1)]
    for less, x in product((0, 1), inputs):
        first = x - less
        for y in values:
            if y != x:
                yield families.DIVISION, (first, y)
                yield families.LOGARITHM, (first, y)
        for degree in degrees:
            yield families.ROOT, (first, degree)
    for x, y in permutations(values, 2):
        if y in inputs:
            yield families.POWER, (x, y)
            if x in constants:
                yield families.DIVISION, (x, y)
    for x, y in combinations(values, 2):
        if x in inputs:
            yield families.GCD, (x, y)
            yield families.LCM, (x, y)
            yield families.PRODUCT, (x, y)
    for x, y, modulus in product(values, inputs, values):
        if modulus not in (x, y):
            yield families.MODULAR_POWER, (x, y, modulus)
            if values.index(x) >= values.index(y):
                yield families.MODULAR_PRODUCT, (x, y, modulus)


class _Fitter:
    def __init__(self, inputs: dict[Poly, list[int]], outputs: Sequence[Sequence[int]]) -> None:
        self._inputs, self._outputs = list(inputs.items()), outputs
        self._count = len(outputs[0])
        probes = zip(*inputs.values(), strict=True)
        self._small = sum(max(probe) <= _LARGEST_PROBE for probe in probes)
        self._most_varied = max(outputs, key=lambda output: len(set(output[: self._small])))
        self._offsets = [(ZERO, [0] * self._count), *self._inputs]
        self._offsets += [(-x, [-value for value in column]) for x, column in self._inputs]
        self._columns: dict[int, list[int]] = {}  # by the identity of the operand, for speed
        self._shapes: dict[tuple[int, ...], set[tuple[int, ...]]] = {}

    def fit(self, family: families.Family, operands: tuple[Poly, ...]) -> list[OutputForm] | None:
        spend(7)
        columns = map(self._column, operands)
        points: Iterator[tuple[int, State]] = enumerate(zip(*columns, strict=True))
        if max(operand.get(1, 0) for operand in operands) < _LARGEST_PROBE // 4:
            points = islice(points, self._small)  # the code may well be wrong on the others
        usual = ((row, p) for row, p in points if min(family.usual(*p), default=0) >= 0)
        chosen = list(islice(usual, _FEWEST_PROBES))
        if len(chosen) < _FEWEST_PROBES or not self._may_fit(family, chosen):
            return None
        chosen += usual
        spend(3 * len(chosen) * len(self._offsets))
        values = list(zip(*[family.values(*point) for _, point in chosen], strict=True))
        forms = []
        for output in self._outputs:
            if (form := self._form([row for row, _ in chosen], values, output)) is None:
                return None
            forms.append(form)
        # A value that is nearly always the same may fit by chance.
        used = [values[form.index] for form in forms if form.scale]
        return forms if any(len(v) - max(map(v.count, v)) > 1 for v in used) else None

    def _may_fit(self, family: families.Family, chosen: list[tuple[int, State]]) -> bool:
        """A quick look at one output in a few probes."""
        rows, output = tuple([row for row, _ in chosen]), self._most_varied
        if rows not in self._shapes:
            rests = [[output[row] - column[row] for row in rows] for _, column in self._offsets]
            self._shapes[rows] = set(map(_shape, rests))
        last = rows[-1]
        for values in zip(*[family.values(*point) for _, point in chosen], strict=True):
            if _shape(values) in self._shapes[rows]:
                return True
            if any(output[last] == wrap(x[last] * values[-1]) != 0 for _, x in self._inputs):
                return True
        return False

    def _form(
        self, rows: list[int], values: Sequence[Sequence[int]], output: Sequence[int]
    ) -> OutputForm | None:
        for offset, column in self._offsets:
            rest = [output[row] - column[row] for row in rows]
            if min(rest) == max(rest):
                return OutputForm(0, ZERO, offset + rest[0])
            for index, value in enumerate(values):
                if (run := max(value) - min(value)) and (max(rest) - min(rest)) % run == 0:
                    steepness = (max(rest) - min(rest)) // run
                    for scale in steepness, -steepness:
                        left = {r - scale * v for r, v in zip(rest, value, strict=True)}
                        if len(left) == 1:
                            return OutputForm(index, ONE * scale, offset + left.pop())
        for (index, value), (x, column) in product(enumerate(values), self._inputs):
            pairs = zip(rows, value, strict=True)
            if all(output[row] == wrap(column[row] * v) for row, v in pairs):
                return OutputForm(index, x, ZERO)
        return None

    def _column(self, operand: Poly) -> list[int]:
        if id(operand) not in self._columns:
            offset = operand.get(1, 0)
            column = dict(self._inputs).get(operand - offset, [0] * self._count)
            self._columns[id(operand)] = [value + offset for value in column]
        return self._columns[id(operand)]


def _shape(values: Sequence[int]) -> tuple[int, ...]:
    """A normal form, which two columns share if one is an affine function of the other."""
    steps = [value - values[0] for value in values]
    unit = math.gcd(*steps) * (1 if max(steps, key=abs) > 0 else -1)
    return tuple([step // unit for step in steps]) if unit else ()
