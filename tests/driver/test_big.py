"""`--big`: its limit, the order of its attempts, and what it may spend.

Time is counted in readings of the clock, a millisecond each, so no test depends on the machine.
"""

import itertools
import math
import random

import pytest

import simplc
from simplc.base.source import Source
from simplc.driver import unbounded
from simplc.driver.compilation import Compilation
from simplc.driver.unbounded import WideningInterpreter
from simplc.ir import operations as op
from simplc.ir.failures import BadInput, CheckFailed, TimedOut, TooDeep
from simplc.ir.metering import charge
from simplc.ir.naturals import MOST_BITS, WIDEST, format_integer
from simplc.ir.types import word, word_width, wrap
from simplc.languages import LANGUAGES
from simplc.optimize.budget import OUT_OF_BUDGET, GaveUp, attempt, budget_of, spend

MOST = 2**MOST_BITS - 1
NARROW = (16, 64, 200, 601)  # the same scheme, at less cost


class Run:
    """A program's top level, with what it has printed and the widths that were optimised for."""

    def __init__(self, text, lines=(), language="while", optimize=True, **options):
        compiled = Compilation(Source("p", text), LANGUAGES[language], big=True, optimize=optimize)
        self.printed, self.prepared, self.now = "", [], 0.0
        self.lines, self._entry = iter(lines), compiled.ir.entry

        def prepare(name):
            self.prepared.append(word().bits)
            program = compiled.for_interpreter(name)
            assert not compiled.optimiser_warnings
            return program

        self.machine = WideningInterpreter(
            compiled.ir, self._write, self._read, prepare, optimize, clock=self._clock, **options
        )

    def __call__(self, *args, timeout=20):
        given = {f"x{number}": arg for number, arg in enumerate(args, 1)}
        values = [given.get(param.name, 0) for param in self._entry.params]
        return next(iter(self.machine.call(self._entry.function, values, timeout)), None)

    def outcome(self, *args):
        """The result, or the place of the overflow."""
        try:
            return self(*args)
        except CheckFailed as overflow:
            return overflow.place

    def _write(self, text):
        self.printed += text

    def _read(self):
        self.now += 100
        return next(self.lines, "")

    def _clock(self):
        self.now += 0.001
        return self.now


def triangle(n):
    return n * (n + 1) // 2


def squares(n):
    return triangle(n) * (2 * n + 1) // 3


