"""A compilation does each stage once, and the transforms are verified."""

from collections import Counter
from pathlib import Path

import pytest
from conftest import ROOT

import simplc
from simplc import optimize, transforms
from simplc.base.source import Source, read
from simplc.driver.compilation import Compilation
from simplc.ir import walk
from simplc.ir.printer import format_program
from simplc.languages import LANGUAGES, language_of

LONG = """let main n =
  loop i = 0 and s = 1 in if i < n then recur (i + 1) (s * s + 1) else s end end
end"""


@pytest.fixture
def counts(monkeypatch):
    """How often each stage of SimpLang runs."""
    seen = Counter()

    def count(owner, name):
        stage = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *args: seen.update([name]) or stage(*args))

    for name in ("parse", "check", "lower"):
        count(LANGUAGES["simplang"].front_end, name)
    count(optimize, "optimize")
    return seen


@pytest.mark.parametrize(
    "words",
    ["3000000", "3 --native", "--call main 3000000", "--exe", "--explain", "--emit c --strict"],
)
def test_a_command_runs_each_stage_once(words, counts, simplc_here, own_cache):
    Path("p.sl").write_text(LONG)
    assert simplc_here("p.sl", *words.split())[0] == 0
    assert counts == {"parse": 1, "check": 1, "lower": 1, "optimize": 1}


def test_a_failed_stage_is_not_tried_again(counts):
    compilation = Compilation(Source("p.sl", "(" * 100_000), LANGUAGES["simplang"])
    for stage in ("tree", "ir", "optimised", "tree"):
        with pytest.raises(simplc.CompileError):
            getattr(compilation, stage)
    assert compilation.diagnostics[0].severity == "error"
    assert counts == {"parse": 1}


@pytest.mark.parametrize("path", sorted((ROOT / "examples").iterdir()), ids=lambda path: path.name)
def test_no_stage_changes_the_result_of_another(path):
    used, fresh = (Compilation(read(path), language_of(path.name)) for _ in range(2))
    used.format("c")
    used.for_interpreter(used.ir.entry.function)
    assert used.format("ast") == fresh.format("ast")
    assert format_program(used.ir) == format_program(fresh.ir)


def test_a_transform_that_breaks_the_ir_is_named(monkeypatch):
    def vandal(functions):
        copies = {name: walk.copy_function(each) for name, each in functions.items()}
        copies["main"].params.clear()
        return copies

    monkeypatch.setattr(transforms, "FOR_EXECUTABLE", [vandal])
    with pytest.raises(simplc.BuildError, match=f"after {__name__}, in main: .* outside its scope"):
        Compilation(Source("p.sl", LONG), LANGUAGES["simplang"]).format("c")
