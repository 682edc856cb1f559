"""Runs a batch in each way that simplc can, and finds where one departs from the plain IR."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby
from pathlib import Path
from typing import Any
from unittest import mock

import simplc
from scripts.fuzzing import runners
from scripts.fuzzing.cases import Batch, Call
from scripts.fuzzing.checked_c import text_hash
from scripts.fuzzing.checked_runner import Outcome, Verdict
from scripts.fuzzing.exhaustive import mismatches
from scripts.fuzzing.watchdog import OptimiserFault, optimise_watched
from simplc.base.source import Source
from simplc.driver.builds import build_executable
from simplc.driver.compilation import Compilation
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.effect_verifier import EffectVerifier
from simplc.ir.nodes import Apply, Block, Const, Program, Repeat, Yield
from simplc.ir.types import Datum, Type, word_width
from simplc.languages import LANGUAGES
from simplc.native.toolchain import Toolchain
from simplc.optimize import Optimisation
from simplc.optimize.budget import OUT_OF_BUDGET

_FUEL = {"simplang": 6000, "loop": 6000, "while": 6000, "simpl": 100_000}
"""The reference's, for a call. In SimpLang it must cover a loop over 64 bits inside another."""
_FUEL_OF_A_CLOSED_FORM = 300
_FUEL_AT_A_SMALL_WIDTH = 300_000
_MOST_PARAMETERS_AT_A_SMALL_WIDTH = 4
_ENDLESS_NATIVE_CALLS = 10
_EXECUTIONS_OF_A_CASE = 2
_SECONDS_OF_AN_ENDLESS_CALL = 0.002

_NOT_THE_LAST = "the iteration that was solved as the last one repeats"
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
    return Compilation(Source.from_text("<string>", batch.text), LANGUAGES[batch.language]).ir


def _with_top_level(batch: Batch) -> Batch:
    """Only an executable can read, so its fourth argument chooses which PROGRAM it runs."""
    names = dict.fromkeys(call.export for call in batch.calls)
    choices = [f"IF x4 = {n} THEN PRINT({name}(x1, x2, x3)) END\n" for n, name in enumerate(names)]
    return replace(batch, text="".join([batch.text, "\n", *choices]))


