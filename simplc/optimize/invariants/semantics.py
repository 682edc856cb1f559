"""What the IR's operations are to the prover.

A value is a true integer that is congruent to the machine's word, so sums and products need no
care. An operation that looks at the word must know which representative it has. Where no sample
wrapped, the proof is required to show that none does; elsewhere the wrapping is spelt out.

A value is worked out when it is first needed, so that a choice that is not taken costs no cases.
"""

import math
from collections.abc import Callable, Container, Mapping
from operator import add, mul, neg, sub

from simplc.base.records import dataclass
from simplc.ir import operations as op
from simplc.ir.nodes import Apply, Const, Value, Var
from simplc.ir.types import word
from simplc.optimize.budget import Unsolved, spend
from simplc.optimize.invariants.tracing import Site
from simplc.optimize.prover import functions
from simplc.optimize.prover.functions import TWO, power, quotient, remainder
from simplc.optimize.prover.knowledge import Knowledge
from simplc.optimize.prover.polynomials import ONE, ZERO, Poly, constant, divide, factors, term

RING: dict[op.Operation, Callable[..., Poly]] = {op.ADD: add, op.SUB: sub, op.MUL: mul, op.NEG: neg}


class Unproved(Unsolved):
    def __init__(self) -> None:
        super().__init__("no proof was found")


@dataclass(frozen=True)
class Setting:
    definitions: Mapping[Value, Apply]
    wraps: Container[Site]
    require: Callable[[Knowledge, Poly], None]  # shows that it is at least 0, or raises Unproved


class Path:
    """The values on one path. Its methods may only be called inside `Knowledge.cases`."""

    def __init__(self, setting: Setting, known: Knowledge, values: Mapping[Var, Poly]) -> None:
        self._setting, self.known, self.values = setting, known, dict(values)

    def value(self, value: Value) -> Poly:
        if isinstance(value, Const):
            return constant(int(value.value))
        if value not in self.values:
            spend(3)
            self.values[value] = self._compute(self._setting.definitions[value])
        return self.known.normal(self.values[value])

    def is_true(self, value: Value, site: Site | None) -> bool:
        return self._is_not_zero(self.value(value), site)

    def require(self, value: Value, truth: bool = True) -> None:
        """Shows that a condition comes out so. A bound that does not follow joins the guard."""
        node = self._setting.definitions.get(value)
        operation = node and node.operation
        if node and operation is op.AND and all(map(self._is_condition, node.args)):
            if truth:
                self.require(node.args[0])
            if truth or self.is_true(node.args[0], node):
                self.require(node.args[1], truth)
        elif node and operation is op.EQ and node.args[1] == Const(0):
            self.require(node.args[0], not truth)
        elif node and operation in (op.LT, op.LE, op.ULT) and node not in self._setting.wraps:
            slack = self._slack(node)
            self._setting.require(self.known, slack if truth else ~slack)
        elif self.is_true(value, node) != truth:
            self._setting.require(self.known, -ONE)

    def _is_condition(self, value: Value) -> bool:
        node = self._setting.definitions.get(value)
        if node and node.operation is op.AND:
            return all(map(self._is_condition, node.args))
        return bool(node and node.operation in (op.LT, op.LE, op.ULT, op.EQ, op.NE))

    def _compute(self, node: Apply) -> Poly:
        operation, known = node.operation, self.known
        if operation is op.MUL:
            return functions.product(known, *map(self.value, node.args))
        if operation in RING:
            return RING[operation](*map(self.value, node.args))
        if operation is op.SELECT:
            return self.value(node.args[1 if self.is_true(node.args[0], node) else 2])
        if operation is op.AND and all(map(self._is_condition, node.args)):
            return ONE if all(self.is_true(arg, node) for arg in node.args) else ZERO
        if operation in (op.LT, op.LE, op.ULT):
            return self._comparison(node)
        if operation in (op.EQ, op.NE):
            differs = self._is_not_zero(self.value(node.args[0]) - self.value(node.args[1]), node)
            return ONE if differs == (operation is op.NE) else ZERO
        if operation is op.AND:
            return self._masked(node)
        if operation is op.SPAN:
            low, high = self._operands(node, word().min)
            return _natural_part(known, high - low)
        if operation in (op.SHL, op.POW):
            value, count = self.value(node.args[0]), self._within(self.value(node.args[1]), 0, node)
            if operation is op.POW:
                return power(known, value, count)
            return value * power(known, TWO, count)
        if operation in (op.SATURATING_ADD, op.SATURATING_MUL):
            a, b = self._operands(node)
            exact = a + b if operation is op.SATURATING_ADD else functions.product(known, a, b)
            self._setting.require(known, word().unsigned_max - exact)
            return exact
        if operation not in _ON_UNSIGNED:
            raise Unproved
        return _ON_UNSIGNED[operation](known, *self._operands(node))

    def _comparison(self, node: Apply) -> Poly:
        if node in self._setting.wraps and node.operation is not op.ULT:
            is_less = node.operation is op.LT
            value, bound = map(self.value, node.args if is_less else node.args[::-1])
            if bound.number == 0 and not self._is_near(value, word().min):
                high_bits = quotient(self.known, value, constant(-word().min))
                sign = remainder(self.known, high_bits, TWO)
                return sign if is_less else 1 - sign
        return ONE if self.known.decide(self._slack(node)) else ZERO

    def _slack(self, comparison: Apply) -> Poly:
        """A polynomial that is at least 0 just when the comparison holds."""
        low, high = self._operands(comparison, 0 if comparison.operation is op.ULT else word().min)
        return high - low if comparison.operation is op.LE else high - low - 1

    def _masked(self, node: Apply) -> Poly:
        known, (a, b) = self.known, map(self.value, node.args)
        twos = [p for (base, _), p in functions.applications(known, power) if base == TWO]
        for value, mask in (a, b), (b, a):
            if len(size := known.normal(mask) + 1) == 1:
                [(monomial, times)] = size.items()
                is_of_twos = all(term(unknown) in twos for unknown in factors(monomial))
                if times > 0 and times.bit_count() == 1 and is_of_twos:
                    return _divided(known, value, size)[1]
        if all(known.proves_linearly(x) and known.proves_linearly(1 - x) for x in (a, b)):
            return b if known.decide(a - 1) else ZERO
        raise Unproved

    def _is_not_zero(self, value: Poly, site: Site | None) -> bool:
        known, most = self.known, word().unsigned_max
        if site in self._setting.wraps:
            value = self._within(value, 0, site)
        if known.decide(value - 1):
            self._setting.require(known, most - value)
        elif known.decide(value):
            for factor in map(term, value.unknowns if len(value) == 1 else ()):
                if known.proves_linearly(factor):  # decide which factor is 0
                    _is_positive(known, factor)
            known.assume_zero(value)
            return False
        else:
            self._setting.require(known, most + value)
        return True

    def _operands(self, node: Apply, least: int = 0) -> list[Poly]:
        """As unsigned words, or as those from `least` on."""
        return [self._within(self.value(arg), least, node) for arg in node.args]

    def _within(self, value: Poly, least: int, site: Site | None) -> Poly:
        """The representative of `value` among the words from `least` on."""
        known, modulus = self.known, word().modulus
        above = known.normal(value) - least
        if (number := above.number) is not None:
            return constant(number % modulus + least)
        if site not in self._setting.wraps:
            self._setting.require(known, above)
            self._setting.require(known, modulus - 1 - above)
            return value
        if self._is_near(value, least):
            if known.decide(~above):
                return value + modulus
            return value - modulus if known.decide(above - modulus) else value
        return least + remainder(known, above, constant(modulus))

    def _is_near(self, value: Poly, least: int) -> bool:
        """Whether it has wrapped at most once."""
        above, modulus = value - least, word().modulus
        return all(map(self.known.proves_linearly, [above + modulus, 2 * modulus - 1 - above]))


