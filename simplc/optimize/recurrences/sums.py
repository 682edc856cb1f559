"""Variables that step by v = a * v + b, for an invariant a.

The sums of polynomials and of powers are ring identities that never divide, so they hold modulo
2^width too. Where one needs a shift count or a binomial's argument not to wrap, it assumes that.
"""

from itertools import pairwise

from simplc.ir import operations as op
from simplc.ir.types import word
from simplc.optimize.algebra import terms
from simplc.optimize.algebra.facts import Facts
from simplc.optimize.algebra.rewriting import cases, simplify, tests_in
from simplc.optimize.algebra.rules import apply, le, power_of_two
from simplc.optimize.algebra.terms import ONE, ZERO, Monomial, Number, Term, args_of
from simplc.optimize.recurrences import streams
from simplc.optimize.recurrences.derivation import ClosedForm, Derivation, Inapplicable
from simplc.optimize.recurrences.streams import BitStream, Exponent

_TWO = Number(2)
_Increments = list[tuple[Term, BitStream]]


def accumulation(derivation: Derivation, start: Term, ratio: Term, addend: Term) -> ClosedForm:
    if derivation.varies(ratio):
        raise Inapplicable
    if ratio == ONE:
        return ClosedForm(start + total(derivation, addend), addend=addend)
    from_bits: Term = ZERO
    if ratio == _TWO:
        addend, increments = _separate_bits(derivation, addend)
        for increment, stream in increments:
            if derivation.varies(increment):
                raise Inapplicable
            derivation.used("bits gathered by shifting")
            from_bits += increment * stream.first_is_highest(derivation.k)
    if derivation.varies(addend):
        raise Inapplicable
    if ratio == _TWO:
        derivation.used("a shift")
        return ClosedForm((start + addend) * power_of_two(derivation.k) - addend + from_bits)
    if addend == ZERO:
        derivation.used("a power by squaring")
        return ClosedForm(start * apply(op.POW, ratio, derivation.k))
    # The differences between successive values grow by `ratio`.
    derivation.used("an affine step in logarithmic time")
    first_difference = ratio * start + addend - start
    return ClosedForm(start + first_difference * apply(op.GEOMETRIC, ratio, derivation.k))


def total(derivation: Derivation, addend: Term) -> Term:
    """The sum of `addend` over the iterations before k."""
    addend, increments = _separate_bits(derivation, addend)
    result: Term = ZERO
    for increment, stream in increments:
        for weight, scale in terms.collect(increment, derivation.k.symbols).items():
            result += scale * _total_of_bits(derivation, stream, weight)
    for test in tests_in(addend):
        if test in derivation.totals:
            then = simplify(addend, derivation.facts.assume(test))
            addend = simplify(addend, derivation.facts.assume(test, False))
            if derivation.varies(then - addend):
                raise Inapplicable
            result += (then - addend) * derivation.totals[test]
            break
    polynomial: Term = ZERO
    degree = 0
    for monomial, scale in terms.collect(addend, derivation.k.symbols).items():
        if (geometric := _total_of_powers(derivation, monomial)) is not None:
            result += scale * geometric
        else:
            polynomial += scale * terms.product_of(monomial)
            degree = max(degree, sum(_degree(derivation, factor) for factor in monomial))
    return result + _total_of_polynomial(derivation, polynomial, degree)


def _total_of_polynomial(derivation: Derivation, polynomial: Term, degree: int) -> Term:
    """Newton's series. Its coefficients are integers, so it holds modulo 2^width."""
    if degree >= min(op.MOST_CHOSEN, word().max):
        raise Inapplicable
    if degree:
        derivation.used("a polynomial")
    # A binomial coefficient is a polynomial only while its argument does not wrap. That must also
    # hold at the few iterations that are sampled, even if the loop never gets there.
    for args in (args_of(part, op.CHOOSE) for part in terms.subterms(polynomial)):
        if args and derivation.varies(args[0]) and args[0] != derivation.k:
            derivation.assume_natural(args[0])
            derivation.guard(*[le(0, derivation.at(args[0], k)) for k in range(degree + 1)])
    result: Term = ZERO
    differences = [derivation.at(polynomial, k) for k in range(degree + 1)]
    for order in range(degree + 1):
        result += differences[0] * apply(op.CHOOSE, derivation.k, order + 1)
        differences = [b - a for a, b in pairwise(differences)]
    return result


def _degree(derivation: Derivation, factor: Term) -> int:
    if factor == derivation.k:
        return 1
    args = args_of(factor, op.CHOOSE)
    if not args or not isinstance(args[1], Number) or not terms.linear_in(args[0], derivation.k):
        raise Inapplicable
    return args[1].value


def _total_of_powers(derivation: Derivation, monomial: Monomial) -> Term | None:
    if exponent := Exponent.of_power(monomial, derivation.k):
        derivation.assume(*exponent.exact_if(derivation.k))
        derivation.used("a geometric series")
        lowest = exponent.first if exponent.rising else exponent.first + 1 - derivation.k
        return power_of_two(lowest) * (power_of_two(derivation.k) - 1)
    if base := streams.base_of_power(monomial, derivation.k):
        derivation.used("a geometric series")
        return apply(op.GEOMETRIC, base, derivation.k)
    return None


def _total_of_bits(derivation: Derivation, stream: BitStream, weight: Monomial) -> Term:
    if not weight:
        derivation.used("a population count")
        return stream.ones(derivation.k)
    exponent = Exponent.of_power(weight, derivation.k)
    if exponent is None:
        raise Inapplicable
    derivation.assume(*exponent.exact_if(derivation.k))
    derivation.used("bits gathered by shifting")
    if exponent.rising:
        return power_of_two(exponent.first) * stream.first_is_lowest(derivation.k)
    return power_of_two(exponent.first + 1 - derivation.k) * stream.first_is_highest(derivation.k)


def _separate_bits(derivation: Derivation, addend: Term) -> tuple[Term, _Increments]:
    """`addend` when every bit that it tests is 0, and what else is added in which iterations."""
    read = {test: BitStream.read(test, derivation.k) for test in tests_in(addend)}
    found = {test: stream.accept(derivation.assume) for test, stream in read.items() if stream}
    if not found:
        return addend, []
    outcomes = list(cases(addend, derivation.facts, found.__contains__))
    plain = [value for value, facts in outcomes if not any(map(facts.truth, found))]
    if len(plain) != 1:
        raise Inapplicable
    by_increment: dict[Term, list[Facts]] = {}
    for value, facts in outcomes:
        if value != plain[0]:
            by_increment.setdefault(value - plain[0], []).append(facts)
    return plain[0], [(i, streams.combine(found, when)) for i, when in by_increment.items()]
