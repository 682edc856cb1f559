"""The interpreter, where writing the IR as Python could go wrong."""

import itertools
import math

import pytest
from front_ends import interpret, translate

from simplc.backends.python import interpreter, segments, writer
from simplc.backends.python.interpreter import Interpreter
from simplc.ir import walk
from simplc.ir.naturals import read_natural
from simplc.ir.nodes import Apply, Block, Branch, Const, Function, Program, Var, Yield
from simplc.ir.operations import OPERATIONS, Effect
from simplc.ir.types import Type, word, word_width, wrap

PURE = [each for each in OPERATIONS.values() if each.effect is Effect.NONE and len(each.params) < 3]


@pytest.fixture(params=["whole", "in parts"])
def each_way(request, monkeypatch):
    """Small programs are cut up as large ones are."""
    if request.param == "in parts":
        monkeypatch.setattr(interpreter, "_LARGEST_WHOLE", 0)
        monkeypatch.setattr(interpreter, "_PART", 3)
        monkeypatch.setattr(writer, "_MANY_MOVES", 2)
        monkeypatch.setattr(segments, "_MOST_STEPS", 4)


def samples(type):
    if type is Type.INT:
        return [0, 1, -1, 3, math.isqrt(word().max) + 1, word().min, word().max]
    if type is Type.FLOAT:
        return [0.0, -0.0, -1.5, 1e308, math.inf, math.nan]
    return ["", "a", "'\"\\\n{0}"]


def run_body(params, body, args):
    program = Program({"f": Function("f", params, [], body)})
    return Interpreter(program, print).call("f", args)


@pytest.mark.parametrize("bits", [5, 64, 300])
@pytest.mark.parametrize("operation", PURE, ids=lambda operation: operation.name)
def test_an_operation_does_what_its_table_says(operation, bits):
    """On variables and on constants, as a value and as a condition."""
    with word_width(bits):
        for values in itertools.product(*map(samples, operation.params)):
            expected = operation.evaluate(*values)
            params = [Var(type) for type in operation.params]
            choices = itertools.product(*zip(params, map(Const, values), strict=True))
            steps = [Apply([Var(operation.result)], operation, list(args)) for args in choices]
            results = [step.results[0] for step in steps]
            got = run_body(params, Block(steps, Yield(results)), values)
            assert repr(got) == repr([expected] * len(steps)), values
            if operation.result is Type.INT:
                arms = [Block([], Yield([Const(truth)])) for truth in (1, 0)]
                body = Block(steps[:1], Branch(results[0], *arms))
                assert run_body(params, body, values) == [int(expected != 0)], values


@pytest.mark.parametrize("test", ["x < y", "y < x", "!(x < y)", "x == y"])
@pytest.mark.parametrize("large_arm", ["", "+ 0 * (x && y)"])
def test_a_comparison_spares_no_wrapping_that_is_needed(test, large_arm):
    text = f"let f x y = if {test} then x + 1 {large_arm} else x + 1 end end"
    with word_width(4):
        machine = Interpreter(translate("simplang", text), print)
        for x, y in itertools.product(range(-8, 8), repeat=2):
            assert machine.call("f", [x, y]) == [wrap(x + 1)]


def test_one_interpreter_follows_a_change_of_width():
    machine = Interpreter(translate("simplang", "let f x = x * x end"), print)
    assert machine.call("f", [7]) == [49]
    with word_width(5):
        assert machine.call("f", [7]) == [wrap(49)]


def test_values_survive_recursive_calls_in_loops_and_joins(each_way):
    text = """let f n k =
      if n < 1 then k else
        loop i = 0 and sum = k in
          if i < n && f (i) (sum) < 1000000 then recur (i + 1) (sum + i * f (n + -1) (i) + k)
          else sum + n end
        end
      end
    end"""

    def f(n, k):
        i, total = 0, k
        while i < n and f(i, total) < 1000000:
            i, total = i + 1, total + i * f(n - 1, i) + k
        return total + n

    for n in range(6):
        assert interpret("simplang", text, n, 3, export="f")[0] == [f(n, 3)]


def test_either_of_two_functions_that_call_each_other_can_be_entered(each_way):
    text = "def a n x (inc x; for n (stz n; b x))\ndef b x (inc x; inc x; a 0 x)"
    assert interpret("loop", text, 1, 0, export="a")[0] == [0, 4]
    assert interpret("loop", text, 0, export="b")[0] == [3]


@pytest.mark.parametrize(
    ("before", "after"),
    [("if x then ", " else 0 end"), ("if !x then 0 else ", " end"), ("loop x = x in ", " end")],
)
def test_nesting_deeper_than_python_allows(before, after, each_way):
    assert interpret("simplang", f"let main x = {before * 300}x{after * 300} end", 7)[0] == [7]


def test_a_chain_of_calls_longer_than_python_allows(each_way):
    chain = "".join(f"let f{n + 1} x = f{n} (x) + 1 end\n" for n in range(1500))
    assert interpret("simplang", f"let f0 x = x end {chain}", 0, export="f1500")[0] == [1500]


