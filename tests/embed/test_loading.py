"""`load` and `loads`, the program object, and the import hook."""

import importlib
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import python, write_script

import simplc

ARITHMETIC = "let double x = x + x end let main n = double (n) + 1 end"


def test_loading_runs_and_prints_nothing(folder, own_cache, capfd):
    Path("warned.sl").write_text("let f a = !a < 3 end")
    Path("hello.loop").write_text('println "hello " x')
    assert simplc.load(Path("warned.sl")).f(5) == 1
    hello = simplc.load("hello.loop")
    assert capfd.readouterr() == ("", "")
    assert (Path.cwd(), sorted(os.listdir())) == (folder, ["hello.loop", "warned.sl"])
    assert not any(name.startswith("_simplc") for name in sys.modules)
    hello(x=3)
    assert capfd.readouterr() == ("hello 3\n", "")


def test_attributes_are_the_functions_and_nothing_else():
    names = ["main", "class", "lib", "ffi", "_state", "map", "__class__", "__simplc__", "__call__"]
    program = simplc.loads(" ".join(f"let {name} x = x + {i} end" for i, name in enumerate(names)))
    assert list(program) == names
    assert [program[name](0) for name in names] == list(range(len(names)))
    assert dir(program) == sorted(names[:6])
    assert all(getattr(program, name) is program[name] for name in dir(program))
    assert [name for name in dir(type(program)) if not name.startswith("__")] == []
    assert isinstance(program, simplc.Program)
    assert program(7) == 7


def test_what_a_program_lacks():
    program = simplc.loads("let double x = x + x end")
    assert "double" in program
    assert "triple" not in program
    assert repr(program) == "<SimpLang program '<string>': double>"
    with pytest.raises(AttributeError, match="triple"):
        program.triple(1)
    with pytest.raises(KeyError, match="triple"):
        program["triple"]
    with pytest.raises(TypeError, match="no function 'main'"):
        program(1)
    with pytest.raises(AttributeError, match="does not change"):
        program.double = None
    with pytest.raises(AttributeError, match="does not change"):
        del program.double


def test_calling_it_runs_the_top_level(capsys):
    assert simplc.loads(ARITHMETIC)(n=20) == 41
    assert simplc.loads(b"\xef\xbb\xbf6 * 7")() == 42
    assert simplc.loads("println(1 / 4)", lang="simpl")() is None
    assert capsys.readouterr().out == "0.25\n"


def test_a_wrong_program_raises_with_its_diagnostics():
    with pytest.raises(simplc.CompileError, match="<string>:1:11: error") as caught:
        simplc.loads("let f x = y + z end")
    assert [(each.line, each.column) for each in caught.value.diagnostics] == [(1, 11), (1, 15)]


@pytest.mark.parametrize(
    ("attempt", "error", "message"),
    [
        (lambda: simplc.load("missing.sl"), FileNotFoundError, "missing.sl"),
        (lambda: simplc.load("."), IsADirectoryError, "folder"),
        (lambda: simplc.load(__file__), simplc.CompileError, "unknown suffix"),
        (lambda: simplc.load("let f x =\n x end"), ValueError, "use loads"),
        (lambda: simplc.load(3), TypeError, "not int"),
        (lambda: simplc.loads(Path("prog.sl")), TypeError, "text, not PosixPath"),
        (lambda: simplc.loads("1", lang="c"), ValueError, "'simplang', 'loop', 'simpl'"),
        (lambda: simplc.loads("1", timeout="1"), TypeError, "number of seconds"),
        (lambda: simplc.loads("1", timeout=0), ValueError, "more than 0"),
        (lambda: simplc.loads("1", timeout=float("nan")), ValueError, "more than 0"),
    ],
)
def test_wrong_calls(attempt, error, message, folder):
    with pytest.raises(error, match=message):
        attempt()


def test_each_load_has_its_own_timeout():
    text = "let spin n = loop i = n in if i == 0 then 0 else recur (i * i + 1) end end end"
    hasty, patient = simplc.loads(text, timeout=0.01), simplc.loads(text, timeout=0.05)
    for program, seconds in ((hasty, "0.01"), (patient, "0.05")):
        with pytest.raises(TimeoutError, match=seconds):
            program.spin(1)


def test_threads_load_together_and_build_each_program_once(own_cache, tmp_path, monkeypatch):
    log = tmp_path / "log"
    monkeypatch.setenv("CC", str(write_script(tmp_path / "cc", f'echo "$@" >>{log}; exec cc "$@"')))
    limit = sys.getrecursionlimit()
    with ThreadPoolExecutor(12) as pool:
        results = pool.map(lambda i: simplc.loads(f"let f x = x + {i % 3} end").f(10), range(24))
    assert list(results) == [10, 11, 12] * 8
    assert log.read_text().count("-shared") == 3
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize("moment", ["translating", "compiling"])
def test_a_child_forked_during_another_threads_load_can_load_it_too(moment, own_cache):
    script = """if 1:
        import os, signal, sys, threading, time, warnings
        import simplc, simplc.optimize
        from simplc.native import processes
        warnings.simplefilter("ignore", DeprecationWarning)  # about forking with threads
        reached, some_lock = threading.Event(), threading.Lock()

        def pausing(function, lock):
            def paused(*args):
                with lock():
                    if not reached.is_set():
                        reached.set()
                        time.sleep(0.3)
                return function(*args)
            return paused

        if sys.argv[1] == "translating":  # with a lock held, as it is during an import
            simplc.optimize.optimize = pausing(simplc.optimize.optimize, lambda: some_lock)
        else:
            processes.wait_until = pausing(processes.wait_until, threading.Lock)
        thread = threading.Thread(target=lambda: print(simplc.loads("6 * 7")()))
        thread.start()
        reached.wait()
        if os.fork() == 0:
            signal.alarm(60)
            sys.exit(simplc.loads("6 * 7")())
        thread.join()
        print(os.waitstatus_to_exitcode(os.wait()[1]))"""
    assert python(script, moment, env={"PYTHONUNBUFFERED": "1"}) == "42\n42\n"


@pytest.fixture
def hook(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    before = set(sys.modules)
    yield simplc.install_import_hook
    for name in set(sys.modules) - before:
        if name.startswith("hooked"):
            del sys.modules[name]


def test_the_import_hook_is_opt_in(hook):
    Path("hooked.sl").write_text(ARITHMETIC)
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("hooked")
    finders = len(sys.meta_path)
    hook()
    hook()
    assert len(sys.meta_path) == finders + 1
    module = importlib.import_module("hooked")
    assert (module.double(4), module.__all__) == (8, ["double", "main"])
    assert module.__file__ == os.path.abspath("hooked.sl")
    Path("hooked.sl").write_text("let main n = n end")
    assert importlib.reload(module).main(4) == 4
    assert not hasattr(module, "double")


def test_the_hook_looks_in_packages_and_yields_to_python(hook):
    Path("hooked_package").mkdir()
    Path("hooked_package/counting.LOOP").write_text("def up x (inc x)")
    Path("hooked_twin.sl").write_text(ARITHMETIC)
    Path("hooked_twin.py").write_text("is_python = True")
    Path("hooked_wrong.sl").write_text("let f x = y end")
    hook()
    assert importlib.import_module("hooked_package.counting").up(1) == (2,)
    assert importlib.import_module("hooked_twin").is_python
    with pytest.raises(simplc.CompileError, match=r"hooked_wrong\.sl:1:11"):
        importlib.import_module("hooked_wrong")
    assert "hooked_wrong" not in sys.modules
