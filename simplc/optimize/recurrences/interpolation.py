"""Stands in for bisection on a wide word, where a step for each bit would take minutes.

It first finds the length of the count, and then its digits by Abbott's quadratic interval
refinement: a secant suggests a short interval, and each success doubles the digits asked of the
next. As with bisection, only a count that has been tested is returned, so the suggestions can cost
time but cannot change a result. Wide words are only interpreted, so the operation has no C.
"""

from collections.abc import Iterator
from functools import partial

from simplc.ir import operations as op
from simplc.ir.arithmetic import multiply, quotient
from simplc.ir.nodes import Value
from simplc.ir.types import Type, word, wrap
from simplc.optimize.algebra.lowering import Lowering
from simplc.optimize.algebra.terms import Node, Symbol, Term, by_rank, evaluate_into

_Values = dict[Term, int]


def emit_search(lowering: Lowering, unknown: Symbol, condition: Term, least: int) -> Value:
    """A large natural number that satisfies `condition`, or 0 if `least` does not."""
    inputs = sorted(condition.symbols - {unknown}, key=by_rank)
    evaluate = partial(_search, unknown, condition, least, inputs)
    operation = op.Operation("search", (Type.INT,) * len(inputs), Type.INT, evaluate, "")
    return lowering.builder.apply(operation, *map(lowering.value, inputs))


def _search(unknown: Symbol, condition: Term, least: int, inputs: list[Symbol], *args: int) -> int:
    bracket = _Bracket(unknown, condition, dict(zip(inputs, args, strict=True)))
    bracket.test(least)
    if bracket.low:
        bracket.find_length()
        bracket.find_digits()
    return bracket.low


class _Bracket:
    """The condition has held at `low` and failed at `high`, once each has moved from its start."""

    def __init__(self, unknown: Symbol, condition: Term, inputs: _Values) -> None:
        self._unknown, self._condition, self._invariants = unknown, condition, inputs
        self.low, self.high = 0, word().max + 1
        self._at_low: _Values = {}
        self._at_high: _Values = {}

    def test(self, count: int) -> None:
        if not self.low < count < self.high:
            return
        values = {**self._invariants, self._unknown: count}
        if evaluate_into(values, self._condition):
            self.low, self._at_low = count, values
        else:
            self.high, self._at_high = count, values
        self._invariants = {t: v for t, v in values.items() if self._unknown not in t.symbols}

    def find_length(self) -> None:
        while self.high > 2 * self.low:
            shortest, longest = self.low.bit_length(), (self.high - 1).bit_length()
            self.test(1 << min(2 * shortest, (shortest + longest) // 2))

    def find_digits(self) -> None:
        digits = 2
        while (length := self.high - self.low) > 1:
            digits = min(digits, length.bit_length())
            share = min(self._crossings(digits), default=1 << digits - 1)
            guess, margin = self.low + (multiply(length, share) >> digits), (length >> digits) + 1
            self.test(guess - margin)
            self.test(guess + 2 * margin)
            digits = 2 * digits if self.high - self.low <= 3 * margin else max(digits // 2, 2)
            if 2 * (self.high - self.low) > length:
                self.test((self.low + self.high) // 2)

    def _crossings(self, digits: int) -> Iterator[int]:
        """Where secants put the changes between the two ends, in 2^digits parts of the way."""
        for term, value in self._at_low.items():
            if isinstance(term, Node) and self._at_high.get(term, value) != value:
                before, after = self._gaps(term, self._at_low), self._gaps(term, self._at_high)
                moved = [(a, b) for a, b in zip(before, after, strict=True) if a != b]
                if passing := [(a, b) for a, b in moved if min(a, b) <= 0 <= max(a, b)]:
                    whole, part = min((abs(a - b), abs(a)) for a, b in passing)
                    excess = max(whole.bit_length() - 2 * digits, 0)
                    yield quotient(part >> excess << digits, whole >> excess)

    def _gaps(self, node: Node, values: _Values) -> list[int]:
        """Numbers of which one is likely to pass 0 where `node` changes."""
        if node.operation in (op.LT, op.ULT):  # the sides meet, or one of them wraps
            a, b = (values[arg] for arg in node.args)
            return [wrap(a - b), wrap(a + word().min), wrap(b + word().min)]
        if node.operation is op.UDIV and self._at_high[node] == self._at_low[node] + 1:
            a, b = (values[arg] for arg in node.args)
            return [a - multiply(b, self._at_high[node])]
        return []
