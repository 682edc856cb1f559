"""Executables: their arguments, their stack, their output and their tables of results."""

import math
import os
import platform
import pty
import resource
import select
import shlex
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from conftest import command, container, run

from simplc.ir.types import INT_MAX, INT_MIN, wrap

DEEP = "let main n = if n == 0 then 0 else let r = main (n + -1) in r + (r < n) end end end"


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    @cache
    def build(text, *options, suffix=".sl", cc=""):
        folder = tmp_path_factory.mktemp("executable")
        (folder / f"prog{suffix}").write_text(text)
        done = command(f"prog{suffix}", "--exe", *options, cwd=folder, env={"CC": cc})
        assert (done.returncode, done.stderr) == (0, "")
        return folder / "prog"

    return build


def limit_memory(mebibytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20, mebibytes << 20))


@pytest.mark.parametrize("word", [INT_MIN, INT_MAX, "-0", "+5", "0" * 40 + "7"])
def test_any_64_bit_argument_is_read(build, word):
    program = build("let main first größe = first end")
    assert run(program, word, 0).stdout == f"{int(word)}\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([1], "missing argument `größe`"),
        ([1, 2, 3], "extra argument `3`"),
        *(([1, bad], f"`{bad}` is not an integer") for bad in ["", "-", "1.5", " 1", "0x1", "%s"]),
        *(
            ([big, 1], f"`{big}` is out of range for a 64-bit integer")
            for big in [INT_MAX + 1, INT_MIN - 1, 2**64 + 1]
        ),
    ],
)
def test_wrong_arguments_get_the_usage(build, words, message):
    program = build("let main first größe = first end")
    done = run(program, *words)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == f"{program}: error: {message}\nusage: {program} first größe\n"


def test_named_inputs(build):
    program = build("println x y", suffix=".loop")
    assert run(program, "y=4").stdout == "0 4\n"
    assert run(program, "--help").stdout == f"usage: {program} [x=N] [y=N]\n"
    for words, message in [
        (["3"], "`3` is not of the form NAME=VALUE"),
        (["z=1"], "no variable `z`"),
        (["x=-1"], "`-1` is negative"),
        (["x=1", "x=2"], "`x` is given twice"),
    ]:
        done = run(program, *words)
        assert done.returncode == 2
        assert message in done.stderr


@pytest.mark.parametrize("cc", [name for name in ("gcc", "clang", "tcc") if shutil.which(name)])
@pytest.mark.long
def test_recursion_ten_million_deep(build, cc):
    assert run(build(DEEP, cc=cc), 10_000_000).stdout == "10000000\n"


def test_stack_overflow(build):
    done = run(build(DEEP), INT_MAX)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("prog.sl:1:44: error: stack overflow in `main`")


@pytest.mark.parametrize(
    ("size", "message"), [("1M", "more than 1 MiB"), ("24M", "more than 24 MiB"), ("big", "512M")]
)
def test_the_stacks_size_can_be_chosen(build, size, message):
    done = run(build(DEEP), -1, env={"SIMPLC_STACK_SIZE": size})
    assert done.returncode == 1
    assert message in done.stderr


def test_output_is_complete_before_a_stack_overflow(build):
    text = "def down n (inc n; down n; println n)\nprintln 1\nprintln 2\ndown 0"
    done = run(build(text, "-O0", suffix=".loop"), preexec_fn=limit_memory(200))
    assert (done.returncode, done.stdout) == (1, "1\n2\n")
    assert "stack overflow" in done.stderr


def test_output_is_complete_before_an_overflow(build):
    program = build("for 30000 (inc i; println i)\ninc x", suffix=".loop")
    done = run(program, f"x={INT_MAX}", stderr=subprocess.STDOUT)
    *numbers, error, _line, _carets = done.stdout.splitlines()
    assert (done.returncode, numbers) == (1, [str(i + 1) for i in range(30000)])
    assert error.startswith("prog.loop:2:") and "overflow" in error


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_failed_write_is_an_error(build):
    with open("/dev/full", "w") as full:
        done = run(build(DEEP), 1, stdout=full)
    assert done.returncode == 1
    assert "cannot write to standard output: No space left" in done.stderr


def test_a_closed_pipe_stops_endless_output(build):
    reader, writer = os.pipe()
    os.close(reader)
    done = run(build(f"for {INT_MAX} (println 1)", suffix=".loop"), stdout=writer)
    os.close(writer)
    assert done.returncode == 1
    assert "cannot write to standard output" in done.stderr


