"""Runs a program's entry, compiled or interpreted.

Compiled code runs in this process, as an extension, so that killing the command leaves nothing.
"""

from __future__ import annotations

import sys

from simplc.cli import console
from simplc.cli.arguments import parse_arguments
from simplc.embed import extensions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from simplc.cli.options import Options
    from simplc.recipe import Recipe


class RunError(Exception):
    """The program stopped. `place` is its source's name, with a line and a column if known."""

    def __init__(self, place: str, message: str) -> None:
        self.place = place
        self.message = message


def run(recipe: Recipe, options: Options) -> None:
    name = recipe.source.name
    try:
        result = (_interpret if options.action == "interpret" else _execute)(recipe, options)
    except OverflowError as error:
        position, _, message = str(error).removeprefix(f"{name}:").partition(": error: ")
        raise RunError(f"{name}:{position}", message) from None
    except RecursionError as error:
        raise RunError(name, str(error)) from None
    except TimeoutError:
        raise RunError(name, f"timed out after {options.timeout:g} s") from None
    if result is not None:
        sys.stdout.write(f"{result}\n")


def _execute(recipe: Recipe, options: Options) -> object:
    extension = extensions.find(recipe)
    if extension is None:
        from simplc.cli.building import building

        with building(recipe.source.name):
            extension = extensions.build(recipe)
    console.show(extension.warnings)
    _, entry = extension.bind(recipe.source.name, options.timeout, None)
    assert entry is not None
    names = [name for name, _ in entry._parameters]
    values = parse_arguments(options, names, entry._by_name)
    return entry(**dict(zip(names, values, strict=True))) if entry._by_name else entry(*values)


def _interpret(recipe: Recipe, options: Options) -> object:
    import gc

    from simplc.cli.actions import translate
    from simplc.ir.interpreter import Interpreter

    program = translate(recipe).program
    entry = program.entry
    assert entry is not None and entry.function is not None
    values = parse_arguments(options, [param.name for param in entry.params], entry.by_name)
    gc.disable()  # frames make no cycles, and walking millions of them would take most of the time
    results = Interpreter(program, sys.stdout.write).call(entry.function, values, options.timeout)
    return results[0] if results else None
