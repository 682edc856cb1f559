"""What each pass promises. `test_spellings.py` covers the solver's reach."""

import contextlib
import math

import pytest
from conftest import ROOT, command
from solved import by_closed_form, repetition_left

import simplc
from simplc import optimize as optimiser
from simplc.backends.python.interpreter import Interpreter
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.nodes import Apply, Loop, Var, Yield
from simplc.ir.printer import format_program
from simplc.ir.types import INT_MAX, INT_MIN, Type, wrap
from simplc.ir.verifier import InvalidIR
from simplc.languages import LANGUAGES
from simplc.optimize.algebra.terms import Number

ARITHMETIC = (ROOT / "tests" / "optimize" / "spellings" / "arithmetic.loop").read_text()


def translate(text, language="simplang"):
    return Compilation(Source.from_text("test", text), LANGUAGES[language]).ir


def optimised(text, language="simplang"):
    program = translate(text, language)
    optimiser.optimize(program, verify=True)
    return program


def call(program, name, *args, max_jumps=2000):
    return Interpreter(program, print).call(program.exports[name].function, args, None, max_jumps)


def operations(body):
    return [node.operation for node in walk.instructions(body) if isinstance(node, Apply)]


def loops(function):
    return [node for node in walk.instructions(function.body) if isinstance(node, Loop)]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("a + a", "2 * a"),
        ("(a + b) * (a + -b)", "a * a + -(b * b)"),
        ("if a < b then a * 3 else b end", "if !(a < b) then b else 3 * a end"),
        ("a < b || a == b", "!(b < a)"),
        ("if 0 < b then !(a < b) else 7 end", "if 0 < b then b + -1 < a else 7 end"),
        ("twice (a) + 1", "a + 1 + a"),
    ],
)
def test_two_spellings_become_one_value(one, other):
    program = optimised(f"let twice x = x + x end let f a b = ({one}) == ({other}) end")
    body = program.functions["f"].body
    assert (body.instructions, [value.value for value in body.exit.values]) == ([], [1])


def test_a_comparison_that_may_wrap_is_not_normalised():
    program = optimised("let f a b = (!(a < b)) == (b + -1 < a) end")
    assert call(program, "f", 0, INT_MIN) == [0]


def test_a_repeated_call_is_made_once():
    program = optimised("let g n = if n < 1 then n else g (n + -1) * g (n + -1) end end")
    assert len(list(walk.calls(program.functions["g"].body))) == 1


def test_a_counter_is_known_not_to_be_negative():
    text = """let id x = x end let f n = loop i = 0 and x = 3 in
        if i < n then recur (i + 1) (if i < 0 then 0 else x * x + 1 end) else x end end end
        let g n = loop i = 0 in if i < n then recur (i + 1) else f (n) end end end"""
    [loop] = loops(optimised(text).functions["f"])
    assert [param.natural for param in loop.params] == [True, False]
    assert operations(loop.body).count(op.LT) == 1


def test_an_invariant_call_in_the_exit_test_is_hoisted():
    text = """let slow n = loop x = n in if x < 9 then x else recur (x * x + 1) end end end
        let f n = loop x = 2 in if x < slow (n) then recur (x * x) else x end end end"""
    function = optimised(text).functions["f"]
    assert [node.callee for node in walk.calls(function.body)] == ["slow"]
    assert not list(walk.calls(loops(function)[0].body))


ENDLESS = [
    ("let unused = loop x = a in recur (x + 1) end in 5 end", [0]),
    ("0 * loop x = a in if x == 1 then 0 else recur (x + 2) end end", [0]),
    (
        "loop x = a and q = 0 in if x < a + -7 then q else recur (x + -(a + -7)) (q + 1) end end",
        [7],
    ),
    ("loop i = 0 in if a < i then i else recur (i + 1) end end", [INT_MAX]),
    ("loop i = 0 in if i < a then recur (i + 2) else i end end", [INT_MAX]),
    ("loop x = a and n = 0 in if x < 0 then n else recur (x * 2) (n + 1) end end", [0]),
    ("loop p = 1 in if p < a then recur (p * 2) else p end end", [2**62 + 1]),
    ("0 * f (a)", [1]),
]