def _natural_part(known: Knowledge, value: Poly) -> Poly:
    return value if known.proves_linearly(value) or known.decide(value - 1) else ZERO


def _is_positive(known: Knowledge, value: Poly) -> bool:
    """Decides whether a natural number is positive, and otherwise assumes that it is 0."""
    if known.proves(value - 1) or known.decide(value - 1):
        return True
    known.assume_zero(value)
    return False


def _divided(known: Knowledge, dividend: Poly, divisor: Poly) -> tuple[Poly, Poly]:
    if not _is_positive(known, divisor):
        return ZERO, dividend
    # A power can be divided by its base, unless its exponent is 0.
    for _ in range(_MOST_FACTORS_TAKEN):
        left = divide(known.normal(dividend), known.normal(divisor))[1]
        powers = [
            (base, exponent)
            for (base, exponent), value in functions.applications(known, power)
            if left and value.is_unknown and math.gcd(*left) % max(value) == 0
            if not divide(known.normal(divisor), base)[1]
        ]
        if not powers:
            break
        base, exponent = powers[0]
        if _is_positive(known, exponent):
            power(known, base, exponent - 1)
    whole = quotient(known, dividend, divisor)
    return whole, dividend - whole * divisor


def _leading_zeros(known: Knowledge, value: Poly) -> Poly:
    if not _is_positive(known, value):
        return constant(word().bits)
    place = functions.logarithm(known, value, TWO)
    highest = word().top_bit - 1 if known.proves_linearly(word().max - value) else word().top_bit
    known.assume(highest - place)
    return word().top_bit - place


def _trailing_zeros(known: Knowledge, value: Poly) -> Poly:
    is_zero = not _is_positive(known, value)
    return constant(word().bits) if is_zero else functions.valuation(known, value)


def _doublings(known: Knowledge, start: Poly, limit: Poly) -> Poly:
    if not (_is_positive(known, start) and known.decide(limit - start)):
        return ZERO
    return functions.logarithm(known, limit, TWO, start) + 1


def _logarithm(known: Knowledge, number: Poly, base: Poly) -> Poly:
    is_defined = _is_positive(known, number) and known.decide(base - 2)
    return functions.logarithm(known, number, base) if is_defined else ZERO


def _modular_product(known: Knowledge, a: Poly, b: Poly, modulus: Poly) -> Poly:
    value = functions.product(known, a, b)
    return remainder(known, value, modulus) if _is_positive(known, modulus) else value


def _modular_power(known: Knowledge, base: Poly, exponent: Poly, modulus: Poly) -> Poly:
    if not _is_positive(known, modulus):
        raise Unproved
    return remainder(known, functions.modular_power(known, base, exponent, modulus), modulus)


_MOST_FACTORS_TAKEN = 4
_ON_UNSIGNED: dict[op.Operation, Callable[..., Poly]] = {
    op.UDIV: lambda known, a, b: _divided(known, a, b)[0],
    op.UREM: lambda known, a, b: _divided(known, a, b)[1],
    op.SHR: lambda known, a, count: _divided(known, a, power(known, TWO, count))[0],
    op.MONUS: lambda known, a, b: _natural_part(known, a - b),
    op.UMIN: lambda known, a, b: a - _natural_part(known, a - b),
    op.CLZ: _leading_zeros,
    op.CTZ: _trailing_zeros,
    op.DOUBLINGS: _doublings,
    op.LOG: _logarithm,
    op.ROOT: functions.root,
    op.GCD: functions.gcd,
    op.MULMOD: _modular_product,
    op.POWMOD: _modular_power,
}
