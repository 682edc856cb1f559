"""Compiled code says where it stopped: to Python, through the command, and as an executable."""

import itertools
import pickle
import shutil
import signal
import subprocess
import time

import numpy
import pytest
from conftest import command, python, run

import simplc
from simplc.backends.python import interpreter
from simplc.ir.types import INT_MAX, INT_MIN

SPIN = """\
let spin n =
  loop i = 1 in
    if i == n then i else recur (i * i + 2 * i) end
  end
end
let twice n = spin (3) + spin (n) end
let main n =
  loop k = 0 in
    if k < 5 then recur (k + twice (15) + twice (n)) else k end
  end
end
"""
IN_SPIN = """\
  2 |   loop i = 1 in
    |   ^^^^
NAME:6:26: note: called in `twice`
  6 | let twice n = spin (3) + spin (n) end
    |                          ^^^^"""
ON_THE_WAY = """
NAME:9:43: note: called in `main`
  9 |     if k < 5 then recur (k + twice (15) + twice (n)) else k end
    |                                           ^^^^^
NAME:8:3: note: inside this loop
  8 |   loop k = 0 in
    |   ^^^^"""

# The last of two calls runs away, and a helper that also recurses finds the stack full.
DEEP = """\
let size n = if n < 1 then 0 else let r = size (n + -1) in r + (r < n) end end end
let walk n =
  if n == 1 then (walk (0) < 5) + 7 else
    if n == 0 then 0 else (size (200) + n) < walk (n * n + 2) end
  end
end
let main n = walk (n) end
"""
NAMES = "abcdefghijk"
CHAIN = "".join(f"def {f} x (for 2 ({g} x))\n" for f, g in itertools.pairwise(NAMES))
FAILING = {
    "helper.sl": (DEEP, "3"),
    "mutual.loop": ("def f x (g x; inc x)\ndef g x (h x; inc x)\ndef h x (f x; inc x)\nf y", "y=0"),
    "ring.loop": (CHAIN + "def k x (a x; inc x)\na y", "y=0"),
    "chain.loop": (CHAIN + "def k x (inc x)\na z\na y", f"y={INT_MAX - 5}"),
    "wide.loop": (f"def f x (\t{'inc z; ' * 20}inc x)\nf z; f y", f"y={INT_MAX}"),
}


@pytest.fixture(autouse=True)
def _small_stacks(monkeypatch):
    monkeypatch.setenv("SIMPLC_STACK_SIZE", "16M")
    monkeypatch.setattr(interpreter, "MAX_DEPTH", 5000)


def in_spin(name, opening):
    return f"{name}:2:3: {opening} in `spin`\n" + IN_SPIN.replace("NAME", name)


@pytest.mark.parametrize("optimize", [True, False])
def test_a_timeout_names_the_loop_and_the_calls_that_led_there(optimize):
    program = simplc.loads(SPIN, timeout=0.02, optimize=optimize)
    said = "timed out after 0.02 s\n" + in_spin("<string>", "note: stopped")
    uneven = numpy.array([3] * 50_000 + [2])
    for attempt, expected in [
        (lambda: program(2), said + ON_THE_WAY.replace("NAME", "<string>")),
        (lambda: program.twice(2), said),
        (lambda: program.twice.map(uneven[-2:], threads=2), said),
        (lambda: program.twice.ufunc(uneven[-2:]), said),
    ]:
        with pytest.raises(TimeoutError) as caught:
            attempt()
        assert str(caught.value) == str(pickle.loads(pickle.dumps(caught.value))) == expected


def test_a_map_is_stopped_where_another_thread_is_still_at_work():
    program = simplc.loads(SPIN, timeout=0.5)
    with pytest.raises(TimeoutError, match="<string>:2:3: note: stopped in `spin`"):
        program.twice.map(numpy.array([3] * 50_000 + [2]), threads=2)


def test_a_signal_handlers_exception_gets_the_place_as_a_note():
    script = f"""
import signal, simplc
program = simplc.loads({SPIN!r})
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.1)
try:
    program.twice(2)
except KeyboardInterrupt as error:
    print(*error.args, *error.__notes__)
"""
    assert python(script) == in_spin("<string>", "note: stopped") + "\n"


def test_copies_of_a_source_share_their_code_and_keep_their_names(simplc_here, folder, own_cache):
    for name in ("first.sl", 'sec"ond%s.sl'):
        (folder / name).write_text(SPIN)
        said = in_spin(name, "error: timed out after 0.02 s") + ON_THE_WAY.replace("NAME", name)
        assert simplc_here(name, 2, "--native", "--timeout", 0.02) == (1, "", said + "\n")
    assert len(list(own_cache.rglob("*.so"))) == 1


def test_a_loop_that_mostly_prints_is_not_taken_for_the_one_before(capsys):
    text = f"while i < 300000\n{{\ni = i + 1\n}}\nwhile True\n{{\nprint('{'x' * 40000}')\n}}"
    with pytest.raises(TimeoutError, match=r"<string>:[68]:1: note: stopped at the top level"):
        simplc.loads(f"Number i = 0\n{text}", lang="simpl", timeout=0.03)()


@pytest.mark.parametrize("options", [[], ["-O0"]])
@pytest.mark.parametrize("name", FAILING)
@pytest.mark.long
def test_every_runner_says_the_same(name, options, simplc_here, folder):
    text, argument = FAILING[name]
    (folder / name).write_text(text)
    status, _, said = simplc_here(name, argument, "--native", "--timeout", 20, *options)
    assert simplc_here(name, "--exe", "-o", "built", *options)[0] == 0
    done = run("./built", argument)
    assert (status, done.returncode) == (1, 1)
    assert said.endswith(done.stderr) and done.stderr.count("\n") > 3
    if name == "helper.sl":
        assert done.stderr.startswith("helper.sl:4:46: error: stack overflow in `walk`: ")
    elif "would pass" in said:
        assert said == simplc_here(name, argument, "--interpret")[2]
    else:
        assert done.stderr.count("` -> ") == (3 if name == "mutual.loop" else 8)