@pytest.mark.parametrize(("body", "args"), ENDLESS)
def test_an_endless_loop_stays_endless(body, args):
    with pytest.raises(TimeoutError):
        call(optimised(f"let f a = {body} end"), "f", *args)


def test_a_count_that_wraps_is_solved_exactly():
    text = (
        "let f n = loop n = n and s = 0 in if n == 0 then s else recur (n + -1) (s + n) end end end"
    )
    count = 2**64 - 5
    assert by_closed_form(optimised(text), "f", -5) == [wrap(count * (count + 1) // 2)]


@pytest.mark.parametrize("offset", [0, 1, 2**62, INT_MAX - 1, INT_MAX])
@pytest.mark.parametrize("test", ["3 * g < {} + g", "{} + g < 3 * g", "g < {} + -g", "{} + g < -g"])
def test_a_doubling_comparison_with_a_side_that_wraps(test, offset):
    text = f"""let f b = loop g = b and n = 0 in
        if n < 70 && {test.format(offset)} then recur (g + g) (n + 1) else n end end end"""
    for variant in text, text.replace("n < 70 &&", ""):
        plain, solved = translate(variant), optimised(variant)
        for start in 1, 3, 2**61:
            with contextlib.suppress(TimeoutError):
                expected = call(plain, "f", start, max_jumps=100)
                assert call(solved, "f", start) == expected


def test_loop_arithmetic_takes_constant_time():
    program = optimised(ARITHMETIC, "loop")
    big = 4 * 10**18
    assert by_closed_form(program, "minus", big, 10**18) == [3 * 10**18, 10**18]
    assert by_closed_form(program, "times", 0, 3 * 10**9, 3 * 10**9)[0] == 9 * 10**18
    assert by_closed_form(program, "maximum", 0, big, big + 1)[0] == big + 1
    assert by_closed_form(program, "half", 0, INT_MAX - 2)[0] == (INT_MAX - 2) // 2
    assert by_closed_form(program, "divide", 0, 0, big, 7)[:2] == list(divmod(big, 7))


@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("plus", [INT_MAX, INT_MAX]),
        ("times", [0, 2**32, 2**32]),
        ("times_by_nest", [0, INT_MAX, INT_MAX]),
        ("volume", [0, 2**22, 2**21, 2**21]),
        ("triangle", [0, 2**32]),
        ("two_to", [0, 10**18]),
    ],
)
def test_a_closed_form_overflows_at_once_and_never_wraps(name, args):
    with pytest.raises(OverflowError, match="overflow"):
        call(optimised(ARITHMETIC, "loop"), name, *args, max_jumps=5000)


def test_the_overflow_is_located_at_the_increment_that_fails_first():
    program = optimised("def f x y n (for n (\ninc x\ninc y\ninc y))", "loop")
    for x, y, line in [(2**62 + 9, 0, 2), (0, 0, 4), (0, 1, 3)]:
        with pytest.raises(OverflowError, match="overflow") as stop:
            call(program, "f", x, y, INT_MAX)
        assert stop.value.place == (line, 1)
    assert by_closed_form(program, "f", 0, 1, 2**62 - 1)[:2] == [2**62 - 1, INT_MAX]


def test_tree_recursion_returns_at_once():
    text = """let ways n k = if k == 0 || k == n then 1 else
        ways (n + -1) (k + -1) + ways (n + -1) (k) end end"""
    assert simplc.loads(text, timeout=60).ways(66, 33) == math.comb(66, 33)


def test_repeats_that_start_slowly_are_still_found():
    text = """let ways n most = if n == 0 then 1 else if n < 0 || most == 0 then 0 else
        ways (n + -most) (most) + ways (n) (most + -1) end end end"""
    partitions = [1] + [0] * 1000
    for part in range(1, 1001):
        for total in range(part, 1001):
            partitions[total] += partitions[total - part]
    assert simplc.loads(text, timeout=60).ways(1000, 1000) == wrap(partitions[1000])