@pytest.mark.parametrize("count", [3, 1023, 1024, 5000])
def test_jumps_are_counted_exactly(count):
    text = "let f n = loop i = 0 in if i < n then recur (i + 1) else i end end end"
    machine = Interpreter(translate("simplang", text), print)
    with pytest.raises(TimeoutError):
        machine.call("f", [count], max_jumps=count + 1)
    assert machine.call("f", [count], max_jumps=count + 2) == [count]  # the call, and the last test


@pytest.mark.parametrize(("limit", "value"), [("MAX_DEPTH", 5000), ("MAX_STACK_BYTES", 200_000)])
def test_it_can_be_used_again_after_a_stack_overflow(monkeypatch, limit, value):
    monkeypatch.setattr(interpreter, limit, value)
    text = "let f n = if n == 0 then 0 else f (n + -1) + n end end"
    machine = Interpreter(translate("simplang", text), print)
    with pytest.raises(RecursionError):
        machine.call("f", [-1])
    assert machine.call("f", [4999]) == [4999 * 5000 // 2]


def test_variables_are_passed_along_at_once(each_way):
    text = """let f a b c = loop a = a and b = b and c = c and n = 4 and k = 0 in
      if n == 0 then 1000 * k + 100 * a + 10 * b + c else recur (b) (c) (a) (n + -1) (7) end
    end end"""
    assert interpret("simplang", text, 1, 2, 3, export="f")[0] == [7231]


def test_a_stop_has_its_place_and_its_callers(each_way):
    text = "def f n x (inc x\nfor n (inc x\nf 0 x))\ndef g x (\nf 1 x)"
    program = translate("loop", text)
    machine = Interpreter(program, print)
    with pytest.raises(OverflowError) as caught:
        machine.call(program.exports["g"].function, [word().max - 2])
    lines = [[origin.line for origin in call] for call in machine.stack.calls]
    assert (caught.value.place, lines) == ((1, 12), [[1], [3, 2], [5]])


@pytest.mark.parametrize(
    "line",
    [
        "inc x\n",
        "for a (inc v{n}; println b)\n",
        "def f{n} a (for a (f{following} 0))\nf{n} 1\n",
    ],
)
def test_a_large_program_is_compiled_once_and_in_small_parts(monkeypatch, line):
    def sources(count):
        written = []
        monkeypatch.setattr(
            interpreter,
            "exec",
            lambda text, scope: (written.append(text), exec(text, scope)),
            False,
        )
        lines = [line.format(n=n, following=(n + 1) % count) for n in range(count)]
        interpret("loop", "".join(lines))
        return [text.count("\n") for text in written]

    monkeypatch.setattr(interpreter, "_LARGEST_WHOLE", 300)
    monkeypatch.setattr(interpreter, "_PART", 100)
    monkeypatch.setattr(segments, "_MOST_STEPS", 50)
    small, large = sources(150), sources(600)
    assert sum(large) < 4.5 * sum(small)
    assert max(large) < 1.5 * max(small)


def test_long_code_without_loops_keeps_the_timeout():
    program = translate("loop", "def f x (" + "inc x\n" * 1000 + ")")
    machine = Interpreter(program, print)
    with pytest.raises(TimeoutError):
        machine.call("f", [0], max_jumps=4)
    assert machine.call("f", [0], max_jumps=20) == [1000]


def test_the_frames_of_a_large_recursion_count_as_its_stack(monkeypatch):
    monkeypatch.setattr(interpreter, "_LARGEST_WHOLE", 0)
    monkeypatch.setattr(interpreter, "MAX_STACK_BYTES", 10**6)
    machine = Interpreter(translate("simplang", "let f n = f (n + 1) + n end"), print)
    with pytest.raises(RecursionError):
        machine.call("f", [0])
    assert 1000 < machine.stack.depth < 10_000


@pytest.mark.parametrize(
    ("line", "number"),
    [("7", 7), ("007\n", 7), (" \t7 \r\n", 7), ("\ufeff7\n", 7), ("0" * 5000 + "\n", 0)],
    ids=range(5),
)
def test_a_line_of_input_is_read(line, number):
    assert read_natural(line) == number


@pytest.mark.parametrize(
    "line", ["", "\n", "\ufeff\n", "7\ufeff", "\r7", "+7", "-0", "7 8", "1_0", "\u0667", "7\0"]
)
def test_any_other_line_is_refused(line):
    with pytest.raises(ValueError, match="needs a natural number"):
        read_natural(line)


@pytest.mark.parametrize(
    ("language", "text"),
    [
        ("simplang", "let g x = x end\nlet f x = loop i = -x in g (i + 1) end end"),
        ("loop", "def g x (stz x)\ndef f x (for x (inc x; g x; println x))"),
        ("simpl", "void f(Number x)\n{\nwhile -x < 1\n{\nf(x + 1)\nprintln(x)\n}\n}"),
    ],
)
def test_every_instruction_has_its_place_and_a_copy_keeps_it(language, text):
    function = walk.copy_function(translate(language, text).functions["f"])
    origins = [node.origin for node in walk.instructions(function.body)]
    assert len(origins) >= 4
    assert {origin.function for origin in origins} == {"f"}
    assert min(origin.line for origin in origins) >= 2
