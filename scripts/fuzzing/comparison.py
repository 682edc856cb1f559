"""Runs a batch in each way that simplc can, and finds where one departs from the plain IR."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any
from unittest import mock

import simplc
from scripts.fuzzing import runners
from scripts.fuzzing.cases import Batch, Call
from scripts.fuzzing.checked_runner import Outcome, Verdict
from scripts.fuzzing.exhaustive import mismatches
from scripts.fuzzing.watchdog import OptimiserFault, optimise_watched
from simplc.base.source import Source
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.nodes import Apply, Block, Const, Program, Repeat, Yield
from simplc.ir.types import Datum, Type
from simplc.languages import LANGUAGES
from simplc.optimize import Report
from simplc.optimize.budget import OUT_OF_BUDGET

_FUEL = {"simplang": 6000, "loop": 6000, "simpl": 100_000}
"""The reference's, for a call. In SimpLang it must cover a loop over 64 bits inside another."""
_FUEL_OF_A_CLOSED_FORM = 300
_FUEL_AT_A_SMALL_WIDTH = 300_000
_MOST_PARAMETERS_AT_A_SMALL_WIDTH = 4
_ENDLESS_NATIVE_CALLS = 10
_SECONDS_OF_AN_ENDLESS_CALL = 0.002

_NOT_THE_LAST = "0:0: error: the iteration that was solved as the last one repeats"
_BLANKS: dict[Type, Datum] = {Type.INT: 0, Type.FLOAT: 0.0, Type.TEXT: ""}
_ENDS = (Verdict.RETURNED, Verdict.FAILED)


@dataclass(frozen=True)
class Settings:
    small_width: int
    steps: int | None  # as for `optimise_watched`


@dataclass(frozen=True)
class Fault:
    way: str
    symptom: str  # "difference", "exception" or "slow compile"
    function: str | None
    calls: list[Call]  # enough to show it
    details: str


_Finding = tuple[list[Call], str]


def translate(batch: Batch) -> Program:
    return LANGUAGES[batch.language].translate(Source.from_text("<string>", batch.text))[0]