@pytest.mark.long
def test_output_grows_linearly_with_the_program():
    def size(functions):
        text = "let f0 x = x * x + 1 end"
        for n in range(1, functions):
            step = f"f{n - 1} (f{n - 1} (x) + i)"
            text += f" let f{n} x = loop i = 0 and x = x in"
            text += f" if i < 3 then recur (i + 1) ({step}) else x end end end"
        return len(format_program(optimised(text)))

    assert size(100) < 2.3 * size(50)


def test_the_verifier_names_the_pass_that_broke_the_ir(monkeypatch):
    def run(function, context):
        function.body.exit = Yield([Var(Type.INT, "stray")])

    monkeypatch.setattr(optimiser, "PASSES", [run])
    with pytest.raises(InvalidIR, match=r"after test_optimiser.*%stray"):
        optimised("let f x = x end")


def test_explain_accounts_for_every_loop_and_recursion(folder):
    (folder / "p.sl").write_text(
        "let sum n = if n < 1 then 0 else n + sum (n + -1) end end\n"
        "let fib n = if n < 2 then n else fib (n + -1) + fib (n + -2) end end\n"
        "let odd n = if n < 1 then 2 else let r = odd (n + -1) in r * r end end end\n"
        "let mix n = loop x = n in if x < 0 then x else recur (x * x + 1) end end end\n"
        "let once n = loop x = n in x end end\n"
    )
    lines = command("p.sl", "--explain").stdout.splitlines()
    expected = ["became a loop", "memoised", "left alone", "depends on `x`", "never repeats"]
    assert [line.split(":")[1] for line in lines] == list("12345")
    assert all(phrase in line for phrase, line in zip(expected, lines, strict=True))


@pytest.mark.parametrize(
    ("body", "guard"),
    [
        ("if a < b then a else f (a + -b) (b) end", "hardware division, when 0 < b"),
        (
            "if a < b then a else let r = f (a) (b + b) in if r < b then r else r + -b end end end",
            "hardware division, when 0 < b and 0 <= a < 2^62",
        ),
        ("if a == b then a else if a < b then f (b) (a) else f (a + -b) (b) end end", "0 < b"),
    ],
)
def test_a_guard_is_explained_in_the_names_of_the_source(body, guard):
    program = translate(f"let f a b = {body} end")
    [note] = optimiser.optimize(program, verify=True).notes
    assert repetition_left(program, "f") == []
    assert "solved" in note.text
    assert note.text.endswith(guard)


@pytest.mark.parametrize("optimize", [False, True])
def test_a_loop_that_goes_on_past_its_count_can_still_be_stopped(optimize):
    text = """let f n x = loop i = 0 and x = x in
        if i < n then recur (i + 1) (x * x + 1) else if x then recur (i) (x) else 0 end end
        end end"""
    with pytest.raises(TimeoutError):
        simplc.loads(text, optimize=optimize, timeout=0.05).f(3, 1)


def test_the_remainder_of_a_sum_is_right_with_or_without_its_division():
    text = """let rest a m = if a < 0 then rest (a + m) (m) else
        if a < m then a else rest (a + -m) (m) end end end
        let f a b m = loop a = a and i = 0 in if i then a else recur (rest (a + b) (m)) (1)
        end end end"""
    program = optimised(text)
    assert op.UMIN in operations(program.functions["f"].body)
    for m in 1, 7, 2**61, 2**62, 2**62 + 1, INT_MAX:
        for total in {0, m - 1, m, 2 * m, 3 * m, 4 * m - 1, 4 * m, 9 * m, INT_MAX}:
            if total <= INT_MAX:
                assert call(program, "f", total - 1, 1, m) == [total % m]


def test_a_cheap_loop_is_not_watched_for_settling():
    text = """let f n x = loop i = 0 and x = x in
        if i == n then x else recur (i + 1) (if x < 0 then x * x else x * x + 1 end) end end end"""
    [note] = optimiser.optimize(translate(text), verify=True).notes
    assert note.text.startswith("left alone")


def test_a_count_of_one_is_a_number_and_no_bool():
    text = """let f n = loop i = 0 and x = 0 in if !(i < n && i + -n < 0) then x + i * 11 else
        recur (i + 1) (loop j = 0 in if j < x then 0 else j * 11 end end) end end end"""
    assert call(optimised(text), "f", 3) == call(translate(text), "f", 3)
    assert type(Number(True).value) is int
