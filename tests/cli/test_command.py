"""The `simplc` command, as a user meets it."""

import functools
import os
import pty
import re
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from conftest import COMMAND, command, python, run

import simplc

PROGRAMS = {
    "diff.sl": "let main a b = a + -b end\n",
    "wrong.sl": "let main n =\n  n - 1\nend\n",
    "warned.sl": "let main a = !a < 3 end\n",
    "library.sl": "let mian x = x end\n",
    "forever.sl": "let main n = loop i = n in recur (i + 1) end end\n",
    "sum.loop": 'for a (inc b); println "b is " b\n',
    "forever.simpl": "println('größe')\nwhile (True)\n{\n}\n",
}


@pytest.fixture(autouse=True)
def _programs(folder):
    for name, text in PROGRAMS.items():
        Path(name).write_text(text, encoding="utf-8")


@pytest.fixture(scope="module")
def executables(tmp_path_factory):
    place = tmp_path_factory.mktemp("executables")
    for name in ("diff.sl", "sum.loop"):
        (place / name).write_text(PROGRAMS[name])
        assert outcome(command(name, "--exe", cwd=place)) == (0, "", "")
    return place


def outcome(done):
    return done.returncode, done.stdout, done.stderr


def on_terminal(*words, env=None):
    """What the command writes to standard error if that is a terminal."""
    reader, writer = pty.openpty()
    try:
        command(*words, stderr=writer, env={"TERM": "xterm", **(env or {})})
        os.write(writer, b"$")
        text = b""
        while not text.endswith(b"$"):
            text += os.read(reader, 4096)
        return text[:-1].decode()
    finally:
        os.close(reader)
        os.close(writer)


@pytest.mark.parametrize(
    "words",
    [
        "diff.sl 5 -3",
        "diff.sl +5 -003",
        "-O0 diff.sl 5 -3",
        "diff.sl 5 --timeout 60 -3",
        "--timeout=60 --lang simplang diff.sl -- 5 -3",
        "diff.sl --interpret 5 -3",
        "--interpret -- diff.sl 5 -3",
        "diff.sl 5 --native -3",
    ],
)
def test_options_go_anywhere_and_negative_numbers_are_arguments(words):
    assert outcome(command(*words.split())) == (0, "8\n", "")


def test_standard_input():
    assert outcome(command("-", input="6 * 7")) == (0, "42\n", "")
    assert command("--lang", "loop", "-", "x=2", input="inc x; println x").stdout == "3\n"
    assert command("-", "--check", input="1 +").stderr.startswith("<stdin>:1:")


def test_suffix_in_any_case_and_lang_overrides_it():
    Path("UPPER.SL").write_text("1 + 1")
    Path("really.sl").write_text("inc x; println x")
    assert command("UPPER.SL", "--interpret").stdout == "2\n"
    assert command("really.sl", "--interpret", "--lang", "LOOP").stdout == "1\n"


