"""Runs compiled code as an extension of this process, so that killing it leaves nothing."""

from __future__ import annotations

import sys

from simplc.cli import console, stopping
from simplc.cli.arguments import parse_arguments
from simplc.embed import extensions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from simplc.base.diagnostics import Diagnostic
    from simplc.cli.options import Options
    from simplc.cli.targets import Target
    from simplc.embed.extensions import Extension
    from simplc.recipe import Recipe

NO_RUNTIME = (
    "simplc's runtime extension is not installed\n"
    "  help: --exe and a plain run do not need it, and on Windows there is none\n"
    "  help: in a clone, run scripts/setup.sh"
)


def has_runtime() -> bool:
    try:
        __import__("simplc._runtime")
        __import__("_cffi_backend")
    except ImportError:
        return False
    return True


def find(recipe: Recipe) -> Extension | None:
    return extensions.find(recipe) if has_runtime() else None


def build(recipe: Recipe, shown: list[Diagnostic]) -> Extension:
    from simplc.cli.building import building

    with building(recipe.source.name):
        extension = extensions.build(recipe)
    console.show([warning for warning in extension.warnings if warning not in shown])
    return extension


def run_entry(extension: Extension, recipe: Recipe, options: Options) -> None:
    _, entry = extension.bind(recipe.source.name, options.timeout, None)
    assert entry is not None
    names = [name for name, _ in entry._parameters]
    values = parse_arguments(options, names, entry._by_name)
    try:
        named = dict(zip(names, values, strict=True))
        result = entry(**named) if entry._by_name else entry(*values)
    except stopping.CAUSES as cause:
        raise stopping.explain(cause, recipe.source, options.timeout) from None
    if result is not None:
        sys.stdout.write(f"{result}\n")


def run_function(extension: Extension, target: Target, recipe: Recipe, options: Options) -> None:
    functions, _ = extension.bind(recipe.source.name, options.timeout, None)
    try:
        result = functions[str(options.call)](*target.args)
    except stopping.CAUSES as cause:
        raise stopping.explain(cause, recipe.source, options.timeout) from None
    sys.stdout.write(target.format(result if isinstance(result, tuple) else [result]))
