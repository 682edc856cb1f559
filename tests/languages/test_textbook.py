"""LOOP's textbook notation, WHILE, `--strict` and `--big`."""

import io
import math
import pickle
import random
import subprocess
import sys

import pytest
from conftest import ROOT
from front_ends import interpret, refusal, source_of

import simplc
from scripts.benchmarks import slips
from scripts.fuzzing import textbook_programs
from simplc.driver.compilation import Compilation
from simplc.ir.arithmetic import logarithm, root
from simplc.languages import LANGUAGES

EXAMPLES = ROOT / "examples"


def command(text, *words, folder, stdin=""):
    (folder / "p.loop").write_text(text, encoding="utf-8")
    line = [sys.executable, "-m", "simplc", "p.loop", *words]
    return subprocess.run(line, input=stdin, capture_output=True, text=True, cwd=folder, timeout=60)


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("x0 := 2 + 3 * 4 - 20 + 1", 1),
        ("x0 = 7 DIV 0 + 7 mod 0 + 9 DIV 2 * 2", 15),
        ("X_1 \u2190 5; x\u2080 \u2190 x1 \u2238 1 \u2212 1", 3),
        ("n := 3 LOOP N n := n + 1; x0 := n END", 6),
        ("IF (1 + 1) \u2265 2 THEN x0 := 1 ELSE x0 := 2 END", 1),
        ("PROGRAM If(a) x0 := a + 1; a := 0 END\ny := 4; x0 := IF(y) + y", 9),
        ("PROGRAM MOD(a) x0 := a END x0 := mod(7) MOD MOD(4)", 3),
    ],
)
def test_meaning(text, result):
    assert interpret("loop", text)[0] == [result]


@pytest.mark.parametrize("sign", "*\u00d7\u00b7\u2217\u22c5")
def test_a_sign_between_two_names_needs_no_spaces(sign):
    assert simplc.loads(f"x0 := x1{sign}x2", lang="loop", big=True)(3, 4) == 12


def test_the_classic_notation_keeps_its_names():
    assert interpret("loop", 'def loop do end (println "x := " do end) # a = b\nloop 1 2') == (
        [],
        "x := 1 2\n",
    )


@pytest.mark.parametrize(
    ("text", "message", "mended"),
    [
        ("x := 1\ninc x\ny := x", "mixes", "x := 1\nx := x + 1\ny := x"),
        ("x := y / 2", "no `/`", "x := y DIV 2"),
        ("LOOP x DO y := 1 OD", "no `OD`", "LOOP x DO y := 1 END"),
        ("LOOP x DO\n  y := 1\nz := 2", "no `END`", "LOOP x DO\n  y := 1\nEND\nz := 2"),
        ("IF x THEN y := 1 END", "a comparison", "IF x != 0 THEN y := 1 END"),
        ("WHILE x != 0 DO x := 0 END", "`.while`", None),
        ("PROGRAM f(a) x0 := f(a) END", "cannot call itself", None),
        ("x := f(1) PROGRAM F(a) END", "before it is defined", None),
    ],
)
def test_errors(text, message, mended):
    [error] = refusal("loop", text).diagnostics
    assert message in error.message
    assert slips.edited(text, error) == (mended or text)


@pytest.mark.parametrize("seed", range(25))
def test_the_advice_of_strict_gives_the_same_function_in_the_core(seed):
    code = textbook_programs.program(random.Random(seed), allows_while=True)
    text = textbook_programs.definition("f", code)
    for _ in range(200):
        try:
            _ = Compilation(source_of(text), LANGUAGES["while"], strict=True).ir
            break
        except simplc.CompileError as error:
            text = slips.edited(text, next(d for d in error.diagnostics if d.severity == "error"))
    else:
        pytest.fail(text)
    assert not any(word in text for word in ("IF", "DIV", "MOD", "*"))
    core = simplc.loads(text, lang="while", big=True, optimize=False, timeout=20)
    for args in ([0, 0, 0], [2, 1, 0], [1, 3, 2]):
        if (expected := textbook_programs.evaluate(code, args)) is not None and expected < 100:
            assert core.f(*args) == expected


