"""Extensions from `--ext` go on working: in later releases, and in frozen applications."""

import ast
import re
import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import pytest
from conftest import ROOT, command, python, run

from simplc.backends.c import CSource
from simplc.native import extension
from simplc.native.toolchain import Toolchain


def test_an_extension_of_interface_1_still_opens(folder):
    """The C is what version 0.1.0 gave to cffi, so it is never regenerated."""
    pytest.importorskip("numpy", minversion="2")
    code = CSource((ROOT / "tests/embed/released/interface_1.c").read_text(), (), False)
    built = extension.build(code, Toolchain(), "old", native=False)
    Path("old" + EXTENSION_SUFFIXES[0]).write_bytes(built)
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


def test_the_stubs_name_all_that_is_imported_from_c():
    """PyInstaller cannot see into an extension, and reads the stub beside it instead."""
    tree = ast.parse((ROOT / "simplc/_runtime.pyi").read_text())
    named = {
        alias.name for node in tree.body if isinstance(node, ast.Import) for alias in node.names
    }
    code = "".join(path.read_text() for path in ROOT.glob("csrc/runtime/*.c"))
    assert {"_cffi_backend", *re.findall(r'"(simplc\.embed\.\w+)"', code)} == named


@pytest.mark.long
def test_a_frozen_application(folder, tmp_path):
    pytest.importorskip("PyInstaller")
    Path("shapes.sl").write_text("let area width height = width * height end")
    Path("app.py").write_text(
        "import inspect, shapes\n"
        "print(shapes.area(6, 7), *shapes.area.map([1, 2], 3), inspect.signature(shapes.area))"
    )
    assert command("shapes.sl", "--ext").returncode == 0
    slow = [f"--exclude-module={name}" for name in ("numpy", "setuptools")]
    options = {"env": {"PYINSTALLER_CONFIG_DIR": tmp_path}}
    done = run(sys.executable, "-m", "PyInstaller", *slow, "app.py", **options)
    assert done.returncode == 0, done.stderr
    done = run("dist/app/app", env={"PYTHONPATH": ""})
    assert done.stdout == "42 3 6 (width: int, height: int) -> int\n", done.stderr
