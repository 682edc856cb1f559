"""A plain run starts in the interpreter, and is built only if it is long."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import COMMAND, command, write_script

LONG = f"n={10**6}"
OUTPUT = f"first\n{10**12}\n"


@pytest.fixture(autouse=True)
def _program(folder, own_cache):
    # The two spellings of `x` give it a warning.
    Path("prog.loop").write_text('println "first"\nfor n (for n (inc x))\ninc X\nprintln x\n')


def test_a_short_run_starts_no_compiler(tmp_path, own_cache):
    cc = write_script(tmp_path / "cc", f"touch {tmp_path}/started; exit 1")
    assert command("prog.loop", "n=3", env={"CC": cc}).stdout == "first\n9\n"
    assert not (tmp_path / "started").exists()
    assert not own_cache.exists()


def test_a_long_run_says_everything_once_and_is_cached(own_cache):
    first, again = command("prog.loop", LONG), command("prog.loop", LONG)
    assert first.stdout == again.stdout == OUTPUT
    assert first.stderr == again.stderr == command("prog.loop", "--check").stderr != ""
    assert len(list(own_cache.iterdir())) == 1


def test_a_long_call_is_compiled_too():
    Path("lib.loop").write_text("def square x n (for n (for n (inc x)))")
    for _ in range(2):
        assert command("lib.loop", "--call=square", LONG).stdout == f"x={10**12} {LONG}\n"


@pytest.mark.parametrize("cc", ["false", "no-such-cc"])
def test_a_failed_build_loses_no_output(cc):
    done = command("prog.loop", LONG, env={"CC": cc})
    assert (done.returncode, done.stdout) == (1, "first\n")
    assert f"the C compiler `{cc}`" in done.stderr


def test_ctrl_c_during_the_build_says_how_far_the_program_had_come(tmp_path, monkeypatch):
    body = f"kill -{signal.SIGINT.value} $PPID; exec sleep 60"
    monkeypatch.setenv("CC", str(write_script(tmp_path / "cc", body)))
    done = subprocess.run([*COMMAND, "prog.loop", LONG], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (130, "first\n")
    assert "error: interrupted at the top level\n  2 | for n (for n (inc x))" in done.stderr


def test_ctrl_c_while_optimising_for_the_interpreter_loses_no_output(simplc_here, monkeypatch):
    def interrupted(program):
        raise KeyboardInterrupt

    monkeypatch.setattr("simplc.optimize.optimize", interrupted)
    monkeypatch.setattr("simplc.driver.choice._obstacle", lambda *args: "there is no compiler")
    status, output, said = simplc_here("prog.loop", LONG)
    assert (status, output) == (130, "first\n")
    assert "error: interrupted at the top level" in said


def test_without_any_compiler_it_is_interpreted_to_its_end(simplc_here, monkeypatch):
    monkeypatch.setenv("PATH", "/nowhere")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setattr(sys, "path", [p for p in sys.path if not Path(p, "ziglang").exists()])
    status, output, said = simplc_here("prog.loop", "n=1000")
    assert (status, output) == (0, "first\n1000000\n")
    assert "note: no C compiler was found, so the program is interpreted" in said
    assert simplc_here("prog.loop", "--native")[:2] == (1, "")
