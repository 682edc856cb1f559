"""The optimiser solves each kind of loop however it is spelled, and never changes a result.

To add a spelling, add a function to a file in `spellings/`, with `# fast: ARGS` lines above it.
"""

import functools
import itertools
import random
import re
from pathlib import Path

import pytest
from solved import by_closed_form, repetition_left

from simplc import optimize as optimiser
from simplc.backends.python.interpreter import Interpreter
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir import call_graph
from simplc.ir.nodes import Kind
from simplc.languages import LANGUAGES
from simplc.optimize.passes import exit_flags, idioms, inline, recursion, solve_loops

FOLDER = Path(__file__).parent / "spellings"
FILES = sorted(FOLDER.iterdir())
MARKED = re.compile(r"((?:# fast: .*\n)+)(?:let|def) (\w+)")
EDGES = [0, 1, 2, 3, 7, 62, 63, 64, 65, 1000, 2**31, 2**62 - 1, 2**62, 2**63 - 2, 2**63 - 1]


def translate(path):
    language = LANGUAGES["loop" if path.suffix == ".loop" else "simplang"]
    return Compilation(Source.from_text(path.name, path.read_text()), language).ir


@functools.cache
def versions(path):
    plain, optimised = translate(path), translate(path)
    optimiser.optimize(optimised, verify=True, steps=10**8)  # no program is as dense as these
    return plain, optimised


def outcome(interpreter, program, name, args, max_jumps):
    try:
        return interpreter.call(program.exports[name].function, args, max_jumps=max_jumps)
    except OverflowError as error:
        return str(error), error.place
    except TimeoutError:
        return None


SPELLINGS = [
    pytest.param(
        path, name, [list(map(int, line.split()[2:])) for line in marks.splitlines()], id=name
    )
    for path in FILES
    for marks, name in MARKED.findall(path.read_text())
]


@pytest.mark.parametrize(("path", "name", "samples"), SPELLINGS)
def test_takes_the_fast_path(path, name, samples):
    plain, optimised = versions(path)
    for args in samples:
        expected = outcome(Interpreter(plain, print), plain, name, args, None)
        assert by_closed_form(optimised, name, *args) == expected


def optimised_alone(file, name):
    program = translate(FOLDER / file)
    program.exports, program.entry = {name: program.exports[name]}, None
    program.functions = call_graph.reached(program.functions, call_graph.roots(program))
    optimiser.optimize(program, verify=True)
    return program


@pytest.mark.parametrize(
    ("passes", "file", "name"),
    [
        ([inline.run], "counting.sl", "tetrahedron"),
        ([exit_flags.run], "bits.sl", "zeros_with_flag"),
        ([solve_loops.run], "counting.sl", "sum_squares"),
        ([recursion.run, recursion.run_if_complete], "counting.sl", "sum_recursive"),
        ([idioms.in_loops], "invariants.sl", "by_tens"),
        ([idioms.in_recursion], "invariants.sl", "rest_of_doubled"),
    ],
    ids=["inline", "exit_flags", "solve_loops", "recursion", "in_loops", "in_recursion"],
)
def test_the_fast_path_is_missed_without_each_solving_pass(monkeypatch, passes, file, name):
    [args, *_] = next(each.values[2] for each in SPELLINGS if each.id == name)
    by_closed_form(optimised_alone(file, name), name, *args)
    monkeypatch.setattr(optimiser, "PASSES", [p for p in optimiser.PASSES if p not in passes])
    with pytest.raises(AssertionError, match=r"a loop in|recursion in"):
        by_closed_form(optimised_alone(file, name), name, *args)


def test_without_idioms_the_catalogue_of_invariants_is_not_solved(monkeypatch):
    others = [each for each in optimiser.PASSES if each.__module__ != idioms.__name__]
    monkeypatch.setattr(optimiser, "PASSES", others)
    path = FOLDER / "invariants.sl"
    _, program = versions.__wrapped__(path)
    names = [name for _, name in MARKED.findall(path.read_text())]
    assert [name for name in names if not repetition_left(program, name)] == []


def test_a_call_that_fails_its_guard_is_not_fast():
    with pytest.raises(OverflowError, match=r"the fallback .* was entered"):
        by_closed_form(optimised_alone("invariants.sl", "by_tens"), "by_tens", 2**63 - 1, 12)


@pytest.mark.parametrize(("path", "name", "samples"), SPELLINGS)
def test_agrees_on_edge_values(path, name, samples):
    plain, optimised = versions(path)
    is_natural = plain.exports[name].params[0].kind is Kind.NATURAL
    values = EDGES if is_natural else EDGES + [~value for value in EDGES]
    rng = random.Random(name)
    slow, fast = Interpreter(plain, print), Interpreter(optimised, print)
    compared = 0
    for sample in itertools.islice(itertools.cycle(samples), 60):
        args = [
            rng.choice([arg, arg % 9, rng.choice(values), rng.choice(values)]) for arg in sample
        ]
        expected = outcome(slow, plain, name, args, max_jumps=5000)
        if expected is not None:
            assert outcome(fast, optimised, name, args, max_jumps=50_000) == expected, args
            compared += 1
    assert compared >= 3
