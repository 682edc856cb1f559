"""The suite `full` and `--generate 200` pass a right interpreter, and catch each faulty one."""

import functools
import re
import sys
from pathlib import Path

import pytest
from conftest import ROOT, run
from mistakes import MISTAKES, interpreter_with

from simplc.base.nesting import deep_recursion
from simplc.base.source import read
from simplc.driver.compilation import Compilation
from simplc.generation.exercises import ExerciseWriter
from simplc.languages import LANGUAGES
from simplc.marking import samples
from simplc.marking.options import FEATURES
from simplc.marking.suites import find_program, read_cases

RUNNER = [sys.executable, "-m", "simplc.marking"]
STUDENT = [sys.executable, "-S", ROOT / "tests" / "marking" / "student.py"]
FAULTY = {name: (stage, edits) for stage in MISTAKES for name, edits in MISTAKES[stage].items()}


def load(edits):
    """An interpreter in this process. It gives up by a count, where the runner has a clock."""
    names = {"__name__": "student"}
    text = interpreter_with(edits).replace("while isinstance(", "while next(fuel) and isinstance(")
    exec(text, names)

    def passes(text, args, result, jumps):
        names["fuel"] = iter(range(1, 2 * jumps))
        try:
            return names["run"](text, args) == result
        except Exception:
            return False

    return passes


@functools.cache
def full():
    """With the long cases last."""
    cases = []
    for case in read_cases(ROOT / "tests" / "full"):
        jumps = {"many-iterations": 100_000, "ackermann": 50_000}.get(case.file.stem, 1000)
        cases.append((find_program(case.file).read_text(), case.args, int(case.expected), jumps))
    return sorted(cases, key=lambda case: case[3])


generate = functools.cache(samples.generate)


def generated(stage, count=200):
    """Made only when they are asked for, with the long ones last."""
    for number in sorted(range(count), key=ExerciseWriter.is_long):
        text, args, result, jumps = generate(0, number, FEATURES.index(stage))
        yield text, [*args.values()], result, jumps


@deep_recursion()
@pytest.mark.long
def test_a_right_interpreter_passes():
    passes = load({})
    early = [case for stage in FEATURES[:-1] for case in generated(stage, 40)]
    assert [case for case in [*full(), *generated("functions"), *early] if not passes(*case)] == []


@pytest.mark.long
def test_each_mistake_is_caught():
    """A failure counts only in a case that the right interpreter passes with the same stack."""
    right, missed = load({}), []
    for name, (stage, edits) in FAULTY.items():
        passes = load(edits)
        suites = {"full": full(), "generated": generated("functions"), stage: generated(stage)}
        for suite, cases in suites.items():
            if not any(not passes(*case) and right(*case) for case in cases):
                missed.append((name, suite))
    assert missed == []


def test_the_full_suite_is_in_the_courses_language():
    for program in {find_program(case.file) for case in read_cases(ROOT / "tests" / "full")}:
        assert Compilation(read(program), LANGUAGES["simplang"], strict=True).ir.entry.params


@pytest.mark.parametrize(
    ("stage", "words"),
    [
        ("expressions", "if"),
        ("let", "if let"),
        ("loops", "if let loop recur"),
        ("functions", "if let loop recur main"),
    ],
)
def test_programs_have_the_features_of_their_assignment(stage, words):
    text = " ".join(case[0] for case in generated(stage, 40))
    assert set(re.findall(r"\b(?:if|let|loop|recur|main)\b", text)) == set(words.split())


@pytest.mark.parametrize(
    "name", ["let leaks its scope", "recur rebinds one at a time", "arguments are reversed"]
)
def test_a_difference_is_shrunk_to_a_few_lines(name):
    passes = load(FAULTY[name][1])

    def fails(sample):
        return not passes(sample.text, [*sample.args.values()], sample.result, sample.jumps)

    first = next(filter(fails, (generate(0, number, 3) for number in range(200))))
    small = samples.smallest(first, fails, seconds=600)
    assert fails(small)
    assert len(small.text) < 160 < len(first.text)


def test_the_command_shows_a_shrunk_difference(folder):
    Path("student.py").write_text(interpreter_with(FAULTY["< is <="][1]))
    options = ["--generate", 20, "--features", "expressions", "--max-failures", 1]
    done = run(*RUNNER, *options, sys.executable, "-S", "student.py")
    shrunk = r"the same failure, shrunk:\n    (\d) < \1\n    expected: 0\n    got:      1\n"
    assert re.search(shrunk + r"Ran \d+ tests - 1 failures\n\Z", done.stdout), done.stdout
    assert done.returncode == 1


def test_saved_cases_are_a_suite_that_depends_only_on_the_seed(folder):
    def saved(name, count, seed, hash_seed):
        options = ["--generate", count, "--seed", seed, "--save", name]
        done = run(*RUNNER, *options, env={"PYTHONHASHSEED": hash_seed})
        assert (done.returncode, done.stdout) == (0, f"Saved {count} cases in {name}\n")
        return {file.name: file.read_bytes() for file in Path(name).iterdir()}.items()

    few = saved("few", 4, 7, 1)
    assert few < saved("weeks/more", 6, 7, 2)
    assert few != saved("other", 4, 8, 1)
    assert run(*RUNNER, "few", *STUDENT).stdout == "Ran 4 tests - 0 failures\n"
