"""Binary long division, in each of its forms.

A rule guesses the divisor from the step, and proves by cases that the step subtracts it just when
it fits. Those decisions are the bits of the quotient, so they are handed on as a stream, and
whatever the loop builds from them is solved like any other sum of bits.
"""

from simplc.ir import operations as op
from simplc.ir.types import unsigned, word
from simplc.optimize.algebra import rules, terms
from simplc.optimize.algebra.facts import Facts
from simplc.optimize.algebra.rewriting import cases, rewrite, same, simplify, substitute, tests_in
from simplc.optimize.algebra.rules import all_of, apply, eq, le, lt, select, shr, ule, ult
from simplc.optimize.algebra.terms import ZERO, Number, Sum, Symbol, Term
from simplc.optimize.recurrences.counters import changes
from simplc.optimize.recurrences.derivation import ClosedForm, Derivation, Inapplicable, split_on
from simplc.optimize.recurrences.streams import BitStream, scaled_power


def _bit(value: Term, place: Term) -> Term:
    return apply(op.AND, shr(value, place), 1)


def _naming(term: Term, product: Term, name: Symbol, marks: frozenset[Symbol]) -> Term:
    """`term` with `name` for small multiples of `product`, so that facts can bound it as one value.

    `marks` are the symbols that set the product's monomials apart from others.
    """
    [(key, scale)] = terms.collect(product, marks).items()

    def replace(part: Term) -> Term | None:
        is_polynomial = isinstance(part, Sum) or part == product
        found = terms.collect(part, marks).get(key) if is_polynomial else None
        times = found and next((n for n in (1, -1, 2, -2) if scale * n == found), None)
        return rewrite(part - times * product, replace) + times * name if times else None

    return rewrite(term, replace)


def shifted_divisor(
    derivation: Derivation, remainder: Symbol, start: Term, step: Term
) -> ClosedForm:
    """Subtracts divisor * 2^place where it fits, for falling places.

    The model is `r = r - (y << i) if y << i <= r else r`, with i counting down.
    """
    if not derivation.varies(step):
        raise Inapplicable
    k = derivation.k
    amounts = [change for change in changes(remainder, step, derivation.facts) if change != ZERO]
    power = scaled_power(-amounts[0], k) if len(amounts) == 1 else None
    if power is None or power[1].rising:
        raise Inapplicable
    amount, divisor, top = -amounts[0], power[0], power[1].first
    place = top - k
    derivation.guard(lt(0, divisor), le(0, start), ule(top, word().top_bit))
    derivation.assume_natural(place)
    derivation.guard(lt(start, word().max))  # lets `r + 1` be used in a comparison
    derivation.guard(lt(shr(shr(start, top), 1), divisor))  # the quotient has no higher bits

    # Programs test whether it fits in these ways, and some first test whether the shift overflows.
    shifted, wrapped = Symbol("shifted", (1, word().max)), Symbol("wrapped")
    overflows = le(apply(op.CLZ, divisor), place)
    fits_when_scaled = le(divisor, shr(remainder, place))

    def outcomes(term: Term, facts: Facts) -> list[Term]:
        facts = facts.within(remainder, 0, word().max - 1)
        exact = facts.assume(overflows, False)
        situations = [
            (shifted, exact.assume(le(shifted, remainder)).assume(fits_when_scaled)),
            (shifted, exact.assume(lt(remainder, shifted)).assume(fits_when_scaled, False)),
            (wrapped, facts.assume(overflows).assume(fits_when_scaled, False)),
        ]
        return [
            substitute(simplify(_naming(term, amount, name, k.symbols), known), {name: amount})
            for name, known in situations
        ]

    taken, kept, overflowed = outcomes(step - remainder, derivation.facts)
    if (taken, kept) != (-amount, ZERO):
        raise Inapplicable
    may_overflow = overflowed == ZERO
    if not may_overflow:
        derivation.guard(lt(top, apply(op.CLZ, divisor)))
    quotient = apply(op.UDIV, start, divisor)
    derivation.know(eq(shr(quotient, top + 1), 0))
    derivation.used("hardware division")

    def split(term: Term, facts: Facts) -> Term:
        taken, kept, overflowed = outcomes(term, facts)
        kept = select(overflows, overflowed, kept) if may_overflow else kept
        return select(_bit(quotient, place), taken, kept)

    def exit_split(term: Term, facts: Facts) -> Term:
        """The remainder is at least the divisor until the quotient's lowest 1 bit is found."""
        is_unfinished = ult(k, apply(op.MONUS, top + 1, apply(op.CTZ, quotient)))
        fits = le(divisor, remainder)
        facts = facts.within(remainder, 0, word().max - 1)
        finished = simplify(term, facts.assume(fits, False))
        finished = substitute(finished, {remainder: apply(op.UREM, start, divisor)})
        return select(is_unfinished, simplify(term, facts.assume(fits)), finished)

    done = shr(quotient, place + 1) * rules.power_of_two(place + 1)
    return ClosedForm(start - divisor * done, split, exit_split)


def shifted_dividend(
    derivation: Derivation, remainder: Symbol, start: Term, step: Term
) -> ClosedForm:
    """Shifts the dividend's bits into a remainder, and subtracts the divisor where it fits.

    The model is `t = 2 * r + bit; r = t - y if y <= t else t`.
    """
    k, count = derivation.k, derivation.count
    found = [(test, s) for test in tests_in(step) if (s := BitStream.read(test, k))]
    if len(found) != 1 or count is None:
        raise Inapplicable
    bit, stream = found[0][0], found[0][1].accept(derivation.assume)
    doubled = 2 * remainder + bit
    amounts = {change for change, _ in cases(doubled - step, derivation.facts)} - {ZERO}
    amounts = {amount for amount in amounts if not amount.mentions({remainder, k})}
    for divisor in sorted(amounts, key=hash):
        proper = all_of([lt(0, divisor), le(divisor, word().half)])
        inside = all_of([le(0, remainder), lt(remainder, divisor)])
        fits = le(divisor, doubled)
        if same(step, doubled - fits * divisor, derivation.facts.assume(proper).assume(inside)):
            derivation.guard(proper, eq(start, 0), ule(count - 1, word().top_bit))
            quotient = apply(op.UDIV, stream.first_is_highest(count), divisor)
            derivation.know(eq(shr(quotient, count), 0))
            derivation.used("hardware division")
            closed = stream.first_is_highest(k) - divisor * shr(quotient, count - k)
            return ClosedForm(closed, split_on(fits, _bit(quotient, count - 1 - k), inside))
    raise Inapplicable


def narrow_word(derivation: Derivation, value: Symbol, start: Term, step: Term) -> ClosedForm:
    """Doubles a value of less than a word and drops its top bit: division by a power of two."""
    for change, _ in cases(2 * value - step, derivation.facts):
        width = unsigned(change.constant).bit_length() - 1
        if not 0 < width < word().bits or change != Number(2**width):
            continue
        inside = all_of([le(0, value), le(value, 2**width - 1)])
        top_is_set = le(2 ** (width - 1), value)
        if same(step, 2 * value - top_is_set * change, derivation.facts.assume(inside)):
            derivation.guard(substitute(inside, {value: start}))
            derivation.used("a shift")
            shifted = start * rules.power_of_two(derivation.k)
            split = split_on(top_is_set, lt(shifted * 2 ** (word().bits - width), 0), inside)
            return ClosedForm(apply(op.AND, shifted, 2**width - 1), split)
    raise Inapplicable
