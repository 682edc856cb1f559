"""The functions that are not polynomials. Each value is a new unknown, with what defines it.

Each is first reduced by identities, so that the values before and after a loop's step share one
unknown. The caller must have shown that the arguments are in the function's domain.
"""

import math
from collections.abc import Iterator
from itertools import permutations

from simplc.ir.types import word
from simplc.optimize.budget import TooComplex, spend
from simplc.optimize.prover.knowledge import Knowledge, Theory, TheoryFunction
from simplc.optimize.prover.polynomials import ONE, ZERO, Poly, constant, divide, factors, term
from simplc.optimize.prover.simplex import Row, Simplex

TWO = constant(2)
_HIGHEST_DEGREE = 16
_MOST_POWERS = 6


def _apply(known: Knowledge, function: TheoryFunction, *args: Poly) -> tuple[Poly, bool]:
    """The value, and whether it is new."""
    is_new = (function, args) not in known.applications
    if is_new:
        known.applications[function, args] = known.fresh()
    return known.applications[function, args], is_new


def applications(known: Knowledge, function: TheoryFunction) -> list[tuple[tuple[Poly, ...], Poly]]:
    return [(args, value) for (f, args), value in known.applications.items() if f is function]


def quotient(known: Knowledge, dividend: Poly, divisor: Poly) -> Poly:
    """The quotient, rounded down. The divisor is positive."""
    dividend, divisor = known.normal(dividend), known.normal(divisor)
    if not divisor:  # on a path that cannot be taken
        return known.fresh()
    whole, rest = divide(dividend, divisor)
    if len(divisor) > 1 and len(rest) > len(dividend):
        whole, rest = ZERO, dividend
    if not rest or (rest.number is not None and divisor.number is not None):
        return whole
    if (quotient, (rest, divisor)) in known.applications:
        return whole + known.applications[quotient, (rest, divisor)]
    value = whole + _fraction(known, rest, divisor)
    if known.proves_linearly(dividend):
        known.assume(value)
        known.assume(dividend - value)
    known.assume(dividend - value * divisor)
    known.assume(value * divisor + divisor - 1 - dividend)
    if _is_gcd_of(known, divisor, dividend):
        known.assume_zero(dividend - value * divisor)
    return value


def _is_gcd_of(known: Knowledge, divisor: Poly, dividend: Poly) -> bool:
    """Whether `divisor` is gcd(x, y) with x congruent to `dividend` modulo it, so divides it."""
    multiples = [x for args, g in applications(known, gcd) if g == divisor for x in args]
    return any(not divide(dividend - multiple, divisor)[1] for multiple in multiples)


def _fraction(known: Knowledge, dividend: Poly, divisor: Poly) -> Poly:
    offset = dividend.get(1, 0)
    common = math.gcd(*(dividend - offset).values(), *divisor.values())
    if common > 1:
        rounded = (dividend - offset).without(common) + offset // common
        return quotient(known, rounded, divisor.without(common))
    for (inner, by), value in applications(known, quotient):
        if value == dividend and len(by) == len(divisor) == 1:
            return quotient(known, inner, by * divisor)
    if known.proves_linearly(divisor - dividend - 1) and known.proves_linearly(dividend):
        return ZERO
    value, _ = _apply(known, quotient, dividend, divisor)
    return value


def remainder(known: Knowledge, dividend: Poly, divisor: Poly) -> Poly:
    return dividend - divisor * quotient(known, dividend, divisor)


def power(known: Knowledge, base: Poly, exponent: Poly) -> Poly:
    """The exponent is not negative."""
    base, exponent = known.normal(base), known.normal(exponent)
    if (count := exponent.number) is not None:
        return _small_power(base, max(count, 0))
    if base == ONE:
        return ONE
    if len(base) == 1:
        [(monomial, coefficient)] = base.items()
        if monomial == 1 and coefficient > 2 and coefficient.bit_count() == 1:
            return power(known, TWO, exponent * (coefficient.bit_length() - 1))
        parts = [term(unknown) for unknown in factors(monomial)]
        if coefficient != 1:
            parts.append(constant(coefficient))
        if len(parts) > 1:
            return math.prod([power(known, part, exponent) for part in parts], start=ONE)
    for (other_base, other), value in applications(known, power):
        if other_base == base and (gap := (exponent - other).number) is not None:
            if gap >= 0:
                return value * _small_power(base, gap)
            smaller = _new_power(known, base, exponent)
            known.assume_zero(value - smaller * _small_power(base, -gap))
            return smaller
    is_plain = list(exponent.values()) == [1]
    if is_plain or not all(known.proves_linearly(term(monomial)) for monomial in exponent):
        return _new_power(known, base, exponent)
    above = below = ONE
    for monomial, times in exponent.items():
        factor = _small_power(power(known, base, term(monomial)), abs(times))
        above, below = (above * factor, below) if times > 0 else (above, below * factor)
    if min(exponent.values()) > 0:
        return above
    value = _new_power(known, base, exponent)
    known.assume_zero(value * below - above)
    return value


