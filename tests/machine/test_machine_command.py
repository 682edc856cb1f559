"""Machine code through the command and `load`, and compiled code against the interpreter."""

import inspect
import pickle
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import COMMAND, ROOT, command, python, run
from test_machine import FAULTS, RESULTS, compilation_of, first_line, interpret, numbered

import simplc
from simplc.backends.c import machine as translator
from simplc.driver.engine import Host
from simplc.driver.interpreted import interpreted
from simplc.embed.machine import Main
from simplc.ir.machine import OPERANDS, Operand

SUITE = ROOT / "tests" / "sbc"
STRICT = "-std=c11 -Wall -Wextra -pedantic -Werror"
ENDLESS = numbered("Set $0, 1; Add $1, $1, $0; JumpIfZero $2, 1; Return $0")


def outcome(function, *args):
    try:
        return function(*args)
    except RuntimeError as fault:
        return first_line(fault)


def joined(programs):
    """One program, to save on builds. Its last argument says which to run, and is then dropped."""
    head, body = [], []
    for index, program in enumerate(programs):
        start = 6 * len(programs) + len(body)
        head += [f"Set $0, {index}", "Equals $0, $0, $-1", f"JumpIfZero $0, {len(head) + 6}"]
        head += ["Set $0, 0", f"Call {start}, -1, $0", "Return $0"]
        for name, *operands in (each.replace(",", " ").split() for each in program.split(";")):
            for position, kind in enumerate(OPERANDS[name]):
                if kind is Operand.TARGET:
                    operands[position] = str(start + int(operands[position]))
            body.append(" ".join([name, *operands]))
    return numbered(";".join(head + body))


