"""SimpL: its meaning, its rules, its limits, and its use from Python."""

import contextlib
import io
import random

import pytest
from simpl_evaluator import evaluate

import simplc
from scripts.fuzzing.simpl_programs import generate
from simplc.backends.python.interpreter import Interpreter
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir import walk
from simplc.ir.verifier import verify
from simplc.languages import LANGUAGES
from simplc.languages.report import Report
from simplc.languages.simpl import parse

SIMPL = LANGUAGES["simpl"]


def source(text):
    """To keep the cases short, ` | ` stands for a line break."""
    return Source.from_text("test.simpl", text.replace(" | ", "\n"))


def translate(text):
    compilation = Compilation(source(text), SIMPL)
    program, warnings = compilation.ir, compilation.warnings
    assert warnings == []
    verify(program)
    return program


def interpret(text):
    program, output = translate(text), []
    Interpreter(program, output.append).call(program.entry.function, [])
    return "".join(output)


def printed(function, *args):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        function(*args)
    return output.getvalue()


def load(text):
    return simplc.loads(source(text).text, lang="simpl")


@pytest.mark.parametrize(
    ("text", "output"),
    [
        ("", ""),
        ("## | ## | print(1) |  \t## | print(2) | ## no | ##  | print(3) ## | ### | #", "1.03.0"),
        ("print('a\0b')", "a\0b"),
        ("Number f | Number f() | { | return f + 1 | } | print(f())", "1.0"),
        ("void print(Text t) | { | println(t, t) | } | print('a')", "aa\n"),
        ("Number for = 1 | Text int = 'i' | Boolean true | print(for, int, true)", "1.0iFalse"),
        ("void for(Text t) | { | print(t) | } | for(';')", ";"),
        ("void iff(Number x) | { | print(x) | } | iff (2)", "2.0"),
        ("Number x = 2 | x--1 | x - -1 | print(x--1)", "3.0"),
        ("Number x = 1 | if True | { | Text x = 'a' | print(x) | } | print(x)", "a1.0"),
        ("void f() | { | print(1) | } | if True | { | f() | void f() | { | } | } | f()", "1.0"),
        ("if False | { | } | # note |  | else | { # here | print(1) | } # there", "1.0"),
        ("Number f() | { | while True | { | } | } | print(1)", "1.0"),
        ("Number f() | { | return 1 | print(2) | } | print(f())", "1.0"),
        (
            "Number r | Number f() | { | return r + g() | } | Number g() | { | return 1 | }",
            "",
        ),
    ],
)
def test_meaning(text, output):
    assert interpret(text) == output


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("Number f() | { | if True | { | return 1 | } | }", [1]),
        ("Number f() | { | while 1 < 2 | { | return 1 | } | }", [1]),
        ("Number f() | { | void g() | { | return | } | }", [1]),
        ("Number f() | { | return 1 + | }", [3]),
        ("Number f() | { | { | return 1 | } | }", [3]),
        ("void f(Number a, Text a) | { | }", [1]),
        ("void f() | { | } | print(f()) | Number x = f() | f() == f()", [4, 5, 6, 6]),
        ("Number x = ( | print(x + 1) | print(x and True)", [1, 3]),
        ("Thing x | print(x + 1, not x)", [1]),
        ("void f(Number a Number b) | { | print(b) | } | f(1, 2) | print(1 + '')", [1, 6]),
        ("if True { | print(1) | } else { | print(x) | }", [1, 3, 4]),
        ("void f() | { print(1) } | f()", [2]),
        ("void f() | {} | f()", [2]),
        ("if True | print(1) | } | print(2)", [2]),
        ("void f() | { | print(1)", [3]),
        ("if 1 | { | } | elapsed += 1", [1, 4]),
        ("Number = 1 | print(x) | print(x, y)", [1, 3]),
        ("f() | void () | { | } | f()", [2]),
        ("Number my var = 1 | print(var)", [1]),
        ("Number f Number n) | { | return n | } | print(f(1))", [1]),
        ("1 < 2 | { | } | else | { | print(-'') | }", [2, 6]),
        ("Number x | Number f(Number n) | { | return n | } | x f(x - 1)", [6]),
        ("Number im | im 2 * im | print(im)", [2]),
        ("x = 1 | x = x + 1 | print(y) | print(y)", [1, 3]),
        # Every path counts, through recursion too, and a variable is not live in its own value.
        (
            "void f() | { | g() | } | void g() | { | f() | print(x) | } | f() | g()",
            [10],
        ),
        ("Number f() | { | return x | } | Number x = f() | f()", [5]),
        ("void f() | { | print(x) | Text x | f() | } | Number x | f()", [8]),
        ("void f() | { | x = 'a' | } | Number x | f()", [3]),
        ("print(" + "9" * 400 + ")", [1]),
    ],
)
def test_errors_are_on_exactly_these_lines(text, lines):
    with pytest.raises(simplc.CompileError) as caught:
        translate(text)
    assert [diagnostic.line for diagnostic in caught.value.diagnostics] == lines


