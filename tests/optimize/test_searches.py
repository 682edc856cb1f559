"""LOOP's bounded searches answer at once, though their bounds are out of reach."""

import math

import pytest

from simplc.backends.python.interpreter import Interpreter
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES
from simplc.optimize import optimize

BASICS = """
def plus to n (for n (inc to))
def copy to from (stz to; plus to from)
def pred x (for x (copy behind ahead; inc ahead); copy x behind)
def minus x n (for n (pred x))
def times r a b (stz r; for a (plus r b))
def triangle r n (stz r; for n (inc i; plus r i))
def at_least flag a b (copy t b; minus t a; copy flag 1; for t (stz flag))
"""
A, B = 10**15, 37 * 41
DIAGONAL = (math.isqrt(8 * A + 1) - 1) // 2

SEARCHES = {
    "quotient": ("for a (copy n r; inc n; times v n b; at_least fits a v; plus r fits)", A // B),
    "root": ("for a (copy n r; inc n; times v n n; at_least f a v; plus r f)", math.isqrt(A)),
    "last that fits": ("for a (inc i; times v i b; at_least f a v; for f (copy r i))", A // B),
    "logarithm": ("copy p b; for a (at_least f a p; for f (inc r; times t p b; copy p t))", 4),
    "diagonal": ("for a (copy n r; inc n; triangle v n; at_least f a v; plus r f)", DIAGONAL),
    "least, with a flag": (
        "copy going 1; for a (for going (triangle v i; at_least f v a;"
        " for f (copy r i; stz going)); inc i)",
        DIAGONAL + 1,
    ),
    "gcd": (
        "for b (at_least more b 1; for more (for a (at_least f a b; for f (minus a b));"
        " copy t a; copy a b; copy b t)); copy r a",
        math.gcd(A, B),
    ),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_does_not_count_to_its_bound(name):
    body, expected = SEARCHES[name]
    source = Source.from_text("search.loop", f"{BASICS} def search r a b (stz r; {body})")
    program = Compilation(source, LANGUAGES["loop"]).ir
    optimize(program, verify=True)
    search = program.exports["search"].function
    assert Interpreter(program, print).call(search, [0, A, B], max_jumps=200_000)[0] == expected
