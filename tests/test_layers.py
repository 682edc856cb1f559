"""Every module imports only the layers below it, as docs/architecture.md says."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter

import pytest
from conftest import ROOT

from simplc.languages import LANGUAGES

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in [*(ROOT / "simplc").rglob("*.py"), *(ROOT / "playground").glob("*.py")]
}
FRONT_ENDS = ("simplang", "simpl", "loop", "while_", "sbc")
ANALYSIS = "ir optimize.budget"
# A tool may read the IR and a language's data, but it runs no stage and no back end itself.
TOOL = "driver ir languages= native"
# Besides itself and `base`. A name with `=` is that module alone, without those within it.
MAY_IMPORT = {
    "base": "",
    "diagnostics": "",
    "ir": "",
    "languages": "ir",
    **{f"languages.{name}": "ir languages" for name in FRONT_ENDS},
    "optimize": "ir",
    "optimize.algebra": ANALYSIS,
    "optimize.prover": ANALYSIS,
    "optimize.recurrences": f"{ANALYSIS} optimize.algebra",
    "optimize.invariants": f"{ANALYSIS} optimize.algebra optimize.prover optimize.context",
    "transforms": "ir",
    "backends": "",
    "backends.c": "ir transforms.polls",
    "backends.python": "ir",
    "backends.sbc": "ir",
    "native": "backends.c",
    "driver": "ir languages optimize= transforms backends native",
    "generation": "ir languages",
    "formatting": f"{TOOL} languages",
    "highlighting": "languages= languages.colouring",
    "embed": TOOL,
    "lsp": f"{TOOL} languages formatting simplc=",
    "marking": f"{TOOL} generation simplc=",
    "notebook": f"{TOOL} languages.wording embed",
    "cli": f"{TOOL} languages.session languages.pieces embed formatting lsp simplc=",
    "freezing": "simplc=",
    "__main__": "cli",
    "simplc=": "embed native=",
    "playground": f"{TOOL} languages.colouring formatting simplc=",
}


def is_within(module, layer):
    name = layer if layer.startswith(("simplc", "playground")) else f"simplc.{layer}"
    return module == name[:-1] if name.endswith("=") else f"{module}.".startswith(f"{name}.")


def layer_of(module):
    """The most specific one. There must be one, so a new package has to be given its place."""
    return max((layer for layer in MAY_IMPORT if is_within(module, layer)), key=len)


@cache
def tree_of(module):
    return ast.parse(FILES[module].read_bytes())


@cache
def imports(module, at_run_time=False):
    """Also those that are made inside a function, or by name."""
    found, pending = set(), [tree_of(module)]
    for node in pending:
        if at_run_time and isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            continue
        pending += ast.iter_child_nodes(node)
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in FILES else node.module for name in names}
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "import_safely":
            found.add(getattr(node.args[0], "value", ""))
    return found & FILES.keys()


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    modules = [module for module in FILES if layer_of(module) == layer]
    assert modules
    assert not [
        (module, imported)
        for module in modules
        for imported in imports(module)
        if not any(
            is_within(imported, each) for each in [layer, "base", *MAY_IMPORT[layer].split()]
        )
    ]


def test_no_modules_import_one_another_in_a_circle():
    graph = {module: imports(module, at_run_time=True) for module in FILES}
    assert set(TopologicalSorter(graph).static_order()) >= graph.keys()  # or it raises CycleError


def test_a_front_end_is_imported_by_no_other_nor_by_what_they_share():
    for module in FILES:
        used = {layer_of(each) for each in imports(module)} - {layer_of(module)}
        used = {layer.partition(".")[2] for layer in used if layer.startswith("languages.")}
        if layer_of(module) == "languages.while_":
            assert used <= {"loop"}  # of which it is an extension
        elif is_within(module, "generation"):
            assert used <= {"simplang"}  # in which it writes
        else:
            assert not used, module


def callers_of(name):
    return {
        module
        for module in FILES
        for node in ast.walk(tree_of(module))
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] == name
    }


def test_the_driver_alone_orders_the_stages_and_chooses_the_engine():
    assert callers_of("optimize") == {"simplc.driver.compilation"}
    assert callers_of("check_core") == {"simplc.driver.compilation"}
    for engine in ("Native", "Executable", "Trial"):
        assert callers_of(engine) == {"simplc.driver.choice"}
    assert callers_of("Interpreter") <= {"simplc.driver.interpreted", "simplc.driver.unbounded"}


def test_nothing_outside_the_languages_tests_for_one_by_name():
    names = "|".join(LANGUAGES)
    test = re.compile(
        rf"""language(\.name)? (==|!=|in|is|is not) \(?(LANGUAGES\[)?["']({names})["']"""
    )
    outside = [module for module in FILES if not is_within(module, "languages")]
    assert test.search('language.name == "loop"')
    assert not [module for module in outside if test.search(FILES[module].read_text("utf-8"))]