def test_version_and_help():
    assert outcome(command("--version")) == (0, f"simplc {simplc.__version__}\n", "")
    assert command("-h").stdout == command("diff.sl", "--help").stdout
    assert "examples:\n  simplc prog.sl 5 -3" in command("--help").stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "no source file"),
        ("--exe", "no source file"),
        ("diff.sl --interpert", "did you mean `--interpret`?"),
        ("diff.sl -O2", "unless you give -O0"),
        ("diff.sl --emit", "--emit needs a value"),
        ("diff.sl -o --exe", "-o needs a value"),
        ("diff.sl --emit asm", "tokens, ast, ir, c or sbc"),
        ("diff.sl --emit c --emit ir", "twice"),
        ("diff.sl --check=yes", "takes no value"),
        ("diff.sl --lang c", "simplang, loop, simpl, while or sbc"),
        ("diff.sl --exe --check", "cannot be used together"),
        ("diff.sl -o out", "-o goes with"),
        ("diff.sl --exe 5", "unexpected `5`"),
        ("diff.sl --exe --timeout 1", "runs nothing"),
        ("diff.sl --timeout 0", "above 0"),
        ("diff.sl --timeout nan", "above 0"),
        ("diff.sl --timeout soon", "above 0"),
        ("diff.sl --call", "--call needs a value"),
        ("diff.sl --call main --exe", "runs nothing"),
        ("diff.sl --trace --check", "runs nothing"),
        ("diff.sl --trace --native", "needs the interpreter"),
        ("diff.sl --repl 5", "at the prompt"),
        ("--repl --call f", "at the prompt"),
        ("- --repl", "cannot be `-`"),
        ("- --exe", "-o PATH"),
        ("- --ext", "needs one"),
        ("diff.sl --exe -o .", "that is a folder"),
    ],
)
def test_wrong_usage(words, message):
    done = command(*words.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "usage: simplc" in done.stderr
    assert sorted(os.listdir()) == sorted(PROGRAMS)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        *[("diff.sl", [word, "1"]) for word in ["x", "", "1.5", "-", "1_0", " 1", "-3x", "\u0663"]],
        *[("diff.sl", ["1", str(value)]) for value in [2**63, -(2**63) - 1, "9" * 5000]],
        *[("diff.sl", words) for words in [[], ["1"], ["1", "2", "3"], ["x"]]],
        *[("sum.loop", [word]) for word in ["5", "c=1", "a=", "a=-1", "a=x", f"a={2**63}"]],
        ("sum.loop", ["a=1", "a=2"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_argument_errors_are_the_same_however_it_runs(executables, name, arguments):
    executable = executables / Path(name).stem
    built = run(executable, *arguments)
    error, usage = built.stderr.splitlines()
    assert usage.endswith(" a b" if name == "diff.sl" else " [a=N] [b=N]")
    expected = [
        error.replace(str(executable), "simplc"),
        usage.replace(str(executable), f"simplc {name}"),
    ]
    for done in (command(name, *arguments), command(name, "--interpret", *arguments)):
        assert (done.returncode, done.stdout) == (built.returncode, built.stdout) == (2, "")
        assert done.stderr.splitlines() == expected


def test_the_usage_of_a_textbook_program_shows_its_bare_numbers():
    Path("next.loop").write_text("x0 := x1 + 1")
    assert command("next.loop", "--exe").returncode == 0
    for done in (run("./next", "y=3"), command("next.loop", "y=3")):
        assert done.stderr.endswith(" [X1 X2 ...] [x0=N] [x1=N]\n")


@pytest.mark.parametrize("how", [["--native"], ["--interpret"]])
def test_arguments_at_the_edges(how):
    assert command("diff.sl", *how, -(2**63), "0" * 5000).stdout == f"{-(2**63)}\n"
    assert command("sum.loop", *how, f"b={2**63 - 1}").stdout == f"b is {2**63 - 1}\n"


@pytest.mark.parametrize("how", [["--native"], ["--interpret"]])
def test_overflow_is_located_as_in_the_executable(executables, how):
    arguments = ["a=1", f"b={2**63 - 1}"]
    done = command("sum.loop", *how, *arguments)
    built = run(executables / "sum", *arguments)
    assert (done.returncode, done.stdout) == (built.returncode, built.stdout) == (1, "")
    assert done.stderr.splitlines()[0] == built.stderr.splitlines()[0]
    assert done.stderr.startswith("sum.loop:1:8: error: overflow")


@pytest.mark.parametrize("how", [[], ["--interpret"]])
def test_timeout_keeps_the_output_so_far_in_any_locale(how):
    done = command("forever.simpl", "--timeout", "0.2", *how, env={"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stdout) == (1, "größe\n")
    assert done.stderr.startswith("forever.simpl:")
    assert ": error: timed out after 0.2 s" in done.stderr


@pytest.mark.parametrize("how", [[], ["--interpret"]])
def test_interrupt(how):
    Path("noisy.simpl").write_text("while (True)\n{\nprintln('busy')\n}\n")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "noisy.simpl", "--timeout=60", *how], **pipes) as process:
        assert process.stdout.readline() == b"busy\n"
        process.send_signal(signal.SIGINT)
        said = process.communicate()[1].decode()
    assert "interrupted" in said.splitlines()[0]
    assert not how or "  1 | while (True)\n" in said
    assert process.returncode == 130


def test_recursion_ten_million_deep():
    Path("deep.sl").write_text("let main n = if n == 0 then 1 else !main (n + -1) end end")
    assert outcome(command("deep.sl", "-O0", 10_000_000)) == (0, "1\n", "")


@pytest.mark.parametrize("how", ["5", "--interpret", "--check", "--exe", "--ext", "--emit=c"])
def test_a_wrong_program_fails_and_writes_nothing(how):
    done = command("wrong.sl", how, env={"CC": "no-such-compiler"})
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("wrong.sl:2:5: error:")
    assert sorted(os.listdir()) == sorted(PROGRAMS)


def test_main_is_needed_only_to_run():
    for how in ("1", "--interpret", "--exe"):
        done = command("library.sl", how)
        assert done.returncode == 1
        assert "no function `main`" in done.stderr
        assert "`mian`" in done.stderr
    for how in ("--check", "--emit=c", "--emit=ir", "--explain"):
        assert command("library.sl", how).returncode == 0


def test_warnings_are_shown_on_cached_runs_too_under_the_right_name():
    first = command("warned.sl", 5, "--native")
    assert (first.returncode, first.stdout) == (0, "1\n")
    assert first.stderr.startswith("warned.sl:1:14: warning:")
    assert first.stderr == command("warned.sl", "--check").stderr
    os.rename("warned.sl", "moved.sl")
    assert command("moved.sl", 5).stderr == first.stderr.replace("warned.sl", "moved.sl")


def test_explain_goes_by_source_line():
    assert command("forever.sl", "--explain").stdout.startswith("forever.sl:1:14: loop in `main`: ")
    assert "no loops" in command("diff.sl", "--explain").stdout
    assert "optimiser is off" in command("forever.sl", "--explain", "-O0").stdout


@pytest.mark.parametrize("stage", ["tokens", "ast", "ir", "c"])
def test_emit_to_a_file_or_to_standard_output(stage):
    assert outcome(command("diff.sl", "--emit", stage, "-o", "out")) == (0, "", "")
    assert "main" in Path("out").read_text()
    for words in ([], ["-o", "-"], ["-o/dev/stdout"]):
        assert command("diff.sl", "--emit", stage, *words).stdout == Path("out").read_text()


def test_colour_only_on_a_terminal():
    assert "\x1b[" in on_terminal("wrong.sl", "--check")
    assert "\x1b[" in on_terminal("--nonsense")
    assert "\x1b" not in on_terminal("wrong.sl", "--check", env={"NO_COLOR": "1"})
    assert "\x1b" not in command("wrong.sl", "--check", env={"TERM": "xterm"}).stderr


def test_a_slow_build_says_so_only_on_a_terminal(tmp_path):
    slow = tmp_path / "slow-cc"
    slow.write_text('#!/bin/sh\ncase "$*" in *-dM*) sleep 2;; esac\nexec cc "$@"\n')
    slow.chmod(0o755)
    shown = on_terminal("diff.sl", "--exe", env={"CC": slow})
    assert shown == "simplc: still compiling diff.sl ...\r\n"
    assert outcome(command("diff.sl", "--exe", env={"CC": slow})) == (0, "", "")


@pytest.mark.parametrize(
    ("name", "status", "cause"),
    [
        ("missing.sl", 1, "No such file"),
        ("diff.sl/inner.sl", 1, "Not a directory"),
        ("diff", 1, "did you mean `diff.sl`?"),
        ("folder.sl", 1, "this is a folder"),
        ("notes.txt", 2, "unknown suffix `.txt`"),
        ("binary.sl", 1, "binary file"),
        ("\x1b[2J.sl", 1, "<U+001B>"),
    ],
)
def test_files_that_are_no_program(name, status, cause):
    Path("folder.sl").mkdir()
    Path("notes.txt").write_text("1")
    Path("binary.sl").write_bytes(bytes(range(256)))
    done = command(name)
    assert (done.returncode, done.stdout) == (status, "")
    assert cause in done.stderr


def without(module, *words):
    script = f"import sys; sys.modules[{module!r}] = None; import simplc.cli as c; exit(c.main())"
    return run(sys.executable, "-c", script, *words)


@pytest.mark.parametrize("missing", ["_cffi_backend", "simplc._runtime"])
def test_without_the_runtime_only_an_extension_is_refused(missing):
    done = without(missing, "diff.sl", "--ext")
    assert done.returncode == 1
    assert done.stderr.endswith("help: in a clone, run scripts/setup.sh\n")
    assert outcome(without(missing, "diff.sl", 1, 2)) == (0, "-1\n", "")


def test_without_the_runtime_a_long_run_is_an_executable(own_cache):
    Path("long.loop").write_text('println "once"; for n (for n (inc x)); println x')
    without_runtime = functools.partial(without, "simplc._runtime")
    assert outcome(without_runtime("long.loop", "n=1000000")) == (0, f"once\n{10**12}\n", "")
    failed = without_runtime("long.loop", f"n={2**40}")
    assert (failed.returncode, failed.stdout) == (1, "once\n")
    assert failed.stderr.startswith("long.loop:1:31: error: overflow")
    late = without_runtime("forever.sl", 1, "--timeout=0.1")
    assert outcome(late) == outcome(command("forever.sl", 1, "--timeout=0.1", "--interpret"))
    assert list((own_cache.parent / "temporary").iterdir()) == []
    called = without_runtime("diff.sl", "--call", "main", 1, 2)
    assert called.stdout == "-1\n"
    assert "so the program is interpreted" in called.stderr
    for how in ("--check", "--emit=c", "--exe"):
        assert without_runtime("diff.sl", how).returncode == 0


@pytest.mark.parametrize("words", ["--check", "--interpret 1 2"])
def test_no_back_end_is_imported_without_need(words):
    script = "import sys, simplc.cli; simplc.cli.main(); print(*sys.modules)"
    modules = python(script, "diff.sl", *words.split()).split()
    assert "simplc.languages.simplang.checker" in modules
    assert [
        name
        for name in modules
        if re.search(r"simplc\.(optimize|transforms|backends.c)|cffi", name)
    ] == []


def test_an_unreadable_file():
    # Root reads anything, so the process gives that up once it has imported what it needs.
    script = """if 1:
        import os, sys, simplc.cli, simplc.base.rendering
        if os.geteuid() == 0:
            os.seteuid(65534)
        sys.exit(simplc.cli.main(["diff.sl"]))"""
    os.chmod("diff.sl", 0)
    done = run(sys.executable, "-c", script)
    assert outcome(done) == (1, "", "diff.sl: error: cannot read it: Permission denied\n")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize(
    "words", ["diff.sl 1 2", "diff.sl --interpret 1 2", "sum.loop", "diff.sl --emit c", "--help"]
)
def test_a_failed_write_is_an_error(words):
    message = "simplc: error: cannot write to standard output: "
    with open("/dev/full", "w") as full:
        done = command(*words.split(), stdout=full)
    assert (done.returncode, done.stderr) == (1, message + "No space left on device\n")
    done = command(*words.split(), preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (1, message + "Bad file descriptor\n")


def test_a_reader_that_leaves_ends_a_trace():
    reader, writer = os.pipe()
    os.close(reader)
    done = command("forever.sl", 1, "--trace", stderr=writer)
    os.close(writer)
    assert (done.returncode, done.stdout) == (1, "")


def test_a_run_needs_no_headers_of_python(simplc_here, own_cache, monkeypatch):
    monkeypatch.setattr(sysconfig, "get_path", lambda name: "/nowhere")
    assert simplc_here("diff.sl", "--native", 3, 1) == (0, "2\n", "")


def test_a_reader_that_leaves_ends_the_run_quietly():
    Path("noisy.simpl").write_text("while (True)\n{\nprintln('busy')\n}\n")
    reader, writer = os.pipe()
    os.close(reader)
    done = command("noisy.simpl", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, "")
