"""A short seeded run of `python -m scripts.fuzzing.parsers`."""

from collections import Counter

import pytest

from scripts.fuzzing import parsers
from simplc.languages import LANGUAGES, simplang


@pytest.mark.parametrize("name", LANGUAGES)
@pytest.mark.long
def test_a_mutant_gives_a_program_or_diagnostics(name):
    language, outcomes = LANGUAGES[name], Counter()
    for data in parsers.mutants(language, seed=0, count=200):
        try:
            outcomes[parsers.judge(language, data)] += 1
        except Exception as fault:
            fault.add_note(f"the program: {parsers.shrink(language, data)!r}")
            raise
    assert min(outcomes["program"], outcomes["diagnostics"]) > 5


def test_a_checker_that_checks_nothing_is_caught_and_the_case_is_shrunk(monkeypatch):
    language = LANGUAGES["simplang"]
    data = b"let f x = x * 2 + oops + 1 end"
    assert not parsers.fault(language, data)
    monkeypatch.setattr(simplang, "check", lambda module, report: module)
    assert "oops" in parsers.fault(language, data)
    assert len(parsers.shrink(language, data)) < 20
