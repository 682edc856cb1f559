"""Snapshots: each program in diagnostics/ has its messages beside it, as NAME.stderr.

Running this file writes them afresh. Read the difference before committing it.
"""

from pathlib import Path

import pytest

from simplc.base.diagnostics import CompileError
from simplc.base.rendering import render
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES, language_of

FOLDER = Path(__file__).parent / "diagnostics"
PROGRAMS = sorted(path for each in LANGUAGES.values() for path in FOLDER.rglob(f"*{each.suffix}"))


def messages(program):
    try:
        source = Source.from_bytes(program.name, program.read_bytes())
        return render(Compilation(source, language_of(program.name)).warnings)
    except CompileError as error:
        return render(error.diagnostics)


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.name)
def test_snapshot(program):
    expected = program.with_suffix(".stderr").read_text(encoding="utf-8")
    assert expected
    assert messages(program) == expected


def test_every_snapshot_has_its_program():
    assert sorted(FOLDER.rglob("*.stderr")) == sorted(p.with_suffix(".stderr") for p in PROGRAMS)


if __name__ == "__main__":
    for program in PROGRAMS:
        program.with_suffix(".stderr").write_text(messages(program), encoding="utf-8", newline="\n")