@pytest.mark.parametrize("cc", [name for name in ("gcc", "clang", "tcc") if shutil.which(name)])
def test_ctrl_c_in_an_executable(cc, folder):
    name = 'a "b\\??/.sl'.replace("/", "")
    (folder / name).write_text(SPIN)
    assert command(name, "--exe", "-o", "built", env={"CC": cc}).returncode == 0
    with subprocess.Popen(
        ["./built", "2"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=60)[1]
    assert process.returncode == -signal.SIGINT
    assert said == in_spin(name, "error: interrupted") + ON_THE_WAY.replace("NAME", name) + "\n"


def test_a_built_extension_needs_no_source(folder):
    (folder / "deep.sl").write_text(DEEP)
    assert command("deep.sl", "--ext").returncode == 0
    (folder / "deep.sl").unlink()
    said = python("import deep\ntry: deep.main(3)\nexcept RecursionError as error: print(error)")
    assert said.startswith(
        "stack overflow: the recursion needs more than 16 MiB\n"
        "deep.sl:4:46: note: stopped in `walk`\n  4 |     if n == 0"
    )
    assert "help: the calls go round `walk` -> `walk`;" in said


@pytest.mark.skipif(not shutil.which("gdb"), reason="needs gdb")
def test_gdb_steps_through_the_source(folder):
    (folder / "spin.sl").write_text(SPIN)
    assert command("spin.sl", "--exe", "-O0", env={"CFLAGS": "-g -O0"}).returncode == 0
    steps = ["break spin.sl:3", "run 3", "backtrace 3"]
    done = run("gdb", "-batch", "-nx", *(f"--eval-command={step}" for step in steps), "./spin")
    if "ptrace" in done.stderr:
        pytest.skip("this system lets no process trace another")
    assert "3\t    if i == n then i" in done.stdout
    assert "spin.sl:6\n" in done.stdout and "spin.sl:9\n" in done.stdout


RUNS_AWAY = "stack overflow: the recursion is too deep for any stack"
TESTS = ["n == 4", "!(n == 4)", "n < 4", "4 < n", "!(n < 4)", "n == 0 || (n == 1)", "n + 3 == 0"]
STEPS = [-2, -1, 0, 1, 3]


@pytest.mark.parametrize("use", ["n * {} + 1", "(n < {}) + n"], ids=["as a loop", "on the stack"])
def test_a_recursion_is_refused_only_if_it_has_no_end_in_reach(use, monkeypatch):
    monkeypatch.setenv("SIMPLC_STACK_SIZE", "512M")
    shapes = list(itertools.product(TESTS, STEPS))
    lines = [
        f"let f{i} n = if {test} then 1 else {use.format(f'f{i} (n + {step})')} end end"
        for i, (test, step) in enumerate(shapes)
    ]
    lines += [f"let test{i} n = {test} end" for i, (test, _) in enumerate(shapes)]
    program = simplc.loads("\n".join(lines), timeout=1)
    for (i, (test, step)), first in itertools.product(enumerate(shapes), range(-7, 8)):
        if any(program[f"test{i}"](first + step * depth) for depth in range(30)):
            program[f"f{i}"](first)
        elif "||" not in test:
            with pytest.raises(RecursionError, match=f"{RUNS_AWAY}\n<string>:{i + 1}:"):
                program[f"f{i}"](first)


def test_a_tree_recursion_that_lacks_one_base_case(monkeypatch):
    monkeypatch.setenv("SIMPLC_STACK_SIZE", "512M")
    program = simplc.loads("""
        let lacks n = if n == 0 then 1 else lacks (n + -1) + lacks (n + -2) end end
        let even n = if n == 0 then 1 else even (n + -2) + even (n + -2 + 0 * n) * n end end
        let whole n = if n == 0 then 0 else if n == 1 then 1 else
          whole (n + -1) + whole (n + -2) end end end
    """)
    assert [program.whole(n) for n in range(8)] == [0, 1, 1, 2, 3, 5, 8, 13]
    assert (program.lacks(0), program.even(4)) == (1, 15)
    for n in range(1, 8):
        with pytest.raises(RecursionError, match=RUNS_AWAY):
            program.lacks(n)


def test_a_short_way_round_the_end_of_the_range_and_a_long_honest_one_still_work():
    program = simplc.loads(
        """
        let to n end_ = if n == end_ then 1 else n * to (n + 1) (end_) + 1 end end
        let up n = if n < 0 then 1 else n * up (n + 1) + 1 end end
        let sum n = if n == 0 then 0 else n + sum (n + -1) end end
    """,
        timeout=20,
    )
    assert program.to(INT_MAX, INT_MIN) == INT_MIN
    assert program.up(INT_MAX) == INT_MIN
    assert program.to(1, 50_000_000) == program.to(1, 100)  # the product is 0 long before
    assert program.sum(2**62) == 2**61


def test_what_a_runaway_does_first_is_not_lost(capsys):
    program = simplc.loads(
        "def up n (inc n; up n)\ndef say n (println 1; stz n; up n)", lang="loop", timeout=20
    )
    with pytest.raises(OverflowError):
        program.up(INT_MAX - 1000)
    with pytest.raises(RecursionError, match="stopped in `up`"):
        program.say(0)
    assert capsys.readouterr().out == "1\n"
