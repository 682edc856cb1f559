"""The project's suites give the same results however they are run."""

import sys

import pytest
from conftest import COMMAND, ROOT, run

WAYS = {
    "interpreted": [*COMMAND, "--interpret"],
    "unoptimised": [*COMMAND, "--native", "-O0"],
    "optimised": [*COMMAND, "--native"],
    "executable": [],
}


@pytest.mark.parametrize(
    "way",
    [way if way == "interpreted" else pytest.param(way, marks=pytest.mark.long) for way in WAYS],
)
@pytest.mark.parametrize("suite", ["full", "extensions", "loop", "simpl"])
def test_suite(suite, way):
    runner = [sys.executable, ROOT / "tests" / "test.py", "--timeout", 120]
    done = run(*runner, suite, *WAYS[way], timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.endswith(" tests - 0 failures\n")
