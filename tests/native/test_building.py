"""Builds: the C compiler, what is written where, and what is left when a build goes wrong."""

import os
import platform
import resource
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import pytest
from conftest import COMMAND, ROOT, command, python, run, write_script

import simplc

SQUARE = "let main n = n * n end\n"


@pytest.fixture(autouse=True)
def _program(folder, own_cache):
    Path("prog.sl").write_text(SQUARE)


def leftovers():
    """What is in the current directory, the temporary folder and the cache, but for the source."""
    places = [Path(), Path("../temporary"), Path("../cache")]
    return sorted(str(path) for place in places for path in place.glob("*") if path.suffix != ".sl")


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def test_an_executable_goes_to_the_current_directory_and_needs_nothing():
    Path("source").mkdir()
    os.rename("prog.sl", "source/prog.sl")
    assert command("source/prog.sl", "--exe", umask=0o027).returncode == 0
    assert leftovers() == ["prog", "source"]
    assert os.stat("prog").st_mode & 0o777 == 0o750
    assert subprocess.check_output(["./prog", "-5"], env={}) == b"25\n"


@pytest.mark.parametrize("name", ["a b", 'it\'s "q"', "größe", "-dash", "$(x);`y`", "@file", "%s"])
def test_odd_names_stay_text(name, tmp_path):
    Path(name).mkdir()
    Path(f"{name}/{name}.sl").write_text(SQUARE)
    env = {"TMPDIR": Path(name).resolve(), "SIMPLC_CACHE_DIR": tmp_path / name}
    assert command("--exe", f"-o{name}/{name}", "--", f"{name}/{name}.sl", env=env).stderr == ""
    assert run(f"./{name}/{name}", 3).stdout == "9\n"
    assert command("--native", "--", f"{name}/{name}.sl", 4, env=env).stdout == "16\n"
    assert len(os.listdir(tmp_path / name)) == 1


@pytest.mark.parametrize("how", ["--exe", "--emit=c", "--emit=tokens"])
@pytest.mark.parametrize("output", ["prog.sl", "./prog.sl", "soft", "hard", "up/work/prog.sl"])
def test_the_source_is_never_overwritten(how, output):
    os.symlink("prog.sl", "soft")
    os.link("prog.sl", "hard")
    os.symlink("..", "up")
    done = command("prog.sl", how, "-o", output)
    assert done.returncode == 2
    assert "would overwrite the source" in done.stderr
    assert Path("prog.sl").read_text() == Path(output).read_text() == SQUARE


def test_nor_is_it_by_a_default_name_or_as_standard_input():
    for name in ("plain", "module.pyi", "other.sl"):
        Path(name).write_text(SQUARE)
    assert command("plain", "--lang", "simplang", "--exe").returncode == 2
    assert command("module.pyi", "--lang", "simplang", "--ext").returncode == 2
    assert command("prog.sl", "--exe", "-o", "other.sl").returncode == 2
    with open("plain") as source:
        assert command("-", "--exe", "-o", "plain", stdin=source).returncode == 2
    assert {path.read_text() for path in Path().iterdir()} == {SQUARE}


def test_output_is_replaced_whole_and_through_a_link():
    Path("old").write_text("old")
    os.symlink("old", "link")
    with open("old") as reader:
        assert command("prog.sl", "--exe", "-o", "link").returncode == 0
        assert reader.read() == "old"
    assert Path("link").is_symlink()
    assert run("./old", 3).stdout == "9\n"


def test_a_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    assert command("prog.sl", "--emit", "tokens", "-o", "pipe").returncode == 0
    assert b"main" in os.read(reader, 1000)
    os.close(reader)
    assert Path("pipe").is_fifo()


def test_output_into_a_missing_folder():
    done = command("prog.sl", "--exe", "-o", "no/prog")
    assert done.stderr == "no/prog: error: cannot write it: there is no folder `no`\n"
    assert done.returncode == 1


def test_cc_may_be_a_launcher_with_arguments_and_cflags_are_passed(tmp_path):
    launcher = write_script(tmp_path / "my launcher", f'echo "$@" >>{tmp_path}/log; exec "$@"')
    env = {"CC": f"'{launcher}' cc", "CFLAGS": "-O1 '-DNOTE=two words'"}
    assert command("prog.sl", "--native", 3, env=env).stdout == "9\n"
    assert command("prog.sl", "--exe", env=env).returncode == 0
    calls = (tmp_path / "log").read_text().splitlines()
    assert all(call.startswith("cc ") and "-O1 -DNOTE=two words" in call for call in calls)
    assert "native" not in calls[-1]


