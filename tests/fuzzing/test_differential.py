"""A short seeded run of the differential fuzzer, and proof that it sees each kind of fault."""

import dataclasses
import random

import pytest
from conftest import ROOT

from scripts.fuzzing import differential, watchdog
from scripts.fuzzing.cases import Batch, Call
from scripts.fuzzing.comparison import WAYS, Comparison, Settings, translate
from scripts.fuzzing.mutants import MUTANTS
from simplc import optimize
from simplc.base.records import replace
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.effect_verifier import EffectVerifier
from simplc.ir.nodes import Apply, Block, Const, Yield
from simplc.optimize.recurrences import trip_counts


def make_batches_of(monkeypatch, language, cases):
    monkeypatch.setitem(
        differential.GENERATORS, language, (differential.GENERATORS[language][0], cases)
    )


@pytest.mark.parametrize(
    ("language", "cases", "seed"),
    [("simplang", 40, 1), ("loop", 25, 0), ("loop", 25, 1), ("simpl", 10, 1)],
    ids=["simplang", "loop", "loop that reads", "simpl"],
)
@pytest.mark.long
def test_all_ways_of_running_agree(monkeypatch, language, cases, seed):
    make_batches_of(monkeypatch, language, cases)
    monkeypatch.setattr(watchdog, "SECONDS_A_FUNCTION", 60)
    findings = differential.try_batch(language, WAYS, 20, seed)
    assert findings.failures == []
    assert findings.tally["calls that end"] >= (1 if language == "simpl" else 200)
    assert findings.tally["simplify.run"] > 0


@pytest.mark.parametrize("language", ["simplang", "loop"])
def test_generated_programs_are_valid(language):
    generate, cases = differential.GENERATORS[language]
    for seed in range(10):
        batch = generate(random.Random(seed), cases)
        assert {call.export for call in batch.calls} <= translate(batch).exports.keys()


@pytest.mark.long
def test_a_wrong_trip_count_is_caught_and_shrunk(monkeypatch):
    rising = trip_counts._rising

    def one_too_many(*args):
        count = rising(*args)
        return dataclasses.replace(count, steps=count.steps + 1)

    monkeypatch.setattr(trip_counts, "_rising", one_too_many)
    make_batches_of(monkeypatch, "simplang", 6)
    [failure] = differential.try_batch("simplang", ["ir"], 120, seed=2).failures
    heading, program = failure.split("\n", 1)
    assert heading.startswith("difference")
    assert len(program) < 300


def ends_at_once(function, context):
    function.body = Block([], Yield([Const(0)]))
    return True


def raises(function, context):
    raise KeyError("oops")


def never_returns(function, context):
    while True:
        pass


@pytest.mark.parametrize("way", ["ir", "narrow", "native"])
@pytest.mark.parametrize(
    ("broken_pass", "symptom"),
    [(ends_at_once, "difference"), (raises, "exception"), (never_returns, "slow compile")],
)
def test_a_broken_pass_is_a_failure(monkeypatch, tmp_path, way, broken_pass, symptom):
    monkeypatch.setenv("SIMPLC_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(optimize, "PASSES", [broken_pass])
    if broken_pass is never_returns:
        monkeypatch.setattr(watchdog, "SECONDS_A_FUNCTION", 0.05)
    endless = "let f n = loop n = n in if n == 0 then 0 else recur (-n) end end end"
    batch = Batch("simplang", endless, [Call("f", (0,)), Call("f", (3,))], 1)
    [fault] = Comparison(batch, Settings(small_width=4, steps=None)).faults([way])
    assert (fault.symptom, fault.function) == (symptom, "f")


def changes_a_count(function, context):
    for loop in walk.loops(function.body):
        loop.args[0] = Const(3)
    return True


def moves_a_stop(function, context):
    for node in walk.instructions(function.body):
        if isinstance(node, Apply) and node.operation is op.READ:
            node.origin = replace(node.origin, column=1)
    return True


@pytest.mark.parametrize("way", ["ir", "narrow", "big", "native"])
@pytest.mark.parametrize("broken_pass", [changes_a_count, moves_a_stop])
def test_a_changed_read_is_a_difference(monkeypatch, way, broken_pass):
    monkeypatch.setattr(optimize, "PASSES", [broken_pass])
    monkeypatch.setattr(optimize, "LATE_PASSES", [])
    monkeypatch.setattr(EffectVerifier, "verify", lambda *_: None)
    text = 'PROGRAM f(x1, x2, x3) DO LOOP x1 * x2 DO t := INPUT(""); t := INPUT("") END END'
    calls = [Call("f", (2, 1, 0), lines) for lines in [("1\n",), ("1\n",) * 4]]
    faults = Comparison(Batch("while", text, calls, 1), Settings(4, None)).faults([way])
    assert next(faults).symptom == "difference"


def test_each_function_of_a_batch_has_a_budget_to_itself(monkeypatch):
    monkeypatch.setattr(optimize, "_LEAST_STEPS", 2000)
    loop = "loop i = 0 and s = 0 in if i < n then recur (i + 1) (s + i) else s end end"
    text = "".join(f"let f{number} n = {loop} end\n" for number in range(8))
    notes = watchdog.optimise_watched(translate(Batch("simplang", text, [], 8))).notes
    assert [note.text.partition(":")[0] for note in notes] == ["solved"] * 8


@pytest.mark.parametrize("mutant", MUTANTS, ids=lambda mutant: mutant.what)
def test_each_mutant_still_finds_its_guard(mutant):
    assert (ROOT / "simplc" / "optimize" / mutant.file).read_text().count(mutant.right) == 1
