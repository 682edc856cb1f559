"""`--check`, and the start of any run that is not cached. It imports only the front end."""

from simplc.base.diagnostics import Diagnostic
from simplc.cli import console
from simplc.ir.nodes import Program
from simplc.recipe import Recipe
from simplc.translation import lower


def check(recipe: Recipe) -> tuple[Program, list[Diagnostic]]:
    """Shows the warnings. Raises CompileError."""
    program, warnings = lower(recipe)
    console.show(warnings)
    return program, warnings
