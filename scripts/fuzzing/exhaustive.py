"""Compares plain and optimised IR on every input, at a small width."""

import functools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from scripts.fuzzing.checked_runner import Outcome, Verdict, Words, runner_for
from scripts.fuzzing.narrowing import narrow
from scripts.fuzzing.watchdog import optimise_watched
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir import call_graph
from simplc.ir.nodes import Kind, Program
from simplc.ir.types import word, word_width
from simplc.languages import LANGUAGES

WIDTHS = range(4, 9)
_INPUT_BITS = 16
_INPUT_BITS_AT_NARROWEST = 20
_FUEL = 60_000_000
"""For all the inputs of one function together. It bounds the cost, and decides nothing."""
_STEPS_OF_A_REAL_LOOP = 3
_LINES = [f"{number}\n" for number in (2, 1, 0, 7, 3, 0, 1, 5, 0, 0, 4, 6)]  # each call's input


@dataclass(frozen=True)
class Mismatch:
    name: str
    bits: int
    args: tuple[int, ...]
    expected: Outcome
    actual: Outcome

    def __str__(self) -> str:
        call = " ".join([self.name, *map(str, self.args)])
        return f"at {self.bits} bits, `{call}` gives: {self.actual}; expected: {self.expected}"


def mismatches(
    language: str,
    text: str,
    names: Sequence[str],
    bits: int,
    tally: Counter[str],
    fuel: int = _FUEL,
) -> list[Mismatch]:
    """The first wrong input of each function. Counts in `tally` what was covered."""
    with word_width(bits):
        plain = _narrowed(language, text, names)
        if not plain.exports:
            return []
        optimised = _narrowed(language, text, names)
        optimise_watched(optimised)
        return list(_compare(plain, optimised, tally, fuel))


def _narrowed(language: str, text: str, names: Sequence[str]) -> Program:
    """With only those of `names` whose inputs are few enough."""
    program = Compilation(Source.from_text("<string>", text), LANGUAGES[language]).ir
    most = _INPUT_BITS_AT_NARROWEST if word().bits == WIDTHS[0] else _INPUT_BITS
    is_natural = LANGUAGES[language].has_naturals
    bits_each = word().top_bit if is_natural else word().bits
    exports = [program.exports[name] for name in names]
    program.exports = {e.name: e for e in exports if len(e.params) * bits_each <= most}
    program.entry = None
    program.functions = call_graph.reached(program.functions, call_graph.roots(program))
    narrow(program, natural=is_natural)
    return program


def _compare(
    plain: Program, optimised: Program, tally: Counter[str], fuel: int
) -> Iterator[Mismatch]:
    with runner_for(plain) as slow, runner_for(optimised) as fast:
        for name, export in plain.exports.items():
            assert export.function
            inputs = _all_inputs(word().bits, tuple(param.kind for param in export.params))
            expected = slow.run(export.function, inputs, fuel, fuel, _LINES)
            actual = fast.run(export.function, inputs, fuel, fuel, _LINES)
            decided = expected.decided & actual.decided
            ends = expected.verdicts == Verdict.RETURNED
            looped = ends & (expected.steps >= _STEPS_OF_A_REAL_LOOP)
            tally["functions"] += 1
            tally["solved"] += bool((looped & (actual.steps == 0)).any())
            tally["unfinished"] += not decided.all()
            tally["inputs"] += int(decided.sum())
            tally["endless"] += int((decided & (expected.verdicts == Verdict.ENDLESS)).sum())
            tally["overflows"] += int((decided & (expected.verdicts == Verdict.FAILED)).sum())
            for index in np.flatnonzero(expected.contradict(actual))[:1].tolist():
                args = tuple(inputs[index].tolist())
                yield Mismatch(name, word().bits, args, expected[index], actual[index])


@functools.cache
def _all_inputs(bits: int, kinds: tuple[Kind, ...]) -> Words:
    """Small ones first, so that the first to go wrong is easy to follow."""
    limit = 1 << bits - 1
    ranges = [np.arange(0 if kind is Kind.NATURAL else -limit, limit) for kind in kinds]
    if not ranges:
        return np.zeros((1, 0), np.int64)
    inputs = np.stack(np.meshgrid(*ranges, indexing="ij"), axis=-1).reshape(-1, len(kinds))
    return np.ascontiguousarray(inputs[np.argsort(abs(inputs).sum(axis=1), kind="stable")])
