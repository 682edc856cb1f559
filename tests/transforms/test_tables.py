"""The interpreter's tables of results keep what is needed next, and give up if they do not pay."""

import pytest

from simplc.backends.python.interpreter import Interpreter
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES
from simplc.transforms import tables, transformed

CHAIN = "let f n = if n < 2 then 1 else f (n + -1) * f (n + -2) + n end end"
TREE = """let g n x = if n < 1 then x else g (n + -1) (2 * x) * g (n + -1) (2 * x + 1) + x end end
let f n = g (n) (1) end"""


@pytest.fixture(autouse=True)
def _little_room(monkeypatch):
    monkeypatch.setattr(tables, "MOST_BYTES", 20_000)


def call(text, argument, max_jumps=None):
    compilation, room = Compilation(Source("p", text), LANGUAGES["simplang"]), tables.Tables()
    program = transformed(compilation.for_interpreter("f"), [room])
    return Interpreter(program, print).call("f", [argument], max_jumps=max_jumps), room


def test_a_long_chain_stays_linear_when_the_tables_fill():
    before, last = 1, 1
    for n in range(2, 5001):
        before, last = last, (last * before + n + 2**63) % 2**64 - 2**63
    results, room = call(CHAIN, 5000, max_jumps=30_000)
    assert results == [last]
    assert room.are_paying and len(room.newer) + len(room.older) < 200


def test_tables_that_are_never_hit_are_given_up():
    plain = Compilation(Source("p", TREE), LANGUAGES["simplang"]).ir
    results, room = call(TREE, 9)
    assert results == Interpreter(plain, print).call("f", [9])
    assert not room.are_paying