def random_program(chance):
    """Its loops and recursion count `$-1` down, though other instructions may upset that."""
    size, lines = chance.randint(3, 14), []
    for at in range(0, 2 * size, 2):
        slots = [f"${chance.choice([0, 0, 1, 1, 2, 3, 5, -2, -2, -3, 90])}" for _ in range(3)]
        ahead, back = 2 * chance.randint(at // 2 + 1, size), 2 * chance.randint(0, at // 2)
        name = chance.choice([*OPERANDS, "Add", "Set", "loop", "recursion", "recursion"])
        if name in ("loop", "recursion"):
            lines += [f"JumpIfZero $-1, {ahead}", name + f" {back} {slots[0]}"]
            continue
        values = {Operand.TARGET: ahead, Operand.NUMBER: chance.choice([-1, 0, 1, 2, 3, 4, 70])}
        operands = [str(values.get(kind, slots[i])) for i, kind in enumerate(OPERANDS[name])]
        lines += [" ".join([name, *operands]), f"Add $0, $0, {slots[1]}"]
    lines += ["Add $0, $0, $1", "Add $0, $0, $5", "Return $0"]
    for at, line in enumerate(lines[:]):
        if line.startswith(("loop", "recursion")):
            name, back, slot = line.split()
            lines[at] = f"Jump {len(lines)}"
            lines += ["Set $6, -1", "Add $-1, $-1, $6", "Move $3, $-1"]
            lines += [f"Jump {back}" if name == "loop" else f"Call {back}, 4, {slot}"]
            lines += [f"Jump {at + 1}"]
    return ";".join(lines)


def compare_on_random_code(seed, count):
    chance = random.Random(seed)
    text = joined([random_program(chance) for _ in range(count)])
    compiled = simplc.loads(text, lang="sbc", timeout=20)
    # A clock that counts its readings makes the limit one on steps.
    code, clock = compilation_of(text), iter(range(10**9)).__next__
    reference = Main(interpreted(code, Host(), 10, clock=clock), code, None)
    outcomes = []
    for index in range(count):
        for args in ([3, index], [-7, 2**62, 2, index], [4, 5, 6, 0, index], [1, 1, 70, index]):
            expected = outcome(reference, *args)
            if "timed out" not in str(expected):
                assert outcome(compiled, *args) == expected, (seed, args)
                outcomes.append(expected)
    return outcomes


@pytest.mark.parametrize("most_translated", [10**6, 250, 0])
def test_compiled_code_agrees_with_the_interpreter(most_translated, monkeypatch):
    monkeypatch.setattr(translator, "_MOST_TRANSLATED", most_translated)
    monkeypatch.setenv("CFLAGS", STRICT)
    outcomes = compare_on_random_code(most_translated, 30)
    assert len({each for each in outcomes if isinstance(each, int)}) > 10
    assert any(isinstance(each, str) for each in outcomes)


@pytest.mark.parametrize(("text", "args", "expected"), RESULTS[3:4] + RESULTS[-5:] + FAULTS)
def test_compiled_results_and_faults(text, args, expected, monkeypatch):
    monkeypatch.setenv("CFLAGS", f"{STRICT} -O1")
    assert outcome(simplc.loads(numbered(text), lang="sbc"), *args) == expected


def test_an_executable_says_what_the_interpreter_says(folder, simplc_here):
    cases = [
        (text, args) for text, args, _ in FAULTS[:-2] + RESULTS[4:8] if "Call 0, 0" not in text
    ]
    cases += [("Call 0, 0, $0", []), ("Set $0, 1", [])]
    text = joined([text for text, _ in cases])
    Path("p.sbc").write_text(text)
    assert simplc_here("p.sbc", "--exe")[0] == 0
    for index, (_, args) in enumerate(cases):
        expected, done = outcome(interpret, text, [*args, index]), run("./p", *args, index)
        if isinstance(expected, int):
            assert (done.returncode, done.stdout) == (0, f"{expected}\n")
        else:
            line = "p.sbc:" + expected.replace(" ", " error: ", 1)
            assert (done.returncode, done.stdout, done.stderr) == (1, "", f"{line}\n")
    done = run("./p", "1", "x")
    assert done.returncode == 2
    assert done.stderr == "./p: error: `x` is not an integer\nusage: ./p [N ...]\n"


def test_the_limit_on_calls_is_exact():
    parity = simplc.load(SUITE / "parity.sbc")
    assert parity(2_000_000) == 1
    with pytest.raises(RecursionError, match=r"parity\.sbc:5:5: error: stack overflow: more than"):
        parity(2_000_001)


def test_a_small_stack_is_a_located_error(monkeypatch):
    monkeypatch.setenv("SIMPLC_STACK_SIZE", "4M")
    with pytest.raises(RecursionError, match=r"parity\.sbc:\d+:5: error: stack overflow: the rec"):
        simplc.load(SUITE / "parity.sbc")(1_000_000)


@pytest.mark.parametrize("way", ["--interpret", "--native"])
@pytest.mark.parametrize("cases", sorted(SUITE.glob("*.tests")), ids=lambda path: path.stem)
def test_the_suite(cases, way, simplc_here):
    lines = list(filter(None, cases.read_text().splitlines()))
    for args, result in zip(lines[::2], lines[1::2], strict=True):
        assert simplc_here(cases.with_suffix(".sbc"), way, *args.split()) == (0, f"{result}\n", "")


def test_a_loaded_program():
    program = simplc.load(SUITE / "leftovers.sbc")
    assert list(program) == ["main"] and str(inspect.signature(program)) == "(*args: int) -> int"
    assert "main(*args: int) -> int" in program.__doc__
    assert [program.main(5), program["main"](*range(1000), 5), program(True)] == [43, 43, 11]
    assert pickle.loads(pickle.dumps(program.main))(5) == pickle.loads(pickle.dumps(program))(5)
    with pytest.raises(TypeError, match="argument 2 must be an integer, not str"):
        program(1, "2")
    with pytest.raises(OverflowError, match="argument 1 is out of range"):
        program(2**63)


def test_the_import_hook(folder):
    shutil.copy(SUITE / "triangle.sbc", folder)
    script = "import simplc; simplc.install_import_hook(); import triangle; print(triangle.main(4))"
    assert python(script) == "10\n"


@pytest.mark.parametrize("way", [[], ["--interpret"], ["--native"]])
def test_timeouts_are_located(way, simplc_here):
    Path("p.sbc").write_text(ENDLESS)
    status, _, said = simplc_here("p.sbc", *way, "--timeout", 0.05)
    assert status == 1
    assert said.startswith(("p.sbc:2:3: error: timed out", "p.sbc:3:3: error: timed out"))


@pytest.mark.parametrize("way", ["--interpret", "--native"])
def test_ctrl_c_is_located(way, folder):
    Path("p.sbc").write_text(ENDLESS.replace("0 Set", "9 Set"))
    command("p.sbc", way, "--timeout", 0.01)
    with subprocess.Popen([*COMMAND, "p.sbc", way], stderr=subprocess.PIPE, text=True) as process:
        try:
            process.stderr.readline()  # the warning, which comes just before the run
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert process.wait(30) == 130
            assert ":3: error: interrupted" in process.stderr.read()
        finally:
            process.kill()


def test_a_short_run_and_a_missing_compiler_need_no_build(own_cache, folder):
    assert command(SUITE / "triangle.sbc", 10).stdout == "55\n" and not own_cache.exists()
    done = command(SUITE / "triangle.sbc", 300000, env={"PATH": folder, "CC": ""})
    assert done.stdout == "45000150000\n" and "interpreted" in done.stderr


def test_trace(simplc_here):
    text = "Call 3, 2, $0; JumpIfZero $1, 2; Return $0; Negate $0, $-3; Return $0"
    Path("p.sbc").write_text("# a comment\n" + numbered(text))
    status, printed, said = simplc_here("p.sbc", 4, "--trace")
    assert (status, printed) == (0, "-4\n")
    assert [" ".join(line.split()) for line in said.splitlines()] == [
        "2 | 0 Call 3, 2, $0 base = 3",
        "5 | 3 Negate $0, $-3 $0 = -4",
        "6 | 4 Return $0 $0 = -4, base = 1",
        "3 | 1 JumpIfZero $1, 2 jumps",
        "4 | 2 Return $0 result = -4",
    ]


@pytest.mark.parametrize("action", ["--check", "--exe", "--interpret"])
def test_strict_code_has_no_comments(action, simplc_here):
    Path("p.sbc").write_text("0 Return $0 # done")
    status, _, said = simplc_here("p.sbc", "--strict", action)
    assert status == 1 and said.startswith("p.sbc:1:13: error: the course's machine code has no")


def test_check_runs_nothing(simplc_here):
    Path("p.SBC").write_text("0 Jump 0")
    status, printed, said = simplc_here("p.SBC", "--check")
    assert (status, printed) == (0, "") and said.startswith("p.SBC:1:3: warning: this loop")
    Path("p.txt").write_text("0 Jump 1")
    assert simplc_here("p.txt", "--lang", "sbc", "--check")[0] == 1


@pytest.mark.parametrize(
    "words", ["--ext", "--explain", "--repl", "--emit ir", "--emit sbc", "--call f", "1.5"]
)
def test_wrong_usage(words, simplc_here):
    assert simplc_here(SUITE / "triangle.sbc", *words.split())[:2] == (2, "")


def test_emit_sbc(simplc_here):
    gcd = ROOT / "examples" / "gcd.sl"
    for _ in range(2):
        assert simplc_here(gcd, "--emit", "sbc", "-o", "gcd.sbc") == (0, "", "")
    assert simplc_here("gcd.sbc", 12, 18) == (0, "6\n", "")
    assert simplc_here(gcd, "--emit", "c", "-o", "gcd.sbc")[0] == 2
    assert simplc_here(ROOT / "examples" / "factorial.loop", "--emit", "sbc")[0] == 2
    Path("library.sl").write_text("let f x = x end")
    assert "no function `main`" in simplc_here("library.sl", "--emit", "sbc")[2]


@pytest.mark.parametrize("cases", sorted(ROOT.glob("tests/full/*.tests")), ids=lambda p: p.stem)
def test_full_gives_the_same_results_on_the_machine(cases, simplc_here):
    program = cases.with_suffix(".sl")
    program = program if program.exists() else ROOT / "examples" / program.name
    assert simplc_here(program, "--emit", "sbc", "-o", "p.sbc")[0] == 0
    lines = list(filter(None, cases.read_text().splitlines()))
    for args, result in zip(lines[::2], lines[1::2], strict=True):
        assert simplc_here("p.sbc", *args.split())[:2] == (0, f"{result}\n")
