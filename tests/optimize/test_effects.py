"""No pass repeats, drops or moves an effect, and the verifier rejects one that does."""

from unittest import mock

import pytest
from solved import by_closed_form, repetition_left
from test_optimiser import optimised, translate

from simplc import optimize as optimiser
from simplc.backends.python.interpreter import Interpreter
from simplc.ir import effect_verifier, walk
from simplc.ir import operations as op
from simplc.ir.behaviour import Behaviour, Summaries
from simplc.ir.counted_loops import find_counter
from simplc.ir.effect_verifier import _Flow
from simplc.ir.failures import Failure
from simplc.ir.nodes import Apply, Call, Join, Loop
from simplc.ir.verifier import InvalidIR
from simplc.optimize.passes import solve_loops


def program_f(body, helpers=""):
    return f"{helpers}\nPROGRAM f(a, b) DO {body} END"


def transcript(program, args, answers):
    """All that a call of `f` prints and reads, in order, and then how it ends."""
    events, unread = [], iter(answers)

    def read_line():
        events.append(("read", answer := next(unread, None)))
        return "" if answer is None else f"{answer}\n"

    try:
        events.append(Interpreter(program, events.append, read_line).call("f", args, None, 10**5))
    except Failure as failure:
        events.append((str(failure), failure.place))
    return events


def asks_beside_a_fallback(effect):
    """Inlined with a `floor` of 9, its loop's guard is false, so the arm calls the fallback."""
    return f"""PROGRAM going(left, floor, asks) DO
        IF asks = 0 THEN x0 := left ELSE
            WHILE asks < floor DO asks := asks + 9223372036854775805 END
            {effect}
        END
    END"""


COUNT_DOWN = (
    'WHILE going(a, 9, b) != 0 DO a := a - 1; x0 := x0 + 1 END; t := INPUT(""); x0 := x0 * t'
)
SHOW = "PROGRAM show(x) DO PRINT(x); x0 := x END"
ASK = 'PROGRAM ask(x) DO x0 := INPUT("") END'

TALKING = {
    "a read beside a failed guard": (COUNT_DOWN, asks_beside_a_fallback('x0 := INPUT("")')),
    "a print beside a failed guard": (
        COUNT_DOWN,
        asks_beside_a_fallback("PRINT(left); x0 := left"),
    ),
    "a root that prints beside a failed guard": (
        "WHILE going((x0 + 1) * (x0 + 1), 9, b) <= a DO x0 := x0 + 1 END",
        asks_beside_a_fallback("PRINT(left); x0 := left"),
    ),
    "a read that is not used": ('LOOP a DO t := INPUT("") END; t := INPUT("")', ""),
    "equal calls that read": ("x0 := ask(a) - ask(a)", ASK),
    "equal calls that print": ("x0 := show(a) + show(a)", SHOW),
    "a read that does not depend on the loop": ("WHILE ask(b) > x0 DO x0 := x0 + 1 END", ASK),
    "a read before a counter's test": (
        "WHILE unused(ask(0), a) != 0 DO a := a - 1; x0 := b MOD 7 END",
        f"{ASK}\nPROGRAM unused(x, y) DO x0 := y END",
    ),
    "a print in a loop that has settled": ("LOOP a DO b := b DIV 2; PRINT(b) END", ""),
    "a print before a flag's test": (
        "WHILE show(done) = 0 DO IF x0 < a THEN x0 := x0 + 1 ELSE done := 1 END END",
        SHOW,
    ),
    "a print in one iteration of many": (
        "LOOP a * 1000 DO x0 := x0 + 1; IF x0 = 4999 THEN PRINT(x0) END END",
        "",
    ),
    "an overflow between prints": ("LOOP a DO PRINT(b); b := b * 3000000000 END", ""),
}


@pytest.mark.parametrize("name", TALKING)
def test_effects_happen_as_written(name):
    text = program_f(*TALKING[name])
    plain, fast = translate(text, "while"), optimised(text, "while")
    for args in [5, 0], [5, 20], [0, 20], [9, 1]:
        for answers in [], [3], [3, 2, 0, 10, 7, 1, 1, 4, 4, 6, 8, 2]:
            assert transcript(fast, args, answers) == transcript(plain, args, answers)


