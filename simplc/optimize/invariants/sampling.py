"""Finds the inputs for which a guess seems to hold, and runs the region on many of them."""

import random
from collections.abc import Iterator, Sequence
from itertools import islice

from simplc.base.records import dataclass
from simplc.ir.types import word
from simplc.optimize.budget import Unsolved, spend
from simplc.optimize.invariants.families import DIVISION, GCD, LCM
from simplc.optimize.invariants.guessing import Guess, by_unknown, signed
from simplc.optimize.invariants.tracing import Run, State, Tracer
from simplc.optimize.prover.polynomials import Poly, nth_unknown, term

_USUAL_BITS = (3, 4, 5, 5, 6, 7, 8, 10)
_MODEST_BITS = (2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10)
_LARGE_BITS = (12, 14, 17, 20, 24, 29, 30, 40, 50)
_BITS_AT_AN_EDGE = (0, 2, 4, 6, 7, 9)  # with none, each input is as small as it may be
_FULL_WORDS = 4
_COMMON_FACTORS = (1, 1, 2, 3, 4, 5, 6, 8, 16, 21, 24)


@dataclass(frozen=True)
class Evidence:
    domain: list[Poly]  # each is at least 0
    runs: list[Run]


class Sampler:
    def __init__(self, tracer: Tracer, guess: Guess, signs: Sequence[int]) -> None:
        self._tracer, self._guess, self._signs = tracer, guess, signs
        self._rng = random.Random(0)
        self._inputs = [term(nth_unknown(index)) for index in range(len(signs))]
        family, operands = guess.family, guess.operands
        # The least value that the operation allows for each input that is an operand.
        self._least: dict[Poly, int | None] = {}
        for operand, least in zip(operands, family.least, strict=True):
            if operand.number is None:
                x = operand - operand.get(1, 0)
                bounds = [self._least.get(x), least if least is None else least - operand.get(1, 0)]
                self._least[x] = max((b for b in bounds if b is not None), default=None)
        for x, sign in zip(self._inputs, signs, strict=True):
            if sign < 0:
                self._least[x] = max(self._least.get(x) or 0, 1)
        usual = [poly for poly in family.usual(*operands) if isinstance(poly, Poly)]
        self._relations = [poly for poly in usual if poly.number is None]
        self._extra_bits = (operands[-1].number or 0).bit_length() if family is DIVISION else 0

    def evidence(self) -> Iterator[Evidence]:
        """For the widest domain first, and then for those on which a proof is easier."""
        usual = [*[x - 2 for x in self._least], *self._relations]
        runs = self._runs_of_sizes(usual, _USUAL_BITS)
        self._check(runs)
        domain = list(usual)
        for relation in self._relations:
            domain = self._widened(domain, relation, [], runs)
        for x, least in self._least.items():
            for bound in (2, 1, 0):
                if (least is None or least < bound) and x - bound in domain:
                    weaker = [x - bound + 1] if bound else []
                    domain = self._widened(domain, x - bound, weaker, runs)
        related = [*domain, *[poly for poly in self._relations if poly not in domain]]
        more = self._runs_of_sizes(domain, _MODEST_BITS)
        if not all(self._agrees(run) or run.ran_out for run in more):
            domain = related
        runs = self._within(domain, runs + more)
        self._check(runs)
        runs = [run for run in runs if self._agrees(run) or run.ran_out]
        # A wrap that small inputs do not cause is either an accident, or a test for overflow.
        meant = {site for run in runs for site in run.wraps}
        large = [run for bits in _LARGE_BITS for run in self._runs(domain, bits)]
        large += self._runs(domain, 64, _FULL_WORDS)
        finished = [run for run in large if self._agrees(run)]
        if len(finished) == len(large) and any(run.wraps - meant for run in large):
            yield Evidence(domain, runs + finished)
        runs += [run for run in finished if run.wraps <= meant]
        yield Evidence(domain, runs)
        is_modular = self._guess.family.modulus == 2
        narrower = related if is_modular and set(domain) != set(related) else usual
        if set(domain) != set(narrower):
            yield Evidence(narrower, self._within(narrower, runs))

    def _check(self, runs: list[Run]) -> None:
        """At a small width even modest inputs overflow, so only the smallest count there."""
        bits = word().bits // 6 + self._extra_bits
        small = [run for run in runs if max(map(abs, run.inputs)) >> bits == 0]
        if not all(self._agrees(run) or run.ran_out for run in small):
            raise Unsolved("it is no operation that is known")

    def _within(self, domain: list[Poly], runs: list[Run]) -> list[Run]:
        return [run for run in runs if self._is_in(domain, self._plain(run))]

    def _widened(
        self, domain: list[Poly], old: Poly, new: list[Poly], runs: list[Run]
    ) -> list[Poly]:
        """With `new` for `old`, if the guess holds on the inputs that this lets in."""
        wider = [poly for poly in domain if poly != old] + new
        edge = [*wider, ~old]
        added = [run for bits in _BITS_AT_AN_EDGE for run in self._runs(edge, bits, is_fair=True)]
        meant = {site for run in runs for site in run.wraps}
        if not added or not all(self._agrees(run) and run.wraps <= meant for run in added):
            return domain
        runs += added
        return wider

    def _runs_of_sizes(self, domain: list[Poly], sizes: Sequence[int]) -> list[Run]:
        return [run for bits in sizes for run in self._runs(domain, bits + self._extra_bits)]

    def _runs(
        self, domain: list[Poly], bits: int, count: int = 1, is_fair: bool = False
    ) -> list[Run]:
        bits = min(bits, word().top_bit)
        draws = (self._draw(domain, bits, is_fair) for _ in range(8 * count if bits else 1))
        inside = islice((inputs for inputs in draws if self._is_in(domain, inputs)), count)
        return [self._tracer.run(signed(inputs, self._signs)) for inputs in inside]

    def _draw(self, domain: list[Poly], bits: int, is_fair: bool) -> State:
        """Unless it `is_fair`, the dividend or the modulus tends to be the largest."""
        spend(12)
        rng, values = self._rng, []
        lead = self._guess.operands[-1 if len(self._guess.operands) == 3 else 0]
        for x in self._inputs:
            [unknown] = x
            bounds = [poly for poly in domain if poly.unknowns == [unknown]]
            floors = [-poly.get(1, 0) for poly in bounds if poly[unknown] > 0]
            upper_bounds = [poly.get(1, 0) for poly in bounds if poly[unknown] < 0]
            is_large = (unknown in lead and not is_fair) or rng.random() < 0.25
            size = bits if is_large else rng.randint(min(bits, 1), bits)
            high = min([(1 << size) - 1, *upper_bounds])
            low = max(floors, default=~high if high >= 0 else -1 << size)
            if size > 7 and floors:
                low = max(low, high // 2)
            values.append(rng.randint(low, max(low, high)))
        needs_factor = self._guess.family in (GCD, LCM)  # since few pairs share one by chance
        if needs_factor and 3 < bits < word().bits - 6:
            common = rng.choice(_COMMON_FACTORS)
            values = [value * common for value in values]
        return tuple(values)

    def _plain(self, run: Run) -> State:
        return signed(run.inputs, self._signs)

    def _agrees(self, run: Run) -> bool:
        return run.outputs is not None and run.outputs == self._guess.outputs(self._plain(run))

    @staticmethod
    def _is_in(domain: list[Poly], inputs: State) -> bool:
        point = by_unknown(inputs)
        return all(poly.at(point) >= 0 for poly in domain)