# In each, a line of its own has the operation that overflows.
RISING = {
    "product": ("LOOP x1 DO LOOP x1 DO\nx0 := x0 + 1\nEND END", lambda n: n * n),
    "squares": ("LOOP x1 DO i := i + 1\nx0 := x0 +\ni * i END", squares),
    "falling": ("WHILE x1 > 0 DO\nx0 := x0 + x1\nx1 := x1 - 1 END", triangle),
    "falling squares": ("LOOP x1 DO\nx0 := x0 +\nx1 * x1; x1 := x1 - 1 END", squares),
    "fifth powers": (
        "LOOP x1 DO i := i + 1\nx0 := x0 +\ni * i * i * i * i END",
        lambda n: triangle(n) ** 2 * (4 * triangle(n) - 1) // 3,
    ),
    "working days": (
        "LOOP x1 DO d := d + 1; IF d = 7 THEN d := 0 ELSE\nx0 := x0 + x1\nEND END",
        lambda n: (n - n // 7) * n,
    ),
    "every other": (
        "LOOP x1 DO IF t = 0 THEN\nx0 := x0 + x1\nt := 1 ELSE t := 0 END END",
        lambda n: (n + 1) // 2 * n,
    ),
    "long cycle": (
        "m := x1 DIV 1000 LOOP x1 DO d := d + 1; IF d = m THEN d := 0\nx0 := x0 + x1\nEND END",
        lambda n: n // (n // 1000) * n if n >= 1000 else 0,
    ),
}


def last_below(function, bits):
    """The largest argument at which a rising function has at most that many bits."""
    found = 0
    for place in reversed(range(bits)):
        if function(found | 1 << place).bit_length() <= bits:
            found |= 1 << place
    return found


@pytest.mark.parametrize("name", RISING)
def test_no_band_of_inputs_hangs_or_overflows_too_soon(name):
    text, function = RISING[name]
    run = Run(text, widths=NARROW)
    for width in NARROW:
        edge = last_below(function, width - 1)
        for n in edge // 2, edge * 9 // 10, edge, edge + 1, edge * 11 // 10:
            if function(n).bit_length() < NARROW[-1]:
                assert run(n) == function(n), (width, n)
            else:
                assert run.outcome(n)[0] == 2, n


def test_an_overflow_of_solved_loops_is_found_in_few_steps_at_the_real_limit():
    run = Run(RISING["product"][0])
    edge = math.isqrt(MOST)
    assert run(edge, timeout=3) == edge * edge
    for n in edge + 1, 3**60_000:
        with pytest.raises(CheckFailed) as caught:
            run(n, timeout=3)
        assert caught.value.place == (2, 10)


@pytest.mark.parametrize("options", [{"optimize": False}, {"tries_plain": False}, {}], ids=str)
def test_the_limit_is_one_number(options):
    add = Run("x0 := x1 + x2", **options)
    assert (add.outcome(MOST - 1, 1), add.outcome(MOST, 1)) == (MOST, (1, 10))
    multiply = Run("x0 := x1 * x2", **options)
    assert (multiply.outcome(MOST // 3, 3), multiply.outcome(MOST // 3 + 1, 3)) == (MOST, (1, 10))
    read = Run("x0 := INPUT()", [format_integer(MOST), format_integer(MOST + 1), "5"], **options)
    assert [read.outcome() for _ in range(3)] == [MOST, (1, 7), 5]


def test_literals_and_arguments_have_that_limit_too():
    assert simplc.loads(f"x0 := {format_integer(MOST)}", lang="loop", big=True)() == MOST
    with pytest.raises(simplc.CompileError, match=r"2\^131072 - 1"):
        simplc.loads(f"x0 := {format_integer(MOST + 1)}", lang="loop", big=True)
    identity = simplc.loads("x0 := x1", lang="loop", big=True)
    assert identity(MOST) == MOST
    with pytest.raises(OverflowError, match=r"2\^131072 - 1"):
        identity(MOST + 1)


def test_a_guard_that_fails_at_every_width_is_no_overflow():
    text = "x0 := x2; LOOP x1 DO d := d + 1; IF d = x3 THEN d := 0 END; x0 := x0 + 2 END"
    assert Run(text, tries_plain=False)(5, MOST - 10, 0) == MOST


def test_a_wider_word_takes_over_from_a_run_that_is_stuck():
    text = "PRINT(1); LOOP x1 DO i := i + 1; x0 := x0 + i * (x1 - i) END; PRINT(x0)"
    run, n = Run(text, tries_plain=False), 2**341 * 3 // 2
    run(n)
    assert (n**3 - n) // 6 < 2**1023 < n**3
    assert (run.printed, set(run.prepared)) == (f"1\n{(n**3 - n) // 6}\n", {1024, 16384})


def test_a_long_run_keeps_most_of_its_time():
    text = "LOOP x1 DO x0 := (x0 * x0 + 1) MOD 1009 + i; i := 1 - i; PRINT() END"
    alone, among_others = (Run(text, tries_plain=False, widths=w) for w in ((64,), (64, 65)))
    for run in alone, among_others:
        run(120_000)
    assert (among_others.prepared, among_others.printed) == ([64, 65], "\n" * 120_000)
    assert among_others.now < 2.5 * alone.now  # each poll reads the clock once more


HERON = "x0 := x1; y := (x0 + 1) DIV 2; WHILE y < x0 DO x0 := y; y := (x0 + x1 DIV x0) DIV 2 END"


@pytest.mark.parametrize("bits", [62, 2000])
def test_a_run_does_not_wait_for_a_wide_word_that_takes_long_to_optimise_for(bits):
    text = "LOOP x1 DO x0 := (x0 * x2 + i) MOD 1009; i := 1 - i END"
    plain, run = Run(text, optimize=False), Run(text)
    prepare = run.machine._prepare

    def prepare_slowly(name):
        for _ in range(0 if word().bits == 64 else 10**5):
            charge(1)
        return prepare(name)

    run.machine._prepare = prepare_slowly
    assert run(30_000, 2**bits, timeout=500) == plain(30_000, 2**bits)
    assert max(run.prepared, default=64) == 64


def test_a_short_run_is_not_optimised():
    run = Run(HERON)
    assert (run(10**400), run.prepared) == (10**200, [])


def test_many_short_runs_are():
    run = Run("LOOP x1 DO x0 := x0 + 2 END")
    assert [run(100) for _ in range(50)] == [200] * 50
    assert run.prepared == [64]


def test_a_timeout_covers_optimising_for_a_wider_word():
    run = Run(RISING["fifth powers"][0], tries_plain=False)
    with pytest.raises(TimedOut):
        run(2**100, timeout=0.02)
    assert run.now < 0.03
    assert run(2**100) == RISING["fifth powers"][1](2**100)


@pytest.mark.parametrize(
    "text",
    [
        "x0 := x1 DIV x2\n" * 100,
        "x0 := x2 * x2\n" * 100,
        "PRINT(x2)\n" * 100,
        "x0 := 1; LOOP x1 DO x0 := (x0 * x3) MOD x2 END",
    ],
    ids=["quotients", "products", "output", "one modular power"],
)
def test_a_timeout_is_noticed_between_large_operations(text):
    run = Run(text, optimize="LOOP" in text, tries_plain=False)
    if "LOOP" in text:
        run(2**20_000, 7, 3)  # so that it has been optimised
    with pytest.raises(TimedOut):
        run(2**20_000, 3**5000, 2, timeout=0.02)


def test_a_timeout_leaves_out_the_wait_for_input():
    text = "a := INPUT(); LOOP 5000 DO a := (a * a + 1) MOD 1009 END; b := INPUT(); x0 := b * b"
    run = Run(text, ["1", str(2**40)], tries_plain=False, widths=(64, 200))
    assert run(timeout=10) == 2**80
    assert run.now > 200


def test_bad_input_is_reported_once_and_not_skipped():
    run = Run('a := INPUT("a"); a := a * a; b := INPUT("b")', ["200", "x", "3"], widths=NARROW)
    with pytest.raises(BadInput):
        run()
    assert (run.printed, next(run.lines)) == ("ab", "3")


def test_much_input_is_not_kept(monkeypatch):
    monkeypatch.setattr(unbounded, "_REPLAYED_BYTES", 1000)
    text = "LOOP x1 DO a := INPUT(); x0 := x0 + a; PRINT(a) END; PRINT(x0)"
    run = Run(text, map(str, itertools.count(1)), tries_plain=False, widths=NARROW)
    run(100)
    assert (next(run.lines), run.prepared) == ("101", [16, 601])
    assert run.printed.split() == [str(n) for n in [*range(1, 101), 5050]]


def test_the_numbers_of_a_recursion_count_as_its_stack(monkeypatch):
    monkeypatch.setattr(unbounded, "_STACK_BYTES", 10**7)
    run = Run("def f a (inc a; stz b; for a (inc b); f b; println a)\nf x1", language="loop")
    with pytest.raises(TooDeep):
        run(2**80_000)
    assert 900 < run.machine.stack.depth < 1200


def test_a_number_that_calls_share_counts_once(monkeypatch):
    monkeypatch.setattr(unbounded, "_STACK_BYTES", 10**6)
    text = "def f a n (inc n; f a n; println a)\nf x1 0"
    run = Run(text, language="loop", optimize=False)
    with pytest.raises(TooDeep):
        run(2**80_000)
    assert run.machine.stack.depth > 50_000


def test_the_budget_counts_the_size_of_the_numbers():
    def products(bits):
        return len([op.MUL.evaluate(3 << bits, 5 << bits) for _ in range(100)])

    with word_width(WIDEST), budget_of(1000):
        assert attempt(lambda: products(50_000)) == GaveUp(OUT_OF_BUDGET)
        assert attempt(lambda: (spend(900), products(500))[1]) == 100


def test_a_proof_on_the_widest_word_fits_its_budget():
    run = Run(HERON, tries_plain=False)
    assert run(7**40_000, timeout=2) == 7**20_000


@pytest.mark.parametrize("name", RISING)
def test_skipping_on_a_wide_word_stops_where_the_plain_program_does(name):
    """`x0` starts so near the limit that the plain program gets there."""
    text, function = RISING[name]
    text = f"x0 := x2; {text}"
    plain, optimised = (
        Run(text, optimize=on, tries_plain=False, widths=[70]) for on in (False, True)
    )
    for n, short in itertools.product([2, 700, 2001], [-1, 0, 1, 10**5]):
        args = n, min(2**69 - function(n) + short, 2**69 - 1)
        assert optimised.outcome(*args) == plain.outcome(*args), args


def test_operations_on_a_wide_word_agree_with_python():
    rng = random.Random(0)
    with word_width(700):
        for _ in range(30):
            a, b, m = (rng.getrandbits(rng.choice([1, 3, 260, 400, 699])) for _ in range(3))
            assert op.POWMOD.evaluate(a, b, m) == wrap(pow(a, b, m or 2**700))
            assert op.MULMOD.evaluate(a, b, m) == wrap(a * b % (m or 2**700))
            assert op.CHOOSE.evaluate(a, b % 7) == wrap(math.comb(a, b % 7))
            assert op.SATURATING_MUL.evaluate(a, b) == wrap(min(a * b, 2**700 - 1))
