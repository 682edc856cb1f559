"""A short seeded run of the differential fuzzer, `python -m scripts.fuzz`."""

import dataclasses

import pytest
from conftest import ROOT

from scripts import fuzz
from scripts.fuzzing.teeth import SABOTAGES
from simplc.optimize.recurrences import trip_counts


@pytest.mark.parametrize("language", fuzz.GENERATORS)
def test_all_ways_of_running_agree(language):
    findings = fuzz.try_batch(language, fuzz.IN_PYTHON + fuzz.NATIVE, 20, seed=1)
    assert findings.failures == []
    assert findings.calls >= (1 if language == "simpl" else 300)
    assert findings.fired["simplify.run"] > 0


def test_a_wrong_trip_count_is_caught_and_shrunk(monkeypatch):
    rising = trip_counts._rising

    def one_too_many(*args):
        count = rising(*args)
        return dataclasses.replace(count, steps=count.steps + 1)

    monkeypatch.setattr(trip_counts, "_rising", one_too_many)
    monkeypatch.setitem(fuzz.GENERATORS, "simplang", (fuzz.simplang_programs.generate, 8))
    [failure] = fuzz.try_batch("simplang", ("optimised IR",), 120, 0).failures
    heading, program = failure.split("\n", 1)
    assert "Difference" in heading
    assert len(program) < 300


@pytest.mark.parametrize("sabotage", SABOTAGES, ids=lambda sabotage: sabotage.what)
def test_each_sabotage_still_finds_its_guard(sabotage):
    assert (ROOT / "simplc" / "optimize" / sabotage.file).read_text().count(sabotage.right) == 1