def test_a_test_that_follows_a_read_is_no_counter():
    text = program_f(*TALKING["a read before a counter's test"])
    [loop] = walk.loops(optimised(text, "while").functions["f"].body)
    assert find_counter(loop) is None


@pytest.mark.parametrize(
    ("body", "result"),
    [
        ("LOOP n DO x0 := x0 + m END", 10**15 * 7),
        ("LOOP m DO LOOP n DO x0 := x0 + 2 END END", 10**15 * 14),
        ("WHILE n >= m DO n := n - m; x0 := x0 + 1 END", 10**15 // 7),
        ("WHILE (x0 + 1) * (x0 + 1) <= n DO x0 := x0 + 1 END", 31622776),
        ("WHILE m != 0 DO t := n MOD m; n := m; m := t END; x0 := n", 1),
        (
            "WHILE n >= m DO d := m; k := 1; WHILE d + d <= n DO d := d + d; k := k + k END;"
            " n := n - d; x0 := x0 + k END",
            10**15 // 7,
        ),
    ],
)
def test_a_number_that_is_read_is_as_good_as_an_argument(body, result):
    given = optimised(f"PROGRAM f(n, m) DO {body} END", "while")
    read = optimised(f'PROGRAM f() DO n := INPUT(""); m := INPUT(""); {body} END', "while")
    assert by_closed_form(given, "f", 10**15, 7) == [result]
    assert by_closed_form(read, "f", lines=[f"{10**15}\n", "7\n"]) == [result]


@pytest.mark.parametrize(("effect", "reason"), [("PRINT(a)", "prints"), ("a := ask(a)", "reads")])
def test_explain_names_the_effect(effect, reason):
    program = translate(program_f(f"LOOP b DO {effect} END", ASK), "while")
    [note] = optimiser.optimize(program).notes
    assert note.text.startswith(f"left alone, because it {reason}")


def test_only_what_a_guard_excludes_is_a_fallback():
    program = optimised(program_f(*TALKING["a print in one iteration of many"]), "while")
    [leap] = [each for each in program.functions.values() if ".leap" in each.name]
    assert (leap.fallback, leap.cold) == (False, True)


# Passes that are broken on purpose


def editing(is_chosen, edit):
    """A pass that puts `edit(node)` in place of the first chosen instruction of `f`."""

    def run(function, context):
        for block in walk.blocks(function.body) if function.name == "f" else ():
            for index, node in enumerate(block.instructions):
                if is_chosen(node):
                    block.instructions[index : index + 1] = edit(node)
                    return True
        return False

    return run


def applies(operation):
    return lambda node: isinstance(node, Apply) and node.operation is operation


def is_call(node):
    return isinstance(node, Call)


def twice(node):
    return [*walk.copy(walk.block_of(node), {}).instructions, node]


def dropped(node):
    return []


def without_origin(node):
    node.origin = None
    return [node]


def hoisted(loop):
    return [loop.body.exit.otherwise.instructions.pop(0), loop]


def speculated(join):
    return [join.body.exit.then.instructions.pop(0), join]


def reversing(function, context):
    if function.name == "f":
        function.body.instructions.reverse()


PRINTS, CHECKS = applies(op.PRINT_TEXT), applies(op.REQUIRE)
BROKEN = {
    "a dropped print": ('PRINT("a")', editing(PRINTS, dropped), "print_text at 2:.* dropped"),
    "a print dropped from a loop": (
        'LOOP a DO PRINT("a") END',
        editing(PRINTS, dropped),
        "dropped",
    ),
    "a print dropped from an arm": (
        'IF a < b THEN PRINT("a") END',
        editing(PRINTS, dropped),
        "dropped",
    ),
    "a print repeated in a loop": ('LOOP a DO PRINT("a") END', editing(PRINTS, twice), "repeated"),
    "a repeated read": ('x0 := INPUT("")', editing(applies(op.READ), twice), "read .* repeated"),
    "a repeated call": ("x0 := show(a) + show(b)", editing(is_call, twice), "print.* repeated"),
    "a dropped call": ("t := show(a); t := show(b)", editing(is_call, dropped), "dropped"),
    "a dropped check": ("x0 := a + b", editing(CHECKS, dropped), "require .* dropped"),
    "a check without its place": ("x0 := a + b", editing(CHECKS, without_origin), "require"),
    "a hoisted print": (
        'LOOP a DO PRINT("a") END',
        editing(lambda node: isinstance(node, Loop), hoisted),
        "what follows",
    ),
    "a speculated print": (
        'IF a < b THEN PRINT("a") END',
        editing(lambda node: isinstance(node, Join), speculated),
        "what follows",
    ),
    "a print and a read exchanged": ('PRINT("a"); t := INPUT("")', reversing, "what follows"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_the_verifier_rejects(monkeypatch, name):
    body, broken, complaint = BROKEN[name]
    monkeypatch.setattr(optimiser, "PASSES", [broken])
    with pytest.raises(InvalidIR, match=f"after test_effects, in f: .*{complaint}"):
        optimised(program_f(body, SHOW), "while")


@pytest.mark.parametrize("name", ["a print dropped from a loop", "a repeated call"])
def test_an_ordinary_build_puts_the_function_back(monkeypatch, name):
    body, broken, _ = BROKEN[name]
    monkeypatch.setattr(optimiser, "PASSES", [broken, *optimiser.PASSES])
    plain, program = [translate(program_f(body, SHOW), "while") for _ in range(2)]
    assert [fault.stage for fault in optimiser.optimize(program).faults] == ["verifier"]
    assert transcript(program, [2, 3], []) == transcript(plain, [2, 3], [])


def test_the_verifier_rejects_a_solver_that_runs_the_last_test_twice(monkeypatch):
    class Deaf(Summaries):
        def within(self, body):
            return super().within(body) & ~Behaviour.TALKS

    def solve(function, context):
        with monkeypatch.context() as patch:
            patch.setattr(context.summaries, "__class__", Deaf)
            return solve_loops.run(function, context)

    passes = [solve if each is solve_loops.run else each for each in optimiser.PASSES]
    monkeypatch.setattr(optimiser, "PASSES", passes)
    with pytest.raises(InvalidIR, match=r"read at 4:\d+ is repeated"):
        optimised(program_f(*TALKING["a read beside a failed guard"]), "while")


@pytest.mark.parametrize("edit", [twice, dropped])
def test_the_verifier_follows_a_recursion(monkeypatch, edit):
    text = "def f n (println n; for n (f 0))"
    calls_itself = editing(lambda node: is_call(node) and node.callee == "f", edit)
    monkeypatch.setattr(optimiser, "PASSES", [calls_itself])
    with pytest.raises(InvalidIR, match=r"repeated|what follows"):
        optimised(text, "loop")


def test_the_verifier_rejects_a_table_for_a_function_that_prints(monkeypatch):
    def memoise(function, context):
        function.plain_twin = context.add_twin(function, "plain").name

    monkeypatch.setattr(optimiser, "PASSES", [memoise])
    with pytest.raises(InvalidIR, match="memoised, though it prints"):
        optimised(SHOW, "while")


def test_the_verifier_accepts_the_loss_of_unreachable_code():
    text = program_f("LOOP a DO IF b < b THEN PRINT(a) ELSE x0 := x0 + 1 END END")
    assert repetition_left(optimised(text, "while"), "f") == []


def test_an_ordinary_build_checks_in_linear_time(monkeypatch):
    """Each function of a chain reaches one more site than the one that it calls."""

    def work(length):
        links = [f"PROGRAM p{n + 1}(a) DO x0 := p{n}(a); PRINT(a) END" for n in range(length)]
        program = translate("\n".join(["PROGRAM p0(a) DO PRINT(a) END", *links]), "while")
        with mock.patch.object(_Flow, "_note", autospec=True, side_effect=_Flow._note) as note:
            assert optimiser.optimize(program).faults == []
        return sum(len(call.args[1]) for call in note.call_args_list)

    monkeypatch.setattr(optimiser, "PASSES", [])
    monkeypatch.setattr(effect_verifier, "_MOST_SITES", 10)
    assert work(80) <= 2 * work(40)
