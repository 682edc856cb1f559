"""A short run of the check at small widths, and proof that it sees each kind of fault."""

from collections import Counter

import pytest

from scripts.fuzzing import exhaustive, small_widths
from scripts.fuzzing.narrowing import narrow, scaled
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir import walk
from simplc.ir.nodes import Loop
from simplc.ir.types import INT_MAX, word_width
from simplc.languages import LANGUAGES


@pytest.mark.parametrize("subject", small_widths.subjects([]), ids=lambda each: each.path.name)
@pytest.mark.long
def test_the_catalogue_is_right_on_every_input(subject):
    tally = Counter()
    assert list(small_widths.failures(subject, bits=5, misses=0, seed=0, tally=tally)) == []
    assert tally["solved"] > tally["functions"] / 3


def test_constants_keep_their_part():
    with word_width(6):
        wide = [7, 40, 63, 64, -65, 2**62, INT_MAX, -INT_MAX - 1]
        assert list(map(scaled, wide)) == [7, -24, 5, 6, -7, 16, 31, -32]


def compare(monkeypatch, language, text, optimise):
    monkeypatch.setattr(exhaustive, "optimise_watched", optimise)
    return [str(each) for each in exhaustive.mismatches(language, text, ["f"], 5, Counter())]


STEPS_OF_TWO = "let f n = loop n = n in if n == 0 then 0 else recur (n + -2) end end end"

ASKS = 'PROGRAM f(x) DO x := INPUT(""); {} END'


@pytest.mark.parametrize(
    ("language", "right", "wrong", "report"),
    [
        ("simplang", "let f a b = 0 end", "let f a b = a == 15 && b == -16 end", "f 15 -16"),
        ("simplang", STEPS_OF_TWO, "let f n = 0 end", "gives: [0]; expected: never ends"),
        ("simplang", "let f n = 0 end", STEPS_OF_TWO, "gives: never ends; expected: [0]"),
        ("simplang", "let f n = n && f (n + 2) end", "let f n = 0 end", "expected: never ends"),
        ("loop", "def f x (inc x)", "def f x ( inc x)", "`f 15` gives: 1:11: error: overflow"),
        ("loop", "def f x (println x)", "def f x (println 0)", "having printed"),
        ("while", ASKS.format("x0 := 0"), ASKS.format('t := INPUT("")'), "after 2 reads; expected"),
    ],
)
def test_a_wrong_translation_is_seen(monkeypatch, language, right, wrong, report):
    def replace(program):
        other = Compilation(Source.from_text("wrong", wrong), LANGUAGES[language]).ir
        narrow(other, natural=language != "simplang")
        program.functions["f"] = other.functions["f"]

    [found] = compare(monkeypatch, language, right, replace)
    assert report in found


@pytest.mark.parametrize(("repeats", "reports"), [(5, 0), (6, 1)])
def test_a_brief_loop_may_repeat_once_for_each_bit(monkeypatch, repeats, reports):
    def promise(program):
        for node in walk.instructions(program.functions["f"].body):
            if isinstance(node, Loop):
                node.brief = True

    text = f"let f n = loop i = 0 in if i < {repeats} then recur (i + 1) else n end end end"
    assert len(compare(monkeypatch, "simplang", text, promise)) == reports
