"""Where a run stopped, `--call` and `--trace`."""

import re
from pathlib import Path

import pytest

from simplc.backends.python import interpreter

PROGRAMS = {
    "prog.sl": """\
let twice x = x + x end
let spin n =
  loop i = n in
    recur (twice (i))
  end
end
let fac n =
  twice (n) * fac (n + -1)
end
let count n = loop i = 0 in if i < n then recur (i + 1) else twice (i) end end end
let fib n = if n < 2 then n else fib (n + -1) + fib (n + -2) end end
""",
    "prog.loop": """\
def add a b (
  for b (inc a))
def ping x (pong x; inc x)
def pong x (
  ping x; inc x)
add x x
""",
    "prog.simpl": """\
Boolean label(Text name, Number x, Boolean loud)
{
  Number half(Number y)
  {
    return y / 2
  }
  while x < 2
  {
    loud = not loud
    x = x + 1
  }
  println(name, half(x))
  return loud
}
Number charge(Number price)
{
  total = total + price
  return price
}
void unused()
{
  total = 0
}
Number total
charge(1)
label('a', 0, True)
""",
}


@pytest.fixture(autouse=True)
def _programs(folder, monkeypatch):
    monkeypatch.setattr(interpreter, "MAX_DEPTH", 5000)
    for name, text in PROGRAMS.items():
        Path(name).write_text(text)


def test_a_timeout_names_the_loop_even_from_inside_a_helper(simplc_here):
    status, _, said = simplc_here("prog.sl", "--interpret", "--call=spin", 1, "--timeout=0.01")
    assert status == 1
    assert re.match(r"prog.sl:\d:\d: error: timed out after 0.01 s in `(spin|twice)`\n", said)
    assert "  3 |   loop i = n in\n    |   ^^^^\n" in said


def test_a_stack_overflow_points_at_the_recursion(simplc_here):
    status, _, said = simplc_here("prog.sl", "--interpret", "--call=fac", 1)
    assert status == 1
    assert said.startswith("prog.sl:8:15: error: stack overflow in `fac`, over 5,")
    assert "  8 |   twice (n) * fac (n + -1)\n" in said
    assert len(said.splitlines()) == 4


def test_a_cycle_of_calls_is_shown_once(simplc_here):
    said = simplc_here("prog.loop", "--interpret", "--call=ping", 1)[2]
    assert re.search(r"round `(p[io]ng)` -> `(?!\1)p[io]ng` -> `\1`;", said)
    assert sorted(re.findall(r"prog.loop:(\d+:\d+)", said)) == ["3:13", "5:3"]


def test_a_long_cycle_is_folded(simplc_here):
    cycle = "".join(f"def p{n} x (p{(n + 1) % 100} x; inc x)\n" for n in range(100))
    Path("cycle.loop").write_text(f"{cycle}p0 x")
    said = simplc_here("cycle.loop", "--interpret")[2]
    assert "(92 more)" in said
    assert "cycle.loop:101:1: note: called at the top level" in said
    assert len(said.splitlines()) < 30


def test_an_overflow_shows_the_way_to_it(simplc_here):
    status, _, said = simplc_here("prog.loop", "--interpret", f"x={2**63 - 1}")
    assert status == 1
    assert re.findall(r"prog.loop:(\d+:\d+): (\w+)", said) == [
        ("2:10", "error"),
        ("2:3", "note"),
        ("6:1", "note"),
    ]
    shown = " in `add`\n  2 |   for b (inc a))\n    |          ^^^\n"
    assert shown in said
    assert simplc_here("prog.loop", "--native", f"x={2**63 - 1}")[2] == said


@pytest.mark.parametrize("how", ["--interpret", "--native"])
@pytest.mark.parametrize(
    ("words", "printed"),
    [
        ("prog.sl --call twice -4", "-8\n"),
        ("prog.loop --call add 3 4", "a=7 b=4\n"),
        ("prog.loop --call add b=4", "a=4 b=4\n"),
        ("prog.simpl --call label é -.5 False", "é1.25\nTrue\n"),
    ],
)
def test_call(simplc_here, words, printed, how):
    status, output, _ = simplc_here(*words.split(), how)
    assert (status, output) == (0, printed)