def _small_power(base: Poly, count: int) -> Poly:
    number = base.number
    if count > (_HIGHEST_DEGREE if number is None else 4 * word().bits):
        raise TooComplex
    return base**count if number is None else constant(number**count)


def _new_power(known: Knowledge, base: Poly, exponent: Poly) -> Poly:
    value, _ = _apply(known, power, base, exponent)
    if known.proves_linearly(base - 2):
        known.assume(value - exponent - 1)
    if known.proves_linearly(base):
        known.assume(value - 1 if known.proves_linearly(base - 1) else value)
    return value


def modular_power(known: Knowledge, base: Poly, exponent: Poly, modulus: Poly) -> Poly:
    """Some number that is congruent to the power."""
    return power(known, divide(known.normal(base), known.normal(modulus))[1], exponent)


def _pairs_of_powers(known: Knowledge) -> Iterator[tuple[Poly, Poly, Poly, Poly]]:
    """A positive base, the difference of two exponents, and the two powers."""
    by_base: dict[Poly, list[tuple[Poly, Poly]]] = {}
    for (base, exponent), value in applications(known, power):
        by_base.setdefault(base, [(ZERO, ONE)]).append((exponent, value))
    for base, powers in by_base.items():
        if known.proves_linearly(base - 1):
            for (e, x), (f, y) in permutations(powers[-_MOST_POWERS:], 2):
                if (e - f).number is None:
                    yield base, e - f, x, y


def _order_of_powers(known: Knowledge, simplex: Simplex) -> list[Row]:
    """Of two powers of one base, that with the larger exponent is larger in proportion."""
    rows = []
    for base, difference, x, y in _pairs_of_powers(known):
        reach = 2 * word().bits if base.number else 2
        if bound := simplex.upper_bound(difference, reach + 1):
            scale = _small_power(base, min(abs(bound.value), reach))
            rows.append(Row(y * scale - x if bound.value > 0 else y - x * scale, bound.support))
    return rows


def merge_powers(known: Knowledge) -> None:
    """Turns an upper bound on the difference of two exponents into an equation, where provable."""
    for _, difference, _, _ in list(_pairs_of_powers(known)):
        bound = known.upper_bound(difference, word().bits)
        if bound is not None and abs(bound) <= 2 and known.proves(difference - bound):
            known.assume_zero(difference - bound)


def product(known: Knowledge, a: Poly, b: Poly) -> Poly:
    """Remembers the factors of a product of natural sums, whose bounds are easier to find."""
    a, b = known.normal(a), known.normal(b)
    if a.number is None and b.number is None and all(map(known.proves_linearly, (a, b))):
        known.applications[product, (a, b)] = a * b
        known.assume(a * b)
    return a * b


def root(known: Knowledge, radicand: Poly, degree: Poly) -> Poly:
    """Rounded down. The radicand is not negative, and the degree is a positive number."""
    radicand, count = known.normal(radicand), degree.number
    if not count or count > _HIGHEST_DEGREE:
        raise TooComplex
    value, is_new = _apply(known, root, radicand, degree)
    if is_new:
        known.assume(value)
        known.assume(value - 1 if known.proves_linearly(radicand - 1) else value)
        known.assume(radicand - value)
        known.assume(radicand - value**count)
        known.assume((value + 1) ** count - 1 - radicand)
    return value


def logarithm(known: Knowledge, number: Poly, base: Poly, unit: Poly = ONE) -> Poly:
    """Of `number` / `unit`, rounded down. That is at least 1, and the base is at least 2."""
    number, base, unit = known.normal(number), known.normal(base), known.normal(unit)
    value, is_new = _apply(known, logarithm, number, base, unit)
    if is_new:
        known.assume(value)
        below = power(known, base, value) * unit
        known.assume(number - below)
        known.assume(below * base - 1 - number)
    return value


