"""The compiler's packages import only those below them, as docs/architecture.md says."""

import ast
from functools import cache
from graphlib import TopologicalSorter

import pytest
from conftest import ROOT

PACKAGE = ROOT / "simplc"
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
# Any package may import the single modules beside them, such as `source` and `records`.
BASICS = {f"simplc.{path.stem}" for path in PACKAGE.glob("[!_]*.py")}
STAGES = {"simplc.pipeline", "simplc.recipe", "simplc.translation", "simplc.driver.unbounded"}
ANALYSIS = "ir optimize.budget"
MAY_IMPORT = {
    "ir": "",
    "languages": "ir",
    "optimize": "ir",
    "optimize.algebra": ANALYSIS,
    "optimize.prover": ANALYSIS,
    "optimize.recurrences": f"{ANALYSIS} optimize.algebra",
    "optimize.invariants": f"{ANALYSIS} optimize.algebra optimize.prover optimize.context",
    "emit": "ir",
    "native": "emit",
    "machine": "ir languages emit",
    "generation": "ir languages",
    "marking": "ir languages machine generation native.publish",
    "embed": "ir languages machine native pipeline recipe translation unbounded",
}


def is_within(module, *packages):
    return any(f"{module}.".startswith(f"simplc.{package}.") for package in packages)


@cache
def imports(module):
    """Also those that are made inside a function, or only for the type checker."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_bytes())):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
            found |= {name if name in FILES else node.module for name in names}
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "import_safely":
            found.add(getattr(node.args[0], "value", ""))
    return found & FILES.keys()


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_its_lower_layers(package):
    """So none imports `simplc` itself, which imports `embed`."""
    modules = [module for module in FILES if is_within(module, package)]
    assert modules
    assert not [
        (module, imported)
        for module in modules
        for imported in imports(module) - (BASICS - STAGES)
        if not is_within(imported, package, *MAY_IMPORT[package].split())
    ]


@pytest.mark.parametrize(
    "package", ["ir", "optimize", "emit", "native", "machine", "generation", "marking"]
)
def test_no_modules_import_one_another_in_a_circle(package):
    graph = {module: imports(module) for module in FILES if is_within(module, package)}
    assert set(TopologicalSorter(graph).static_order()) >= graph.keys()  # or it raises CycleError
