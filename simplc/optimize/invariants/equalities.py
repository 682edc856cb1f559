"""Finds the equations, congruences and scalings that held in all the samples."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement, product
from operator import mod, mul

from simplc.ir.arithmetic import power_modulo
from simplc.ir.types import word
from simplc.optimize.budget import spend
from simplc.optimize.invariants import families
from simplc.optimize.invariants.conjectures import Equation, Identity, Scaling
from simplc.optimize.invariants.features import Vocabulary
from simplc.optimize.invariants.linear_algebra import (
    MOST_COLUMNS,
    Echelon,
    exact_relation,
    residues,
)
from simplc.optimize.prover import functions
from simplc.optimize.prover.polynomials import ONE, ZERO, Poly, constant, factors, term

_SPARE_ROWS = 12
_ROWS_FOR_A_FIRST_LOOK = 8
_ROWS_FOR_SMALL_MODULI = 24  # by which congruences often hold by chance


def find(vocabulary: Vocabulary, in_phases: bool) -> list[Identity]:
    """In the order in which they are best assumed."""
    finder = _EquationFinder(vocabulary)
    result = [vocabulary.result] if vocabulary.result and in_phases else []
    linear = finder.among([*vocabulary.fixed, *result, *vocabulary.derived, *vocabulary.own])
    free = list(finder.independent)
    higher = finder.among(_products(free, 2))
    congruences = list(_congruences(vocabulary, free))

    def is_tied_to_inputs() -> bool:
        subjects = [max(x) for x in vocabulary.own if x not in vocabulary.counters]
        polys = [each.poly for each in [*linear, *higher] if len(each.poly) > 2]
        polys = [poly for poly in polys if any(map(poly.mentions, subjects))]
        polys += [each.poly for each in congruences]
        return any(poly.mentions(max(x)) for poly in polys for x in vocabulary.inputs)

    family, last = vocabulary.guess.family, vocabulary.guess.operands[-1].number or 0
    degree = last if family is families.ROOT else 2
    if vocabulary.derived or degree > 2 or not is_tied_to_inputs():
        pure = [x**k for k in range(3, degree + 1) for x in free]
        applications = vocabulary.features.applications.values()
        exponents = [each.args[1] for each in applications if each.function is functions.power]
        triples = combinations([x for x in free if x not in exponents], 3)
        higher += finder.among([*pure, *[x * y * z for x, y, z in triples]])
    is_wanted = family in (families.GCD, families.LCM) or not is_tied_to_inputs()
    if family is families.LOGARITHM:  # unless it multiplies up to its operand
        is_wanted = vocabulary.divides and not any(
            set(each.poly.unknowns) & set(map(max, vocabulary.derived)) for each in linear + higher
        )
    if vocabulary.is_return or (is_wanted and not vocabulary.is_call):
        higher += finder.with_results(list(_results_so_far(vocabulary)), free)
    return [*linear, *_scalings(vocabulary), *higher, *congruences]


def _products(unknowns: Sequence[Poly], degree: int) -> list[Poly]:
    """Those of earlier unknowns come first."""
    groups = combinations_with_replacement(range(len(unknowns)), degree)
    ordered = sorted(groups, key=lambda group: group[::-1])
    return [term(math.prod(max(unknowns[i]) for i in group)) for group in ordered]


class _EquationFinder:
    """Buchberger and Möller's method: a monomial that depends on earlier ones gives an equation."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary, count = vocabulary, vocabulary.features.rows
        wanted = min(count, MOST_COLUMNS + _SPARE_ROWS)
        self._rows = [index * count // wanted for index in range(wanted)]
        self._echelon = Echelon(wanted)
        self._residues = {1: [1] * wanted}
        self._dependent: list[int] = []
        self.independent: list[Poly] = []
        self._echelon.add(1, self._residues[1])

    def among(self, monomials: Sequence[Poly]) -> list[Equation]:
        found = []
        for monomial in dict.fromkeys(map(max, monomials)):
            is_full = len(self._echelon) >= min(MOST_COLUMNS, len(self._rows) - 2)
            if is_full or any(monomial % lead == 0 for lead in self._dependent):
                continue
            others = self._echelon.add(monomial, self._column(monomial))
            if others is None:
                self.independent.append(term(monomial))
                continue
            self._dependent.append(monomial)
            if any(self._vocabulary.varies(term(m)) for m in [*others, monomial]):
                column = self._vocabulary.features.column
                if poly := exact_relation({m: column(term(m)) for m in [*others, monomial]}):
                    poly = poly.without(1, poly.content()[1]) if len(poly) > 1 else poly
                    if len(poly.unknowns) > 1 or len(others) < 2:
                        found.append(Equation(poly))
        return found

    def with_results(self, applications: Sequence[Poly], free: Sequence[Poly]) -> list[Equation]:
        """Each application on its own, alone or times one other feature."""
        if (whole := _whole_result(self._vocabulary)) and not self._vocabulary.is_return:
            self.among([whole])
        size, found = len(self._echelon), []
        for application in applications:
            found += self.among([application, *[application * x for x in free]])[:1]
            self._echelon.truncate(size)
        # Others, such as that gcd(x, y) is x, only say that one number divides another.
        subjects = [*self._vocabulary.own, *filter(None, [whole])]
        args_in = self._vocabulary.features.args_in
        return [
            each
            for each in found
            if any(max(x) in each.poly and x not in args_in(each.poly) for x in subjects)
        ]

    def _column(self, monomial: int) -> list[int]:
        if monomial not in self._residues:
            spend(len(self._rows) // 16)
            first, *rest = factors(monomial)
            if rest:
                new = residues(map(mul, self._column(first), self._column(monomial // first)))
            else:
                column = self._vocabulary.features.column(term(monomial))
                new = residues([column[row] for row in self._rows])
            self._residues[monomial] = new
        return self._residues[monomial]


def _whole_result(vocabulary: Vocabulary) -> Poly | None:
    if vocabulary.guess.family is families.LCM:
        return vocabulary.features.apply(functions.gcd, *vocabulary.guess.operands)
    return vocabulary.result


def _results_so_far(vocabulary: Vocabulary) -> Iterator[Poly]:
    """The guessed operation, applied to what the variables hold now."""
    function, operands = vocabulary.guess.family.function, vocabulary.guess.operands
    if function is None:
        return
    function = functions.gcd if function is functions.lcm else function
    applications = vocabulary.features.applications
    parts = [x for x in vocabulary.derived if applications[max(x)].function is functions.quotient]
    values = vocabulary.distinct([*operands, *vocabulary.operands, *parts])
    values = [value for value in values if value not in operands]
    pairs = [(x, operands[1]) for x in values]
    if function is functions.gcd:
        pairs = list(combinations(values, 2))
    elif function is functions.quotient and vocabulary.is_return:
        pairs += product([operands[0], *values], values)
    for x, y in pairs:
        if x != y and (application := vocabulary.features.apply(function, x, y)):
            yield application


def _scalings(vocabulary: Vocabulary) -> Iterator[Scaling]:
    """That a variable is a power helps a proof only if the code divides."""
    column = vocabulary.features.column
    units = vocabulary.distinct([ONE, *vocabulary.guess.operands, *vocabulary.fixed])
    if not vocabulary.divides:
        return
    bases = sorted(vocabulary.bases, key=lambda base: base.number or 1000, reverse=True)
    for variable in vocabulary.own:
        spend(len(units) * len(vocabulary.bases))
        values = column(variable)
        if len(set(values)) < 3:
            continue
        for unit, base in product(units, bases):
            units_seen = column(unit)
            if all(map(_is_scaled, values, units_seen, column(base))) and values != units_seen:
                spend(len(values))
                yield Scaling(variable, unit, base)
                break


def _is_scaled(value: int, unit: int, base: int) -> bool:
    if unit < 1 or base < 2 or value < unit:
        return False
    if base == 2:
        return value % unit == 0 and (value // unit).bit_count() == 1
    while value > unit and value % base == 0:
        value //= base
    return value == unit


def _congruences(vocabulary: Vocabulary, free: Sequence[Poly]) -> Iterator[Equation]:
    family, operands = vocabulary.guess.family, vocabulary.guess.operands
    if family in (families.POWER, families.MODULAR_POWER):
        ring = constant(word().modulus)
        yield from _powers(vocabulary, ring if family is families.POWER else operands[2])
    elif family.modulus is not None:
        target = math.prod(operands[: family.modulus], start=ONE)
        yield from _linear_congruences(vocabulary, free, target, operands[family.modulus])
    pairs = product(vocabulary.own, [*vocabulary.own, *vocabulary.operands])
    claims = [(x, y) for x, y in pairs if vocabulary.divides and x != y and y in free and x in free]
    if family in (families.GCD, families.LCM):
        claims += product(vocabulary.own, operands)
        claims += [(x - 1, constant(2)) for x in vocabulary.own]
    for poly, modulus in dict.fromkeys(claims):
        if _is_multiple(vocabulary, poly, modulus):
            while vocabulary.varies(modulus) and _is_multiple(vocabulary, poly, modulus * 2):
                modulus *= 2
            yield Equation(poly, modulus)


def _is_multiple(vocabulary: Vocabulary, poly: Poly, modulus: Poly) -> bool:
    values, moduli = vocabulary.features.column(poly), vocabulary.features.column(modulus)
    spend(3)
    return all(moduli) and not any(map(mod, values, moduli)) and any(values) and max(moduli) > 1


def _test_rows(vocabulary: Vocabulary, modulus: Poly) -> list[int]:
    """A few rows with moduli that are large, but not so large that nothing is reduced."""
    moduli = vocabulary.features.column(modulus)
    rows = [row for row, m in enumerate(moduli) if m > min(max(moduli) - 1, 7)]
    columns = [vocabulary.features.column(x) for x in [*vocabulary.own, *vocabulary.derived]]
    rows = [row for row in rows if all(column[row] for column in columns)] or rows
    wanted = _ROWS_FOR_SMALL_MODULI if max(moduli) < 8 else _ROWS_FOR_A_FIRST_LOOK
    return rows[:: max(len(rows) // wanted, 1)]


def _linear_congruences(
    vocabulary: Vocabulary, free: Sequence[Poly], target: Poly, modulus: Poly
) -> Iterator[Equation]:
    """A variable is congruent to a product, or two products add up to `target`."""
    column, rows = vocabulary.features.column, _test_rows(vocabulary, modulus)
    moduli = [column(modulus)[row] for row in rows]

    def reduced(values: Sequence[int], times: int = 1) -> tuple[int, ...]:
        spend(2)
        return tuple([times * value % m for value, m in zip(values, moduli, strict=True)])

    small = {x: reduced([column(x)[row] for row in rows]) for x in [*free, target]}
    factors = [x for x in free if any(small[x])]
    for x, y in combinations(factors, 2):
        small[x * y] = reduced([a * b for a, b in zip(small[x], small[y], strict=True)])
    by_residues = {reduced([0] * len(rows)): ZERO}
    for sign, (poly, values) in product((1, -1), small.items()):
        if poly not in vocabulary.own:
            by_residues.setdefault(reduced(values, sign), poly * sign)
    for x in [x for x in vocabulary.own if x in small]:
        other = by_residues.setdefault(small[x], x)
        if not other.mentions(max(x)) and _is_multiple(vocabulary, x - other, modulus):
            yield Equation(x - other, modulus)
    varying = [(x, values) for x, values in small.items() if vocabulary.varies(x) and any(values)]
    for (poly, values), scale in product(varying, {1, *[b.number or 1 for b in vocabulary.bases]}):
        rest = reduced([t - scale * v for t, v in zip(small[target], values, strict=True)])
        other = by_residues.get(rest, ZERO)
        is_new = other and vocabulary.varies(other)
        if is_new and _is_multiple(vocabulary, poly * scale + other - target, modulus):
            yield Equation(poly * scale + other - target, modulus)
            return


def _powers(vocabulary: Vocabulary, modulus: Poly) -> Iterator[Equation]:
    """`acc` is congruent to `x^y`, or `acc * x^y` to the whole power."""
    features, (base, exponent) = vocabulary.features, vocabulary.guess.operands[:2]
    column, rows = features.column, _test_rows(vocabulary, modulus)
    moduli = column(modulus)
    scales_of_outputs = [form.scale for form in vocabulary.guess.forms]
    factor = ONE if vocabulary.guess.family.modulus else max(scales_of_outputs, key=len)
    triples = list(zip(column(factor), column(base), column(exponent), strict=True))
    whole = {row: triples[row][0] * power_modulo(*triples[row][1:], moduli[row]) for row in rows}
    bases = vocabulary.distinct([modulus, base, *vocabulary.operands])

    def named_power(x: Poly, y: Poly) -> Poly:
        return features.name(functions.modular_power, x, y, modulus)

    for x, y in product(bases, vocabulary.distinct([*vocabulary.operands, *vocabulary.derived])):
        xs, ys = column(x), column(y)
        if x in (y, modulus) or not 0 <= min(ys) <= max(ys) <= word().unsigned_max:
            continue
        for acc in [*vocabulary.own, ONE]:
            spend(10)
            for scale, goal in (acc, None), (ONE, acc):
                scales, goals = column(scale), column(acc) if goal else whole
                found = (
                    (row, scales[row] * power_modulo(xs[row], ys[row], moduli[row])) for row in rows
                )
                if all((value - goals[row]) % moduli[row] == 0 for row, value in found):
                    part = named_power(x, y)
                    gap = scale * part - (goal or factor * named_power(base, exponent))
                    if vocabulary.varies(gap):
                        yield Equation(gap, modulus)