def valuation(known: Knowledge, number: Poly) -> Poly:
    """How often 2 divides a positive number."""
    value, is_new = _apply(known, valuation, known.normal(number))
    if is_new:
        half = known.fresh()
        known.assume(value)
        known.assume(half)
        known.assume_zero(number - power(known, TWO, value) * (2 * half + 1))
    return value


def maximum(known: Knowledge, *words: Poly) -> Poly:
    """The largest of some natural words. All that is known of it is that it bounds them."""
    value, is_new = _apply(known, maximum, *map(known.normal, words))
    if is_new:
        known.assume(word().max - value)
        for each in words:
            known.assume(value - each)
    return value


def gcd(known: Knowledge, a: Poly, b: Poly) -> Poly:
    """Of any integers; it is never negative. Euclid's steps on polynomials give a normal form."""
    given = known.normal(a), known.normal(b)
    if (gcd, given) in known.applications:
        return known.applications[gcd, given]
    (a, b), scale = given, ONE
    for each in given:
        if a and b and len(each) > 1:
            factor = each.without(*each.content())
            (x, x_left), (y, y_left) = divide(a, factor), divide(b, factor)
            if not x_left and not y_left and known.proves_linearly(factor):
                a, b, scale = x, y, scale * factor
    for _ in range(word().bits):
        spend(10)
        a, b = sorted(map(_positive_lead, (a, b)), key=lambda p: max(p.items(), default=(0, 0)))
        if not a:
            break
        coefficient, monomial = map(math.gcd, a.content(), b.content())
        monomial = math.prod(u for u in factors(monomial) if known.proves_linearly(term(u)))
        a, b = a.without(coefficient, monomial), b.without(coefficient, monomial)
        scale = ZERO.plus(scale, coefficient, monomial)
        if _is_odd(b):
            a = _without_twos(known, a)
        lead = max(a)
        # Beside an odd number, a factor of 2 makes no difference.
        room = a[lead] & -a[lead] if _is_odd(a) else 1
        reduced = divide(b * room, a, rounding=True)[1]
        reduced = _positive_lead(_without_twos(known, reduced) if _is_odd(a) else reduced)
        if reduced == b:
            break
        b = reduced
    if not a and known.proves_linearly(b):
        value = scale * b
    elif not a and known.proves_linearly(-b):
        value = scale * -b
    else:
        core, _ = _apply(known, gcd, a, b)
        known.assume(core - 1 if any(known.proves_linearly(each - 1) for each in given) else core)
        value = scale * core
    for each in given:
        if known.proves_linearly(each - 1):
            known.assume(value - 1)
            known.assume(each - value)
    known.applications[gcd, given] = value
    return value


def lcm(known: Knowledge, a: Poly, b: Poly) -> Poly:
    """Of positive numbers. They become multiples of their gcd, by coprime factors."""
    for each in b, a:
        known.assume((factor := quotient(known, each, gcd(known, a, b))) - 1)
    return known.normal(factor * b)


def _euclids_lemma(known: Knowledge, equation: Poly) -> None:
    """If u * s + v * t is 0, and u and v are coprime, then v divides s."""
    for (u, v), value in applications(known, gcd):
        if value == ONE and u.is_unknown and v.is_unknown:
            s, rest = divide(equation, u)
            if s and rest and not divide(rest, v)[1]:
                known.assume_zero(s - v * known.fresh())
                return


def _positive_lead(poly: Poly) -> Poly:
    return -poly if poly and poly[max(poly)] < 0 else poly


def _is_odd(poly: Poly) -> bool:
    return [monomial for monomial, c in poly.items() if c % 2] == [1]


def _without_twos(known: Knowledge, poly: Poly) -> Poly:
    if not poly:
        return poly
    coefficient, monomial = poly.content()
    twos = [value for (base, _), value in applications(known, power) if base == TWO]
    powers = math.prod(unknown for unknown in factors(monomial) if term(unknown) in twos)
    return poly.without(coefficient & -coefficient, powers)


def _lemmas(known: Knowledge, simplex: Simplex) -> list[Row]:
    exact = [
        Row(value * divisor - dividend)
        for (dividend, divisor), value in applications(known, quotient)
        if _is_gcd_of(known, divisor, dividend)
    ]
    multiples = [(x, g) for args, g in applications(known, gcd) for x in args]
    divisors = [Row(x - g) for x, g in multiples if known.proves_linearly(x - 1)]
    return [*_order_of_powers(known, simplex), *exact, *divisors]


THEORY = Theory([power, gcd, quotient], _lemmas, _euclids_lemma)