def test_call_reaches_nested_functions_and_supplies_a_callers_variables(simplc_here):
    assert simplc_here("prog.simpl", "--call", "half", "1e8")[:2] == (0, "5.0E7\n")
    assert simplc_here("prog.simpl", "--call", "charge", 2, "total=5")[1] == "2.0\ntotal=7.0\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("prog.sl --call twise 1", "did you mean `twice`?"),
        ("prog.sl --call zzz", "defines `twice`, `spin`"),
        ("prog.sl --call twice", "missing argument `x`\nusage: simplc prog.sl --call twice x\n"),
        ("prog.sl --call twice 1 2", "extra argument `2`"),
        ("prog.loop --call add 1 -1", "`-1` is negative"),
        ("prog.loop --call add a=1 2", "not of the form NAME=VALUE"),
        ("prog.simpl --call label a b True", "`b` is not a number"),
        ("prog.simpl --call label a 1 yes", "`yes` is not `True` or `False`"),
        ("prog.simpl --call label \udcff 1 True", "not valid Unicode"),
        ("prog.simpl --call charge 1", "needs `total` from its caller"),
        ("prog.simpl --call unused", "--repl"),
    ],
)
def test_a_wrong_call(simplc_here, words, message):
    status, output, said = simplc_here(*words.split())
    assert (status, output) == (2, "")
    assert message in said


def trace(simplc_here, *words):
    lines = simplc_here(*words, "--trace")[2].splitlines()
    return [line.strip() for line in lines if line[4:7] == " | "]


def test_trace_of_simplang(simplc_here):
    assert trace(simplc_here, "prog.sl", "--call=count", 1) == [
        "10 | count(n=1)",
        "10 |   iteration 1: i=0",
        "10 |   iteration 2: i=1",
        "10 |     twice(x=1)",
        "10 |     twice(x=1) returns 2",
        "10 |   loop ends after 2 iterations: 2",
        "10 | count(n=1) returns 2",
    ]


def test_trace_of_loop_shows_both_names_of_one_variable(simplc_here):
    assert trace(simplc_here, "prog.loop", "x=2") == [
        "6 | add(a=2, b=2)",
        "2 |   iteration 1: a=2",
        "2 |   iteration 2: a=3",
        "2 |   loop ends after 2 iterations: a=4",
        "6 | add(a=2, b=2) returns a=4, b=4",
    ]


def test_trace_of_simpl_leaves_the_output_alone(simplc_here):
    assert trace(simplc_here, "prog.simpl")[:6] == [
        "25 | charge(price=1.0, total=0.0)",
        "25 | charge(price=1.0, total=0.0) returns 1.0, total=1.0",
        "26 | label(name='a', x=0.0, loud=True)",
        "7 |   iteration 1: loud=True, x=0.0",
        "7 |   iteration 2: loud=False, x=1.0",
        "7 |   loop ends after 2 iterations: loud=True, x=2.0",
    ]
    assert simplc_here("prog.simpl", "--trace")[:2] == (0, "a1.0\n")


def total(noun, lines):
    folds = [re.search(rf"([\d,]+) {noun}s?\b.* folded", line) for line in lines]
    return sum(int(fold[1].replace(",", "")) for fold in folds if fold)


def test_a_long_loop_is_folded_and_nothing_goes_uncounted(simplc_here):
    lines = trace(simplc_here, "prog.sl", "--call=count", 12345)
    assert len(lines) < 50
    assert "10 |   iteration 12,346: i=12345" in lines
    assert total("iteration", lines) + sum("iteration " in line for line in lines) == 12346


def test_wide_recursion_is_folded_and_nothing_goes_uncounted(simplc_here):
    lines = trace(simplc_here, "prog.sl", "--call=fib", 20)
    assert len(lines) < 150
    assert lines[-1] == "11 | fib(n=20) returns 6765"
    assert total("call", lines) + sum(line.endswith(")") for line in lines) == 21891


@pytest.mark.parametrize("name", ["spin", "fac"])
def test_an_endless_run_stays_readable(simplc_here, name):
    status, _, said = simplc_here("prog.sl", "--call", name, 1, "--trace", "--timeout=0.1")
    assert status == 1
    assert len(said.splitlines()) < 200
    assert "folded" in said
