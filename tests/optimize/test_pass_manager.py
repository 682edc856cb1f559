"""No pass can fail a build, forget a guard, or take unbounded time."""

import pytest
from conftest import command, python
from solved import by_closed_form, repetition_left
from test_optimiser import call, optimised, translate

from simplc import optimize as optimiser
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir.nodes import Const, Var, Yield
from simplc.ir.printer import format_program
from simplc.ir.types import Type, wrap
from simplc.languages import LANGUAGES
from simplc.optimize import budget
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.rewriting import simplify
from simplc.optimize.algebra.rules import eq, select
from simplc.optimize.algebra.terms import ZERO, Symbol
from simplc.optimize.invariants.sampling import Evidence, Sampler

TRIANGLE = (
    "let f n = loop i = 0 and s = 0 in if i < n then recur (i + 1) (s + i) else s end end end"
)


def test_a_conditional_value_comes_only_with_its_conditions():
    conditional, taken = Conditional("value", ["first"]).provided_that(len), []
    with pytest.raises(budget.Unsolved):
        conditional.unconditional()
    assert (conditional.accept(taken.append), taken) == ("value", ["first", 5])


@pytest.mark.parametrize("stop", ["lamp == 1", "lamp", "0 < lamp", "!(lamp == 0)"])
def test_a_value_is_no_flag_just_because_a_closed_form_is_0_or_1(stop):
    text = f"""let toggle from presses = loop t = from and k = presses in
            if k < 1 then t else recur (if t + 1 == 2 then 0 else t + 1 end) (k + -1) end end end
        let f from = loop lamp = 0 and rounds = 0 in
            if {stop} then rounds else recur (toggle (from) (rounds)) (rounds + 1) end end end"""
    plain, fast = translate(text), optimised(text)
    for start in range(-9, 2):
        assert call(fast, "f", start) == call(plain, "f", start)
    if stop == "lamp == 1":
        with pytest.raises(TimeoutError):
            call(fast, "f", 5)


def vandal(error):
    def run(function, context):
        context.notes.improved(function.origin, function, "a claim that must not be printed")
        function.body.instructions, function.body.exit = [], Yield([Const(-1)])
        raise error

    return run