def test_tokens_and_tree():
    text = source("def f(Text t) | { | } # no | Number n = m = -1 - 2 - f('\\'')")
    assert Compilation(text, SIMPL).format("tokens").splitlines()[:8] == [
        *["keyword def", "identifier f", "operator (", "keyword Text", "identifier t"],
        *["operator )", "newline", "operator {"],
    ]
    assert Compilation(text, SIMPL).format("ast").splitlines() == [
        "function void f(Text t)",
        "declare Number n",
        "  assign m",
        "    -",
        "      -",
        "        -",
        "          1.0",
        "        2.0",
        "      call f",
        '        "\'"',
    ]


@pytest.mark.parametrize("first_seed", range(0, 120, 40))
def test_lowering_agrees_with_a_real_stack_of_scopes(first_seed):
    for seed in range(first_seed, first_seed + 40):
        text = generate(random.Random(seed))
        assert interpret(text) == evaluate(parse(Report(source(text)))), seed


@pytest.mark.long
def test_the_optimised_build_agrees_with_the_interpreter():
    text = "".join(generate(random.Random(seed), f"p{seed}_") for seed in range(1000, 1020))
    assert printed(load(text)).split("\n") == interpret(text).split("\n")


def ladder(n):
    arms = "".join(f"elif x == {i} | {{ | return {i} | }} | " for i in range(1, n + 1))
    return f"Number f(Number x) | {{ | if x < 0 | {{ | }} | {arms}return 0 | }} | print(f({n}))"


def nest(n):
    opening = "if x >= 0 | { | x = x + 1 | while x > 0 | { | x = x + 1 | " * (n // 2)
    return (
        f"Number f() | {{ | {opening}return x | {'} | ' * n}return 0 | }} | Number x | print(f())"
    )


def guards(n):
    guard = "if x < 0 | { | if x < -1 | { | return 0 | } | } | x = x + 1 | "
    return f"Number f(Number x) | {{ | {guard * n}return x | }} | print(f(0))"


def chain(n):
    step = "void f{0}() | {{ | x = x + 1 | if x < 0 | {{ | f{1}() | }} | f{1}() | }} | "
    functions = "".join(step.format(i + 1, i) for i in range(n))
    return f"void f0() | {{ | }} | {functions}Number x | f{n}() | print(x)"


def parameters(n):
    params = ", ".join(f"Number p{i}" for i in range(n + 1))
    args = ", ".join(map(str, range(n + 1)))
    return f"Number f({params}) | {{ | return p{n} | }} | print(f({args}))"


def terms(n):
    return f"print({' + '.join(['1'] * n)})"


def parentheses(n):
    return f"print({'(1 + ' * n}0{')' * n})"


def conjunction(n):
    return f"if {' and '.join(['1 < 2'] * n)} | {{ | print({n}) | }}"


LARGE = {ladder: 900, nest: 1000, guards: 2000, chain: 2000, parameters: 200}
LARGE |= {terms: 10_000, parentheses: 1000, conjunction: 5000}


@pytest.mark.parametrize("shape", LARGE)
@pytest.mark.long
def test_large_programs_work_and_their_ir_is_linear(shape):
    def size(n):
        return sum(walk.size(f.body) for f in translate(shape(n)).functions.values())

    assert interpret(shape(LARGE[shape])) == f"{LARGE[shape]}.0"
    assert size(200) <= 11 * size(20)


@pytest.mark.parametrize("unit", ["(", "-", "not ", "2^", "f(", "{", "if True\n{\n", "if True "])
def test_nesting_past_the_limit_is_refused(unit):
    with pytest.raises(simplc.CompileError, match=r"deeper than the limit|stopped after"):
        translate(unit * 100_000)


def test_from_python():
    program = load(
        "Text pick(Boolean first, Text a, Text b) | { | if first | { | return a | } | return b | }"
        " | Boolean small(Number x) | { | void hidden() | { | } | return x < 1 | }"
        " | Number scaled(Number x) | { | return x * factor | }"
        " | Number tripled(Number x) | { | Number factor = 3 | return scaled(x) | }"
        " | Number factor = 2 | println(scaled(4))"
    )
    assert [name for name in dir(program) if name[0] != "_"] == [
        "pick",
        "scaled",
        "small",
        "tripled",
    ]
    assert program.pick(False, "a", "é\0") == "é\0"
    assert program.small(0.5) is True
    assert program.tripled(1.5) == 4.5
    assert printed(program) == "8.0\n"
    with pytest.raises(Exception, match="needs the variable `factor` from its caller"):
        program.scaled(1.0)
