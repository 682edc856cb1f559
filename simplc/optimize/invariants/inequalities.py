"""Finds the inequalities that held in all the samples, and what might show that a loop ends."""

from collections.abc import Iterator
from itertools import combinations, permutations, product
from operator import le, sub

from simplc.ir.types import word
from simplc.optimize.budget import spend
from simplc.optimize.invariants import families
from simplc.optimize.invariants.conjectures import Inequality
from simplc.optimize.invariants.features import Column, Vocabulary
from simplc.optimize.prover.polynomials import Poly, constant

_NEAR = 2
_OFTEN = 4


def _quantities(vocabulary: Vocabulary) -> tuple[list[Poly], list[Poly]]:
    """Those that vary and those that do not. One that is never positive is negated."""
    column = vocabulary.features.column

    def non_negative(polys: list[Poly]) -> list[Poly]:
        words_only = [p for p in polys if max(map(abs, column(p))) <= word().modulus]
        return [-p if max(column(p)) <= 0 > min(column(p)) else p for p in words_only]

    # Ghost variables: the proof speaks of them, though the code does not compute them.
    ghosts = [ghost for ghost in (vocabulary.result, vocabulary.largest) if ghost]
    fixed = non_negative([*vocabulary.guess.operands, *vocabulary.fixed, *ghosts])
    variables = [*vocabulary.own, *vocabulary.derived]
    varying = non_negative([*variables, *vocabulary.compared, *vocabulary.products])
    everything = vocabulary.distinct([*fixed, *varying])
    changing = [p for p in everything if vocabulary.varies(p) and len(set(column(p))) > 1]
    return changing, [p for p in everything if not vocabulary.varies(p)]