def test_big_agrees_with_python():
    assert sum(map(textbook_programs.compare_big, range(8))) > 20


def test_big_solves_loops_in_both_notations():
    def load(name):
        return simplc.load(EXAMPLES / name, big=True, timeout=20)

    a, b = 10**100 - 3, 10**99 + 7
    assert load("factorial.loop").factorial(0, 1000) == (math.factorial(1000), 1000)
    assert load("difference.loop").minus(a, b) == (a - b, b)
    assert load("division.loop").divide(0, 0, a, b)[:2] == divmod(a, b)
    assert load("ackermann.while")(3, 3) == 61
    power = pickle.loads(pickle.dumps(load("power.loop")))
    assert power(2, 10000) == 2**10000
    assert list(power.times.map([a, 2], b)) == [a * b, 2 * b]
    with pytest.raises(OverflowError, match="the limit of --big"):
        power(a, a)


def test_a_wider_run_neither_reads_nor_prints_again(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.StringIO("10\n2\n"))
    text = 'x := INPUT("? ") LOOP 13 x := x * x END PRINT(x * INPUT2) y := INPUT() PRINT(x * y)'
    simplc.loads(text, lang="loop", big=True)()
    assert capsys.readouterr().out == "? 0\n2" + "0" * 8192 + "\n"


def test_roots_and_logarithms_on_a_wide_word():
    for base, degree in [(3**500, 3), (2**300, 5), (10**90 + 1, 4)]:
        powers = [base**degree + step for step in (-1, 0, 1)]
        assert [root(power, degree) for power in powers] == [base - 1, base, base]
        assert [logarithm(power, base) for power in powers] == [degree - 1, degree, degree]


def test_big_keeps_the_timeout():
    endless = simplc.loads("WHILE x1 != 0 x0 := 1 - x0 END", lang="while", big=True, timeout=0.05)
    with pytest.raises(TimeoutError):
        endless(10**5000)


def test_python_gets_x0(capsys):
    program = simplc.loads("PRINT(x1) x0 := x1 * x2 + Y", lang="loop")
    assert (program(3, 4), program(3, 4, 5, y=1), capsys.readouterr().out) == (12, 13, "3\n3\n")
    with pytest.raises(OverflowError, match="--big"):
        program(2**32, 2**31)


@pytest.mark.parametrize("way", ["--interpret", "--native", "--big"])
def test_arguments(way, tmp_path):
    done = command("x0 := x1 * x3 + n", "2", "9", "N=1", "5", "8", way, folder=tmp_path)
    assert (done.stdout, done.stderr) == ("11\n", "")


def test_input(tmp_path):
    text = 'a := INPUT("a: ") b := INPUT("b: ") x0 := a - b'
    assert command(text, folder=tmp_path, stdin="7\n 2\r\n").stdout == "a: b: 5\n"
    done = command(text, folder=tmp_path, stdin="7\n-2\n")
    assert done.stderr.startswith("p.loop:1:24: error: `INPUT` needs a natural number")


def test_the_prompt(tmp_path):
    typed = "a := 3\nLOOP A DO\n b := twice(b + 1)\nEND\nb + 1\n"
    done = command("PROGRAM Twice(n) x0 := 2 * n END", "--repl", folder=tmp_path, stdin=typed)
    assert (done.stdout, done.stderr) == ("15\n", "")


def test_an_executable_takes_bare_numbers_and_input(tmp_path):
    command('x0 := x1 * x3 + n; y := INPUT("y: "); x0 := x0 + y', "--exe", folder=tmp_path)
    line = [tmp_path / "p", "2", "N=1", "9", "5", "8"]
    assert subprocess.run(line, input=b"100\n", capture_output=True).stdout == b"y: 111\n"
    assert b"1:25: error: `INPUT`" in subprocess.run(line, input=b"x", capture_output=True).stderr


def test_the_top_level_is_a_function_that_maps():
    main = simplc.loads("x0 := x1 * x2", lang="loop").main
    assert (main(6, 7), list(main.map([1, 2], 5))) == (42, [5, 10])