class Comparison:
    def __init__(self, batch: Batch, settings: Settings) -> None:
        self._reads = batch.language == "while"
        self._batch, self._settings = _with_top_level(batch) if self._reads else batch, settings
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
    def _plain(self) -> Program:
        return translate(self._batch)

    def _copy(self) -> Program:
        functions = {name: walk.copy_function(f) for name, f in self._plain.functions.items()}
        return Program(functions, self._plain.exports, self._plain.entry)

    @cached_property
    def _expected(self) -> list[tuple[Call, Outcome]]:
        calls = self._batch.calls
        fuel = [_FUEL[self._batch.language]] * len(calls)
        outcomes = list(self._run(self._plain, calls, fuel))
        self.tally["calls that end"] += sum(each.verdict in _ENDS for each in outcomes)
        self.tally["calls proved endless"] += outcomes.count(Outcome(Verdict.ENDLESS))
        self.tally["calls that stop"] += sum(each.verdict is Verdict.FAILED for each in outcomes)
        self.tally["calls that print"] += sum(each.printed != 0 for each in outcomes)
        self.tally["calls that read"] += sum(each.lines_read != 0 for each in outcomes)
        return list(zip(calls, outcomes, strict=True))

    @cached_property
    def _optimised(self) -> tuple[Program, Optimisation]:
        program = self._copy()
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
        program, calls = self._copy(), self._batch.calls
        with (
            mock.patch.object(walk, "cut_repeats", _audit_repeats),
            mock.patch.object(EffectVerifier, "verify"),  # it would reject the new checks
        ):
            optimise_watched(program, self._settings.steps)
        outcomes = list(self._run(program, calls, [_FUEL_OF_A_CLOSED_FORM] * len(calls)))
        for (call, expected), actual in zip(self._expected, outcomes, strict=True):
            if actual.text.endswith(_NOT_THE_LAST):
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

    def widening_ir(self) -> Iterator[_Finding]:
        """`--big` on tiny words must do just what the plain IR does on the widest of them."""
        if not LANGUAGES[self._batch.language].has_naturals:
            return
        widths = [self._settings.small_width * times for times in (1, 2, 3, 4)]
        limit, fuel = 1 << widths[-1] - 1, 10 * _FUEL[self._batch.language]
        optimise = partial(optimise_watched, steps=self._settings.steps)
        for export, pairs in groupby(self._expected, lambda pair: pair[0].export):
            calls = [call for call, at_64 in pairs if at_64.verdict in _ENDS]
            calls = [call for call in calls if max(call.args) < limit]
            if not calls or _largest_constant(runners.part_for(self._plain, export)) >= limit:
                continue
            with word_width(widths[-1]):
                outcomes = list(runners.interpreted(self._plain, calls, [fuel] * len(calls)))
            widened = runners.widening(self._plain, calls, optimise, widths)
            for call, expected, actual in zip(calls, outcomes, widened, strict=True):
                self.tally["calls of --big at small widths"] += 1
                self.tally["calls of --big past its limit"] += "overflow" in expected.text
                if _contradicts(expected, actual):
                    yield _difference(call, expected, actual)

    def _reusing_optimisation(self) -> AbstractContextManager[object]:
        """Saves a second optimisation. A failing pass raises here, where it would only warn."""
        optimised, result = self._optimised

        def reuse(program: Program) -> Optimisation:
            program.functions = optimised.functions
            return result

        return mock.patch("simplc.optimize.optimize", reuse)

    def native(self, *, optimised: bool = True) -> Iterator[_Finding]:
        return self._executable(optimised) if self._reads else self._extension(optimised)

    def _executable(self, optimised: bool) -> Iterator[_Finding]:
        source = Source.from_text("batch", self._batch.text)
        code = Compilation(source, LANGUAGES["while"], optimize=optimised, entry_only=True)
        with tempfile.TemporaryDirectory() as folder, self._reusing_optimisation():
            built = Path(folder, "batch")
            built.write_bytes(build_executable(code, Toolchain()))
            built.chmod(0o700)
            cases = groupby(self._expected, lambda pair: pair[0].export)
            for number, (_, pairs) in enumerate(cases):
                ending = [pair for pair in pairs if pair[1].verdict in _ENDS]
                for call, expected in ending[:_EXECUTIONS_OF_A_CASE]:
                    self.tally["runs of an executable"] += 1
                    actual = runners.as_executable(str(built), [*call.args, number], call.lines)
                    if actual != _as_seen_from_outside(expected):
                        yield _difference(call, _as_seen_from_outside(expected), actual)

    def _extension(self, optimised: bool) -> Iterator[_Finding]:
        language: Any = self._batch.language
        load = partial(simplc.loads, self._batch.text, lang=language, optimize=optimised)
        with self._reusing_optimisation():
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
        outcomes = runners.as_machine_code(self._plain, [call for call, _ in ending])
        for (call, expected), actual in zip(ending, outcomes, strict=True):
            self.tally["calls of machine code"] += 1
            if _contradicts(expected, actual):
                yield _difference(call, expected, actual)


WAYS: dict[str, Callable[[Comparison], Iterator[_Finding]]] = {
    "ir": Comparison.optimised_ir,
    "audit": Comparison.audited_ir,
    "narrow": Comparison.narrow_ir,
    "big": Comparison.widening_ir,
    "native": Comparison.native,
    "native-O0": partial(Comparison.native, optimised=False),
    "sbc": Comparison.machine_code,
}


def _contradicts(expected: Outcome, actual: Outcome) -> bool:
    if expected.verdict in _ENDS:
        return actual != expected and actual.verdict is not Verdict.TOO_DEEP
    return expected.verdict is Verdict.ENDLESS and actual.verdict in _ENDS


def _as_seen_from_outside(outcome: Outcome) -> Outcome:
    """The top level prints the one result."""
    if outcome.verdict is Verdict.FAILED:
        return outcome._replace(lines_read=0)
    return Outcome(outcome.verdict, "", text_hash(f"{outcome.text[1:-1]}\n", outcome.printed))


def _largest_constant(program: Program) -> int:
    values = [v for each in program.functions.values() for v in walk.values_read(each.body)]
    numbers = [int(v.value) for v in values if isinstance(v, Const) and v.type is Type.INT]
    return max(numbers, default=0)


def _difference(call: Call, expected: Outcome, actual: Outcome) -> _Finding:
    words = " ".join([call.export or "the program", *map(str, call.args)])
    if call.lines:
        words += f" < {''.join(call.lines)!r}"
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