def bounds(vocabulary: Vocabulary, all_phases: Vocabulary) -> list[Inequality]:
    found = []
    for x, sign in product([*vocabulary.own, *vocabulary.derived], (1, -1)):
        if floors := {*_floors(vocabulary, x * sign), *_floors(all_phases, x * sign)}:
            found.append(Inequality([x * sign - floor for floor in sorted(floors, reverse=True)]))
    # Some values come near the limit of the word, such as a divisor shifted as far as it goes.
    for x in [*vocabulary.own, *vocabulary.products]:
        column = vocabulary.features.column(x)
        high = sum(value >= word().half // 2 for value in column)
        if max(column) <= word().max and high > _OFTEN * 3:
            found.append(Inequality([word().max - x]))
    return found


def _floors(vocabulary: Vocabulary, poly: Poly) -> list[int]:
    values = vocabulary.features.column(poly)
    spend(len(values) // 20)
    least = min(values)
    is_written = any(abs(abs(least) - number) <= _NEAR for number in (0, *vocabulary.constants))
    is_derived = max(poly) in vocabulary.features.applications and least > -word().modulus
    usual = [floor for floor in (1, 0) if floor < least]
    if (is_written or is_derived) and (abs(least) <= _NEAR or _is_often(vocabulary, values, least)):
        return [least, *usual]
    return usual


def _is_often(vocabulary: Vocabulary, values: Column, value: int) -> bool:
    """Whether `value` occurs in runs on several inputs."""
    inputs = vocabulary.features.column(vocabulary.inputs[0])
    runs = {x for x, seen in zip(inputs, values, strict=True) if seen == value}
    return len(runs) >= _OFTEN


def between_features(vocabulary: Vocabulary) -> list[Inequality]:
    varying, fixed = _quantities(vocabulary)
    pairs = [*permutations(varying, 2), *product(varying, fixed), *product(fixed, varying)]
    simple = [found for x, y in pairs for found in _at_most(vocabulary, x, y)]
    scaled = [found for x, y in pairs for found in _in_proportion(vocabulary, x, y)]
    if vocabulary.result:
        computed = [x for x in fixed if x not in [*vocabulary.inputs, vocabulary.result]]
        for x in [*varying, *computed]:
            gap = vocabulary.result - x
            if x.number is None and min(vocabulary.features.column(gap)) >= -_NEAR:
                for y in [y for y in varying if y != x]:
                    scaled += _at_most(vocabulary, gap, y, tight=True)
                    scaled += _in_proportion(vocabulary, gap, y)
                    scaled += _at_most(vocabulary, y, gap, tight=True)
    if vocabulary.guess.family is families.ROOT and vocabulary.divides:
        scaled += _below_sums(vocabulary)
    return [*scaled, *simple]


def _at_most(vocabulary: Vocabulary, x: Poly, y: Poly, tight: bool = False) -> list[Inequality]:
    xs, ys = vocabulary.features.column(x), vocabulary.features.column(y)
    spend(2)
    if any(xs[row] - ys[row] > _NEAR for row in range(0, len(xs), 16)):
        return []
    spend(len(xs) // 25)
    excess = max(map(sub, xs, ys))
    if excess > _NEAR or (tight and excess < -_NEAR):
        return []
    excess = max(excess, -_NEAR)
    return [Inequality([y - x + slack for slack in range(excess, max(excess, 0) + 1)])]


def _in_proportion(vocabulary: Vocabulary, x: Poly, y: Poly) -> Iterator[Inequality]:
    """x is below a small multiple of y, or such a multiple of x is at most y."""
    column = vocabulary.features.column
    xs, ys = column(x), column(y)
    if x.number is not None or min(ys) < 0:
        return
    numbers = [base.number for base in vocabulary.bases if base.number]
    ratios = [constant(n) for n in sorted({*numbers, 2 * numbers[0]})]
    ratios += [base for base in vocabulary.bases if base.number is None and base not in (x, y)]
    spend(2 + len(ratios))
    if not all(map(le, xs, ys)):
        if not vocabulary.varies(y):  # it only keeps x from wrapping, so it need not be tight
            ratios = [] if y == vocabulary.result else ratios[ratios.index(constant(numbers[0])) :]
        for ratio in ratios:
            if _holds(xs, column(ratio), ys, 1):
                is_strict = all(a < r * b for a, r, b in zip(xs, column(ratio), ys, strict=True))
                larger = [y * each - x for each in ratios[ratios.index(ratio) :] if each.number]
                strict, versions = y * ratio - x - 1, [y * ratio - x, *larger[1:]]
                yield Inequality([strict, *versions] if is_strict else versions)
                return
    elif min(xs) > 0 and y != vocabulary.largest:
        for ratio in reversed(ratios):
            if _holds(ys, column(ratio), xs, -1):
                yield Inequality([y - x * ratio])
                return


def _holds(xs: Column, ratios: Column, ys: Column, sign: int) -> bool:
    """Whether x <= ratio * y in all rows, or the reverse if `sign` is negative."""
    for rows in range(0, len(xs), 16), range(len(xs)):
        if any(sign * (xs[row] - ratios[row] * ys[row]) > 0 for row in rows):
            return False
        spend(len(rows) // 8)
    return True


def _below_sums(vocabulary: Vocabulary) -> Iterator[Inequality]:
    """What is left over from a root is less than the step to the next power."""
    column = vocabulary.features.column
    own = vocabulary.own
    for x, y, z in [(x, *pair) for x in own for pair in combinations(own, 2) if x not in pair]:
        for a, b in product((1, 2, 4), repeat=2):
            spend(3)
            triples = zip(column(x), column(y), column(z), strict=True)
            holds = all(u < a * v + b * w for u, v, w in triples)
            if holds and min(column(slack := y * a + z * b - x - 1)) == 0:
                yield Inequality([slack])
                break


def measures(vocabulary: Vocabulary) -> list[Poly]:
    """Candidates for a ranking function, the simplest first."""
    varying, fixed = _quantities(vocabulary)
    sums = [x + y for x, y in combinations(vocabulary.own, 2)]
    gaps = [y - x for x in varying for y in [*fixed, *varying] if y != x]
    return [*varying, *[-x for x in varying], *gaps, *sums]
