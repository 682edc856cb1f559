"""Extensions from `--ext` work in frozen applications."""

import ast
import re
import sys
from pathlib import Path

import pytest
from conftest import ROOT, command, run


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