@pytest.mark.parametrize("position", [0, 7, 16])
@pytest.mark.parametrize("error", [KeyError("x"), RecursionError(), AssertionError()])
def test_a_pass_that_crashes_costs_only_itself(monkeypatch, error, position):
    passes = list(optimiser.PASSES)
    passes.insert(position, vandal(error))
    monkeypatch.setattr(optimiser, "PASSES", passes)
    compilation = Compilation(
        Source.from_text("p.sl", TRIANGLE), LANGUAGES["simplang"], optimize=True
    )
    assert by_closed_form(compilation.optimised, "f", 10**6) == [10**6 * (10**6 - 1) // 2]
    [line] = "".join(map(str, compilation.optimiser_warnings)).splitlines()
    assert line.startswith("p.sl:1:5: warning: the optimiser failed on function `f`")
    assert "please report" in line
    assert not any("claim" in note.text for note in compilation.notes)
    with pytest.raises(type(error)):
        optimised(TRIANGLE)


def test_a_pass_that_gives_up_leaves_the_function_as_it_was(monkeypatch):
    monkeypatch.setattr(optimiser, "PASSES", [vandal(budget.TooComplex())])
    monkeypatch.setattr(optimiser, "LATE_PASSES", [])
    program = translate(TRIANGLE)
    report = optimiser.optimize(program)
    assert format_program(program) == format_program(translate(TRIANGLE))
    assert report.faults == []
    assert [note.text for note in report.notes] == [
        "left alone, because its formulas grow too large"
    ]


def test_broken_ir_never_reaches_the_emitter(monkeypatch):
    def run(function, context):
        function.body.exit = Yield([Var(Type.INT, "stray")])

    monkeypatch.setattr(optimiser, "PASSES", [run])
    program = translate(TRIANGLE)
    assert [fault.error for fault in optimiser.optimize(program).faults] == ["InvalidIR"]
    assert call(program, "f", 10) == [45]


def test_an_exception_from_outside_is_not_swallowed(monkeypatch):
    alarms = [TimeoutError("the host's alarm")]

    def run(function, context):
        if alarms:
            raise alarms.pop()

    monkeypatch.setattr(optimiser, "PASSES", [run])
    with pytest.raises(TimeoutError, match="alarm"):
        optimiser.optimize(translate(TRIANGLE))


def test_a_guess_whose_domain_holds_no_sample_is_dropped(monkeypatch):
    text = """let f a b = if a < b then 0 else
        let q = 2 * f (a) (2 * b) in q + !(a + -(q * b) < b) end end end"""
    assert "udiv" in format_program(optimised(text))
    monkeypatch.setattr(Sampler, "evidence", lambda self: [Evidence([], [])])
    program = optimised(text)
    assert "udiv" not in format_program(program)
    assert call(program, "f", 1000, 7) == [142]


@pytest.mark.parametrize("degree", [9, 10, 11, 12])
@pytest.mark.parametrize(
    "body",
    [
        "if n < 1 then 0 else {} + f (n + -1) end",
        "loop last = n and n = 1 and s = 0 in"
        " if last < n then s else recur (last) (n + 1) (s + {}) end end",
    ],
)
def test_a_sum_of_high_powers_is_solved(body, degree):
    program = optimised(f"let f n = {body.format(' * '.join(['n'] * degree))} end")
    for n in 0, 1, 7, 5000:
        assert by_closed_form(program, "f", n) == [wrap(sum(i**degree for i in range(n + 1)))]


@pytest.mark.parametrize("degree", [2, 10, 30, 200])
def test_a_variable_without_a_closed_form_is_not_skipped_over(degree):
    text = f"""let f x step = loop x = x and h = 0 in if x < 0 then h else if x < 50
        then recur (x + -3) (h + 1) else recur (x + -step) (h + {" * ".join("x" * degree)}) end end
        end end"""
    assert call(optimised(text), "f", 900, 7) == call(translate(text), "f", 900, 7)


def ladder(arms):
    names = [f"v{arm}" for arm in range(arms)]
    rungs = "".join(f"if i == {v} then {k + 2} * {v} else " for k, v in enumerate(names))
    step = f"recur (i + 1) (s + {rungs} 0{' end' * arms})"
    loop = f"loop i = 0 and s = 0 in if i < n then {step} else s end end"
    return f"let f n {' '.join(names)} = {loop} end"


def steps_spent(work):
    with budget.budget_of(10**9) as account:
        work()
    return 10**9 - account.left


def test_rewriting_a_ladder_of_equalities_is_not_exponential():
    def cost(arms):
        term, i = ZERO, Symbol("i")
        for arm in range(arms):
            v = Symbol(f"v{arm}")
            term = select(eq(i, v), (arm + 2) * v, term)
        return steps_spent(lambda: simplify(term))

    assert cost(16) < 10 * cost(8)


@pytest.mark.parametrize("steps", [1, 30, 300, 1000, 2000, 3000, 5000])
def test_any_budget_gives_the_right_result(steps):
    program = translate(TRIANGLE)
    notes = optimiser.optimize(program, verify=True, steps=steps).notes
    assert call(program, "f", 100) == [4950]
    assert not repetition_left(program, "f") or any("budget ran out" in note.text for note in notes)


def test_a_function_that_uses_up_its_budget_leaves_some_for_the_rest(folder):
    hard = "\n".join(ladder(24).replace("let f", f"let hard{n}") for n in range(5))
    (folder / "p.sl").write_text(f"{hard}\n{TRIANGLE}\n")
    lines = command("p.sl", "--explain").stdout.splitlines()
    assert "budget ran out" in lines[0]
    assert "solved" in lines[-1]


def test_the_same_source_gives_the_same_c_even_when_the_budget_runs_out(folder):
    (folder / "p.sl").write_text(f"{ladder(20)}\n{TRIANGLE.replace('let f', 'let g')}\n")
    script = "from simplc.cli import main; main(['p.sl', '--emit', 'c'])"
    first, second = [python(script, env={"PYTHONHASHSEED": seed}) for seed in (1, 2)]
    assert first == second
    assert "sl_choose" in first
