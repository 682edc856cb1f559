"""What earlier releases stored still opens. The files in `released/` are never regenerated.

The C is what a release gave to cffi. The pickles are in protocol 0, as Latin-1.
"""

import io
import json
import pickle
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest
from conftest import python

import simplc
from simplc.backends.c import CSource
from simplc.native import extension
from simplc.native.toolchain import Toolchain

pytest.importorskip("numpy", minversion="2")

RELEASED = Path(__file__).with_name("released")


def stored(version, name):
    pickles = json.loads((RELEASED / f"pickles-{version}.json").read_text())
    return pickle.loads(pickles[name].encode("latin-1"))


def build(file, module):
    code = CSource((RELEASED / file).read_text(), (), False)
    built = extension.build(code, Toolchain(), module, native=False)
    Path(module + EXTENSION_SUFFIXES[0]).write_bytes(built)


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_pickled_programs_and_functions(version, capsys):
    program = stored(version, "program")
    assert (list(program), program(10)) == (["gap", "main"], 9)
    assert stored(version, "function")(9, 4) == 5
    assert stored(version, "map")([9, 8], 4).tolist() == [5, 4]
    assert stored(version, "procedure")(1) == (2,)
    assert stored(version, "simpl")(3) == 1.5
    stored(version, "top level")(n=6)
    assert capsys.readouterr().out == "7\n"


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_pickled_errors(version):
    error = stored(version, "compile error")
    [found] = error.diagnostics
    assert (type(error), type(found)) == (simplc.CompileError, simplc.Diagnostic)
    assert (found.line, found.column, found.notes[0].line, found.edits) == (2, 14, 1, ())
    assert str(error).startswith("<string>:2:14: error: `f` takes 2 arguments, but is given 1\n")
    assert type(stored(version, "build error")) is simplc.BuildError


@pytest.mark.parametrize(
    ("name", "arguments", "result"),
    [
        ("ufunc", (9, 4), 5),
        ("textbook", (9, 4), 5),
        ("textbook ufunc", (9, 4, 0), 5),
        ("big", (2**40,), 2**80 + 1),
        ("big function", (2**40,), 2**80),
        ("machine code", (9, 4), 13),
        ("machine code's main", (9, 4), 13),
        ("input", (9,), 109),
    ],
)
def test_what_version_0_2_first_pickled(name, arguments, result, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"100\n")))
    assert stored("0.2.0", name)(*arguments) == result


@pytest.mark.parametrize(("name", "format"), [("program", 1), ("top level", 1), ("big", 2)])
def test_a_program_is_pickled_again_as_the_release_would_read_it(name, format):
    pickles = json.loads((RELEASED / "pickles-0.2.0.json").read_text())
    assert f"restore\np0\n(I{format}\n" in pickles[name]
    assert pickle.dumps(stored("0.2.0", name), 0).decode("latin-1") == pickles[name]


def test_an_extension_of_interface_1(folder):
    build("interface_1.c", "old")
    script = r"""if 1:
        import inspect, pickle, old
        area = pickle.loads(b"csimplc._runtime\nimport_function\n(Vold\nVarea\ntR.")
        print(area is old.area, area(6, 7), inspect.signature(area), old.__call__(1_000_000))
        print(area.map([1, 2], 3), pickle.loads(pickle.dumps(area.ufunc)).reduce([2, 3, 4]))
        try:
            old.main(-1)
        except RecursionError as error:
            print(error)"""
    assert python(script, env={"SIMPLC_STACK_SIZE": "128M"}).splitlines() == [
        "True 42 (width: int, height: int) -> int 1000000",
        "[3 6] 24",
        "stack overflow: the recursion needs more than 128 MiB",
    ]


def test_an_extension_of_interface_2_locates_an_overflow(folder):
    build("interface_2_tally.c", "tally")
    script = r"""if 1:
        import inspect, pickle, tally
        main = pickle.loads(b"csimplc._runtime\nimport_function\n(Vtally\nVmain\ntR.")
        print(main(9, 4), *inspect.signature(main).parameters)
        print(main.map([9, 8], 4), pickle.loads(pickle.dumps(main.ufunc))([9, 8], 4, 0))
        try:
            main(2**62, 1)
        except OverflowError as error:
            print(error)"""
    assert python(script).splitlines() == [
        "14 x1 x2 x0",
        "[14 12] [14 12]",
        "tally.loop:2:11: error: overflow: `x0` would pass 9223372036854775807 "
        "(the limit without --big) in `scaled`",
        "  2 |   x0 := a * b",
        "    |           ^",
        "tally.loop:4:7: note: called at the top level",
        "  4 | x0 := scaled(x1, 2) - x2",
        "    |       ^^^^^^",
    ]


def test_an_extension_of_interface_2_locates_a_stack_overflow(folder):
    build("interface_2_sinking.c", "sinking")
    script = """if 1:
        import sinking
        try:
            sinking.start(5)
        except RecursionError as error:
            print(error)"""
    assert python(script, env={"SIMPLC_STACK_SIZE": "16M"}).splitlines() == [
        "5",
        "stack overflow: the recursion needs more than 16 MiB",
        "sinking.loop:1:20: note: stopped in `sink`",
        "  1 | def sink n (inc n; sink n; println n)",
        "    |                    ^^^^",
        "  help: the calls go round `sink` -> `sink`; "
        "see that they come to a case that does not recurse",
        "sinking.loop:2:25: note: called in `start`",
        "  2 | def start n (println n; sink n)",
        "    |                         ^^^^",
    ]