@pytest.mark.parametrize("cc", ["ccache gcc", "clang", "tcc"])
def test_other_compilers(cc, tmp_path):
    if not all(map(shutil.which, cc.split())):
        pytest.skip(f"needs {cc}")
    env = {"CC": cc, "CCACHE_DIR": tmp_path / "ccache"}
    assert command("prog.sl", "--native", 3, env=env).stdout == "9\n"
    assert command("prog.sl", "--exe", env=env).returncode == 0
    assert run("./prog", 4).stdout == "16\n"


@pytest.mark.parametrize("flags", ["-ffast-math", "-Ofast", "-ffinite-math-only"])
def test_flags_cannot_change_a_result(flags):
    Path("nan.simpl").write_text("Number x = 0 / 0\nprintln(x == x, 10 ^ -310)\n")
    expected = command("nan.simpl", "--interpret").stdout
    assert expected == "False1.0E-310\n"
    assert command("nan.simpl", "--native", env={"CFLAGS": flags}).stdout == expected
    assert command("nan.simpl", "--exe", env={"CFLAGS": flags}).stderr == ""
    assert run("./nan").stdout == expected


@pytest.mark.parametrize(
    ("env", "message"),
    [
        ({"PATH": "/nowhere", "CC": ""}, "no C compiler was found\n  help: install gcc or clang"),
        ({"CC": "no-such-cc -m64"}, "`no-such-cc`, which CC names, was not found"),
        ({"CC": "false"}, "the C compiler `false` failed with status 1"),
        ({"CC": "true"}, "wrote nothing"),
        ({"CFLAGS": "--no-such-flag"}, "help: CFLAGS is `--no-such-flag`"),
        ({"CFLAGS": "-nostdinc"}, "the C library's headers"),
        ({"CFLAGS": "'-O1"}, "cannot read CFLAGS: no closing quotation"),
    ],
)
def test_a_broken_toolchain_is_named(env, message):
    for how in ("--exe", "--native 5"):
        done = command("prog.sl", *how.split(), env=env)
        assert (done.returncode, done.stdout) == (1, "")
        assert message in done.stderr
    assert leftovers() == []
    assert command("prog.sl", "--interpret", 5, env=env).stdout == "25\n"


def test_only_an_extension_needs_python_headers(monkeypatch, simplc_here):
    monkeypatch.setattr(sysconfig, "get_path", lambda name: "/nowhere")
    assert simplc.loads("let next x = x + 1 end").next(1) == 2
    Path("prog.sl").write_text("let next x = x + 1 end")
    status, _, said = simplc_here("prog.sl", "--ext")
    assert status == 1 and "no Python.h in /nowhere\n  help: to install" in said


