"""The optimiser solves each kind of loop however it is spelled, and never changes a result.

To add a spelling, add a function to a file in `spellings/`, with `# fast: ARGS` lines above it.
"""

import functools
import itertools
import random
import re
from pathlib import Path

import pytest

from simplc.backends.python.interpreter import Interpreter
from simplc.base.source import Source
from simplc.ir.nodes import Kind
from simplc.languages import LANGUAGES
from simplc.optimize import optimize

FILES = sorted((Path(__file__).parent / "spellings").iterdir())
MARKED = re.compile(r"((?:# fast: .*\n)+)(?:let|def) (\w+)")
EDGES = [0, 1, 2, 3, 7, 62, 63, 64, 65, 1000, 2**31, 2**62 - 1, 2**62, 2**63 - 2, 2**63 - 1]


def translate(path):
    language = LANGUAGES["loop" if path.suffix == ".loop" else "simplang"]
    return language.translate(Source.from_text(path.name, path.read_text()))[0]


@functools.cache
def versions(path):
    plain, optimised = translate(path), translate(path)
    optimize(optimised, verify=True, steps=10**8)  # a catalogue is denser than any program
    return plain, optimised


class Watched(Interpreter):
    """Notices calls of the functions that hold the original loops."""

    fell_back = False

    def _code(self, name):
        self.fell_back |= self._functions[name].fallback
        return super()._code(name)


def outcome(interpreter, program, name, args, max_jumps):
    try:
        return interpreter.call(program.exports[name].function, args, max_jumps=max_jumps)
    except OverflowError as error:
        return str(error)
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
        watched = Watched(optimised, print)
        assert outcome(watched, optimised, name, args, max_jumps=45) == expected
        assert not watched.fell_back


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
