"""`--emit sbc`, run on a machine that forgives nothing."""

import random
import re

import pytest
from conftest import ROOT
from test_machine import compilation_of

from scripts.fuzzing import differential
from scripts.fuzzing.cases import Batch, Call
from scripts.fuzzing.checked_runner import Verdict
from scripts.fuzzing.comparison import Comparison, Settings, translate
from scripts.fuzzing.runners import as_checked_c
from simplc.backends.sbc import generator
from simplc.ir.types import wrap

ARITHMETIC = {
    "Move": lambda a: a,
    "Add": lambda a, b: wrap(a + b),
    "Multiply": lambda a, b: wrap(a * b),
    "Negate": lambda a: wrap(-a),
    "Not": lambda a: int(not a),
    "LessThan": lambda a, b: int(a < b),
    "Equals": lambda a, b: int(a == b),
}


def generated(text, name="main"):
    return generator.generate(translate(Batch("simplang", text, [], 1)), name)


def run_strictly(text, args):
    """A slot has no value until it is written, and a callee's slots lose theirs as it returns."""
    code = [
        (line.split()[1], *map(int, re.findall(r"-?\d+", line)[1:])) for line in text.splitlines()
    ]
    slots, base, at, calls = dict(enumerate(args)), len(args), 0, []
    for _ in range(10**6):
        name, first, *rest = code[at]
        at += 1
        if name == "Set":
            slots[base + first] = rest[0]
        elif name in ARITHMETIC:
            slots[base + first] = ARITHMETIC[name](*[slots[base + each] for each in rest])
        elif name == "Jump":
            at = first
        elif name == "JumpIfZero":
            at = at if slots[base + first] else rest[0]
        elif name == "Call":
            calls.append((at, base, rest[1]))
            at, base = first, base + rest[0]
            slots = {index: value for index, value in slots.items() if index < base}
        elif not calls:
            return slots[base + first]
        else:
            result = slots[base + first]
            slots = {index: value for index, value in slots.items() if index < base}
            at, base, slot = calls.pop()
            slots[base + slot] = result
    raise TimeoutError


def slots_used(text):
    return len(set(re.findall(r"\$-?\d+", text)))


@pytest.mark.parametrize(
    ("text", "args", "result"),
    [
        ("-9223372036854775807 + -1", [], -(2**63)),
        ("let main a a = a end", [1, 2], 2),
        ("let main a b = (a && b) + 2 * (a || b) + 4 * !a + 8 * (0 == b) end", [5, 0], 10),
        ("let main a = (a < 1 || a == 7) && (1 && !a) end", [0], 1),
        ("let main n = if n then 2 * main (n + -1) else 1 end end", [10], 1024),
        (
            "let f a b c = a * 100 + b * 10 + c end"
            " let main a b = f (b) (a) (f (0) (0) (b)) + a end",
            [1, 2],
            213,
        ),
        (
            "let main a b c d e = loop a = a and b = b and c = c and d = d and e = e and i = 0 in"
            " if i < 7 then recur (b) (c) (a) (e) (d) (i + 1)"
            " else (((a * 10 + b) * 10 + c) * 10 + d) * 10 + e end end end",
            [1, 2, 3, 4, 5],
            23154,
        ),
        (
            "let main n = loop a = n and b = n and unused = n in"
            " if a < 1 then b else recur (a + -1) (b + n) (a) end end + n end",
            [3],
            15,
        ),
    ],
)
def test_results(text, args, result):
    assert run_strictly(generated(text), args) == result


def test_generated_programs_read_no_slot_before_writing_it():
    batch = differential.GENERATORS["simplang"][0](random.Random(5), 25)
    program, calls = translate(batch), batch.calls[::3]
    texts = {name: generator.generate(program, name) for name in program.exports}
    outcomes = as_checked_c(program, calls, [500] * len(calls))
    ending = [(c, o) for c, o in zip(calls, outcomes, strict=True) if o.verdict is Verdict.RETURNED]
    assert len(ending) > 50
    for call, outcome in ending:
        assert repr([run_strictly(texts[call.export], call.args)]) == outcome.text


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.sl")), ids=lambda p: p.name)
def test_the_text_is_plain_and_draws_no_warning(path):
    text = generated(path.read_text(encoding="utf-8"))
    assert re.fullmatch(r"(\d+ +[A-Za-z]+ \$?-?\d+(, \$?-?\d+)*\n)+", text)
    assert compilation_of(text).warnings == []


def test_slots_are_reused():
    chain = "let main x = " + "let x = x * 3 + 1 in " * 300 + "x" + " end" * 301
    assert slots_used(generated(chain)) == 2
    assert slots_used(generated("let main x = " + " + ".join(["x * x"] * 3000) + " end")) == 3


def test_a_loop_updates_its_variables_in_place():
    text = (
        "let main n = loop n = n and s = 0 in if n then recur (n + -1) (s * 3) else s end end end"
    )
    assert "Move" not in generated(text)


def test_deep_nesting():
    text = "let main x = " + "1 + if x then " * 1500 + "x" + " else 0 end" * 1500 + " end"
    assert run_strictly(generated(text), [5]) == 1505


def test_the_fuzzer_sees_a_wrong_instruction(monkeypatch):
    batch = Batch("simplang", "let f a = a * a end", [Call("f", (2,)), Call("f", (3,))], 1)
    comparison = Comparison(batch, Settings(small_width=4, steps=None))
    assert list(comparison.faults(["sbc"])) == []
    monkeypatch.setitem(generator._NAMES, generator.op.MUL, "Add")
    assert [fault.calls for fault in comparison.faults(["sbc"])] == [[Call("f", (3,))]]