class Comparison:
    def __init__(self, batch: Batch, settings: Settings) -> None:
        self._batch, self._settings = batch, settings
        self._run = runners.interpreted if batch.language == "simpl" else runners.as_checked_c
        self.tally: Counter[str] = Counter()

    def faults(self, ways: Iterable[str]) -> Iterator[Fault]:
        for way in sorted(ways, key=list(WAYS).index):
            try:
                for calls, details in WAYS[way](self):
                    yield Fault(way, "difference", calls[0].export, calls, details)
            except OptimiserFault as fault:
                name = fault.function and fault.function.partition(".")[0]
                calls = [call for call in self._batch.calls if call.export == name]
                yield Fault(way, fault.symptom, name, calls[:1], str(fault))

    @cached_property
    def _expected(self) -> list[tuple[Call, Outcome]]:
        calls = self._batch.calls
        fuel = [_FUEL[self._batch.language]] * len(calls)
        outcomes = list(self._run(translate(self._batch), calls, fuel))
        self.tally["calls that end"] += sum(each.verdict in _ENDS for each in outcomes)
        self.tally["calls proved endless"] += outcomes.count(Outcome(Verdict.ENDLESS))
        return list(zip(calls, outcomes, strict=True))

    @cached_property
    def _optimised(self) -> tuple[Program, Report]:
        program = translate(self._batch)
        report = optimise_watched(program, self._settings.steps)
        self.tally["budgets that ran out"] += sum(OUT_OF_BUDGET in n.text for n in report.notes)
        return program, report

    def optimised_ir(self) -> Iterator[_Finding]:
        """A call that is too long for the reference is still run, to see promises kept."""
        ample = 100 * _FUEL[self._batch.language]
        fuel = [ample if e.verdict in _ENDS else _FUEL_OF_A_CLOSED_FORM for _, e in self._expected]
        outcomes = list(self._run(self._optimised[0], self._batch.calls, fuel))
        for (call, expected), actual in zip(self._expected, outcomes, strict=True):
            if actual.verdict is Verdict.BROKE_PROMISE or _contradicts(expected, actual):
                yield _difference(call, expected, actual)

    def audited_ir(self) -> Iterator[_Finding]:
        """A loop that is wrongly thought to end may run for too long to be compared with anything.

        So each solved loop is made to check that its last iteration does leave.
        """
        program, calls = translate(self._batch), self._batch.calls
        with mock.patch.object(walk, "cut_repeats", _audit_repeats):
            optimise_watched(program, self._settings.steps)
        outcomes = list(self._run(program, calls, [_FUEL_OF_A_CLOSED_FORM] * len(calls)))
        for (call, expected), actual in zip(self._expected, outcomes, strict=True):
            if actual.text == _NOT_THE_LAST:
                yield _difference(call, expected, actual)

    def narrow_ir(self) -> Iterator[_Finding]:
        batch = self._batch
        most = _MOST_PARAMETERS_AT_A_SMALL_WIDTH
        calls = {
            call.export: call for call in batch.calls if call.export and len(call.args) <= most
        }
        if not calls:
            return
        tally: Counter[str] = Counter()
        for each in mismatches(
            batch.language,
            batch.text,
            list(calls),
            self._settings.small_width,
            tally,
            _FUEL_AT_A_SMALL_WIDTH,
        ):
            yield [calls[each.name]], str(each)
        self.tally["calls at a small width"] += tally["inputs"]
        self.tally["calls proved endless at a small width"] += tally["endless"]

    def native(self, *, optimised: bool = True) -> Iterator[_Finding]:
        def reuse(program: Program) -> Report:
            """Saves a second optimisation. A failing pass raises here, where it would only warn."""
            program.functions = self._optimised[0].functions
            return self._optimised[1]

        language: Any = self._batch.language
        load = partial(simplc.loads, self._batch.text, lang=language, optimize=optimised)
        with mock.patch("simplc.optimize.optimize", reuse):
            patient, hasty = load(timeout=5), load(timeout=_SECONDS_OF_AN_ENDLESS_CALL)
        ending = [pair for pair in self._expected if pair[1].verdict in _ENDS]
        endless = {c.export: (c, e) for c, e in self._expected if e.verdict is Verdict.ENDLESS}
        for loaded, pairs in (
            (patient, ending),
            (hasty, [*endless.values()][:_ENDLESS_NATIVE_CALLS]),
        ):
            for call, expected in pairs:
                if _contradicts(expected, actual := runners.natively(loaded, call)):
                    yield _difference(call, expected, actual)

    def machine_code(self) -> Iterator[_Finding]:
        """Only SimpLang can be compiled for the course's machine."""
        if self._batch.language != "simplang":
            return
        ending = [pair for pair in self._expected if pair[1].verdict in _ENDS]
        outcomes = runners.as_machine_code(translate(self._batch), [call for call, _ in ending])
        for (call, expected), actual in zip(ending, outcomes, strict=True):
            self.tally["calls of machine code"] += 1
            if _contradicts(expected, actual):
                yield _difference(call, expected, actual)


WAYS: dict[str, Callable[[Comparison], Iterator[_Finding]]] = {
    "ir": Comparison.optimised_ir,
    "audit": Comparison.audited_ir,
    "narrow": Comparison.narrow_ir,
    "native": Comparison.native,
    "native-O0": partial(Comparison.native, optimised=False),
    "sbc": Comparison.machine_code,
}


def _contradicts(expected: Outcome, actual: Outcome) -> bool:
    if expected.verdict in _ENDS:
        return actual != expected and actual.verdict is not Verdict.TOO_DEEP
    return expected.verdict is Verdict.ENDLESS and actual.verdict in _ENDS


def _difference(call: Call, expected: Outcome, actual: Outcome) -> _Finding:
    words = " ".join([call.export or "the program", *map(str, call.args)])
    return [call], f"`{words}` gives: {actual}; expected: {expected}"


def _audit_repeats(body: Block) -> Block:
    """Keeps the paths that the solver would cut, as errors."""
    leaves = list(walk.tails(body))
    model = next(leaf.exit for leaf in leaves if isinstance(leaf.exit, Yield))
    for leaf in leaves:
        if isinstance(leaf.exit, Repeat):
            failure = Apply([], op.REQUIRE, [Const(0), Const(_NOT_THE_LAST)])
            leaf.instructions = [*leaf.instructions, failure]
            leaf.exit = Yield([Const(_BLANKS[value.type]) for value in model.values])
    return body