def test_a_terminal_sees_each_line_at_once(build):
    program = build("println('ready')\nwhile True\n{\n}\n", suffix=".simpl")
    screen, terminal = pty.openpty()
    with subprocess.Popen([program], stdout=terminal) as process:
        os.close(terminal)
        try:
            assert select.select([screen], [], [], 60)[0]
            shown = os.read(screen, 100)
        finally:
            process.kill()
    os.close(screen)
    assert shown.startswith(b"ready")


@pytest.mark.skipif(
    platform.machine() != "x86_64" or not shutil.which("qemu-x86_64"), reason="needs qemu-user"
)
@pytest.mark.parametrize("cpu", ["qemu64", "Nehalem", "Haswell"])
def test_an_executable_runs_on_older_processors(build, cpu):
    program = build(
        "let main n = loop i = 0 and s = 0 in if i < n then"
        " recur (i + 1) (s + (i * i * i * 7046029254386353131 < 0)) else s end end end"
    )
    expected = sum(wrap(i**3 * 7046029254386353131) < 0 for i in range(1000))
    assert run("qemu-x86_64", "-cpu", cpu, program, 1000).stdout == f"{expected}\n"


REPEATING = """
let fib n = if n < 2 then n else fib (n + -1) + fib (n + -2) end end
let choose n k =
  if k == 0 || k == n then 1 else choose (n + -1) (k + -1) + choose (n + -1) (k) end
end
let ways n most =
  if n == 0 then 1 else if n < 0 || most == 0 then 0 else
    ways (n) (most + -1) + ways (n + -most) (most)
  end end
end
let tree depth seed =
  if depth == 0 then seed else
    tree (depth + -1) (seed * 5 + 1) * 3 + tree (depth + -1) (seed * 7 + 2)
  end
end
let late depth x =
  if depth == 0 then x
  else if depth < 15 then late (depth + -1) (2 * x) + late (depth + -1) (2 * x + 1)
  else late (depth + -1) (x) + late (depth + -1) (x + 1) end end
end
let main which a b =
  if which == 0 then fib (a) else if which == 1 then choose (a) (b) else
  if which == 2 then ways (a) (b) else if which == 3 then tree (a) (b) else late (a) (b)
  end end end end
end
"""


def fibonacci(n):
    a, b = 0, 1
    for _ in range(n):
        a, b = b, (a + b) % 2**64
    return a


def ways(total, most):
    counts = [1] + [0] * total
    for part in range(1, most + 1):
        for amount in range(part, total + 1):
            counts[amount] += counts[amount - part]
    return counts[total]


def tree(depth, seed):
    scale, offset = 1, 0
    for _ in range(depth):
        scale, offset = 22 * scale, 5 * scale + 4 * offset
    return scale * seed + offset


def late(depth, x):
    """Nothing repeats within its lowest fourteen levels, so the table has given up by then."""
    upper, leaves = depth - 14, 2**14
    lower = (leaves * leaves * (x + k) + math.comb(leaves, 2) for k in range(upper + 1))
    return sum(math.comb(upper, k) * value for k, value in enumerate(lower))


@pytest.mark.parametrize(
    ("which", "a", "b", "formula"),
    [
        (0, 90, 0, lambda n, _: fibonacci(n)),
        (0, 1_000_000, 0, lambda n, _: fibonacci(n)),
        (1, 1000, 400, math.comb),
        (2, 500, 500, ways),
        (2, 100_000, 5, ways),
        (3, 22, 1, tree),
        (4, 70, 1, late),
    ],
)
@pytest.mark.long
def test_tables_answer_repeated_calls(build, which, a, b, formula):
    assert run(build(REPEATING), which, a, b).stdout == f"{wrap(formula(a, b))}\n"


@pytest.mark.long
def test_a_table_that_cannot_grow_still_works(build):
    done = run(build(REPEATING), 1, 2000, 1000, preexec_fn=limit_memory(24))
    assert done.stdout == f"{wrap(math.comb(2000, 1000))}\n"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has control groups")
@pytest.mark.parametrize(
    ("groups", "limits"),
    [
        ("0::/", {"cgroup/memory.max": 64 << 20}),
        ("0::/job/step", {"cgroup/job/memory.max": 64 << 20, "cgroup/job/step/memory.max": "max"}),
        ("5:cpu:/\n4:memory:/box\n0::/", {"cgroup/memory/memory.limit_in_bytes": 64 << 20}),
    ],
)
def test_the_stack_is_at_most_half_of_a_container(folder, groups, limits):
    Path("prog.sl").write_text(DEEP)
    flags = shlex.quote(container(folder, groups, limits))
    assert command("prog.sl", "--exe", env={"CFLAGS": flags}).returncode == 0
    done = run("./prog", -1)
    assert done.returncode == 1
    assert done.stderr.splitlines()[0].endswith(": the recursion needs more than 32 MiB")