@pytest.mark.skipif(not os.path.exists("/proc/self/stat"), reason="needs /proc")
@pytest.mark.parametrize("how", ["--exe", "--ext", "--native 5"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_build_leaves_nothing(how, number, tmp_path):
    record = tmp_path / "pid"
    body = (
        f'touch "$TMPDIR/half.s"; sleep 100 & echo $! >{record}.new; mv {record}.new {record}; wait'
    )
    env = os.environ | {"CC": str(write_script(tmp_path / "slow-cc", body))}
    words = [*COMMAND, "prog.sl", *how.split()]
    with subprocess.Popen(words, env=env, stderr=subprocess.PIPE) as process:
        wait_until(record.exists)
        process.send_signal(number)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 128 + number
    wait_until(lambda: not is_running(int(record.read_text())))
    assert leftovers() == []


@pytest.mark.parametrize("how", ["--exe", "--ext", "--emit=c"])
def test_a_full_disk_leaves_the_old_output(how):
    """A limit on the size of files fails a write half-way, just as a full disk does."""
    Path("out").mkdir()
    Path("out/prog.pyi").write_text("old")
    output = "out" if how == "--ext" else "out/prog.pyi"
    done = command(
        *["prog.sl", how, "-o", output],
        env={"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
    )
    assert done.returncode == 1
    assert "File too large" in done.stderr
    assert "Traceback" not in done.stderr
    assert leftovers() == ["out"]
    assert {path.name: path.read_text() for path in Path("out").iterdir()} == {"prog.pyi": "old"}


@pytest.mark.parametrize("failing", [".pyi", ".so"])
def test_an_extension_and_its_stub_appear_together_or_not_at_all(failing):
    script = """if 1:
        import builtins, errno, sys
        from simplc.cli import main
        drafts, real_open = [".pyi", ".so"], open

        def filling_up(path, *args, **kwargs):
            if ".simplc-draft-" in str(path) and drafts.pop(0) == sys.argv[1]:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real_open(path, *args, **kwargs)

        builtins.open = filling_up
        sys.exit(main(["prog.sl", "--ext", "-o", "new/folder"]))"""
    done = run(sys.executable, "-c", script, failing)
    assert done.returncode == 1
    assert done.stderr.endswith(f"{failing}: error: cannot write it: No space left on device\n")
    assert leftovers() == []


@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86-64 has variants")
@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_an_executable_has_copies_for_newer_processors_unless_one_is_chosen(cc):
    if not shutil.which(cc):
        pytest.skip(f"needs {cc}")
    for flags, has_copies in (("-Wall -Wextra -pedantic -Werror", True), ("-march=x86-64", False)):
        env = {"CC": cc, "CFLAGS": flags}
        assert command(ROOT / "examples" / "primes.sl", "--exe", env=env).stderr == ""
        assert (b"sl_main_v3" in Path("primes").read_bytes()) == has_copies
        assert run("./primes", 100).stdout == "25\n"


def test_an_extension_imports_with_no_compiler_and_no_source():
    Path("prog.sl").write_text(SQUARE + "let class x = x + 1 end let lib x = x + 2 end")
    assert command("prog.sl", "--ext", "-o", "new/package").returncode == 0
    os.remove("prog.sl")
    script = """if 1:
        import pickle, sys
        from package import prog
        print(prog.main(n=5), getattr(prog, "class")(1), prog.lib(1), prog.__name__)
        print(pickle.loads(pickle.dumps(prog.main))(6), "cffi" in sys.modules)"""
    printed = python(script, cwd="new", env={"PATH": "/nowhere"})
    assert printed == "25 2 3 package.prog\n36 False\n"


def test_an_extension_in_a_package_replaces_no_module_of_the_same_name():
    os.rename("prog.sl", "json.sl")
    assert command("json.sl", "--ext", "-o", "package").returncode == 0
    script = """if 1:
        import json, sys
        before = set(sys.modules)
        from package.json import *
        added = [name for name in set(sys.modules) - before if "json" in name]
        print(main(5), sys.modules["json"] is json, added, "ffi" in dir())"""
    assert python(script) == "25 True ['package.json'] False\n"


def test_an_extension_leaves_out_the_names_that_python_reserves():
    names = ["__name__", "__getattr__", "__path__", "__all__", "__call__", "__simplc__"]
    Path("prog.sl").write_text("".join(f"let {name} x = x end\n" for name in names) + SQUARE)
    done = command("prog.sl", "--ext")
    assert done.returncode == 0
    assert all(f"leaves out `{name}`" in done.stderr for name in names)
    script = """if 1:
        import prog
        print(prog.main.__module__, prog.__all__, prog.__call__(5), hasattr(prog, "x"))"""
    assert python(script) == "prog ['main'] 25 False\n"


@pytest.mark.parametrize(
    ("name", "better"),
    [
        ("euler-1", "euler_1"),
        ("class", "my_class"),
        ("1st", "my_1st"),
        ("größe", "gr_e"),
        ("simplc", "my_simplc"),
        ("__main__", "main"),
    ],
)
def test_an_extension_needs_a_name_that_can_be_imported(name, better):
    os.rename("prog.sl", f"{name}.sl")
    done = command(f"{name}.sl", "--ext")
    assert done.returncode == 2
    assert f"such as `{better}.sl`" in done.stderr


def test_an_extension_cannot_go_to_standard_output():
    assert command("prog.sl", "--ext", "-o", "-").returncode == 2
    assert os.listdir() == ["prog.sl"]


def test_types_under_mypy():
    pytest.importorskip("mypy")
    Path("prog.sl").write_text(
        SQUARE + "let int x x = x end let class x = x end let _native from = 1 end"
    )
    Path("counting.loop").write_text("def add x y (for y (inc x))\ndef tuple ()")
    for name in ("prog.sl", "counting.loop"):
        assert command(name, "--ext").returncode == 0
    Path("user.py").write_text(
        "import counting, prog, simplc\n"
        "a: int = prog.main(n=5) + prog.int(1, 2) + prog._native(1)\n"
        "b: tuple[int, int] = counting.add(1, y=2)\n"
        "prog.main.map([1, 2], threads=1)\n"
        "loaded: simplc.Program = simplc.load('prog.sl', timeout=1)\n"
        "c: int = loaded.main(5) + loaded['class'](1) + loaded(5)\n"
        "loaded.main.map([1, 2])\n"
        "lines: list[int] = [d.line for d in simplc.CompileError([]).diagnostics]\n"
        "prog.main('5')\n"
        "simplc.loads('1', lang='pascal')\n"
    )
    env = {"MYPYPATH": Path(simplc.__file__).parent.parent, "PYTHONPATH": ""}
    done = run(
        sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "user.py", env=env
    )
    errors = [line.partition(": ")[0] for line in done.stdout.splitlines() if ": error:" in line]
    assert errors == ["user.py:9", "user.py:10"], done.stdout
