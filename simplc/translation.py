"""The first stage, source -> IR, which is all that checking and interpreting need to import."""

from contextlib import AbstractContextManager, nullcontext

from simplc.base.diagnostics import CompileError, Diagnostic
from simplc.ir import call_graph
from simplc.ir.nodes import Program
from simplc.languages.wording import did_you_mean
from simplc.recipe import Recipe


def word_for(big: bool) -> AbstractContextManager[None]:
    """Within this a front end reads numbers that are as large as the run allows."""
    if not big:
        return nullcontext()
    from simplc.driver.unbounded import widest_word

    return widest_word()


def lower(recipe: Recipe) -> tuple[Program, list[Diagnostic]]:
    """The unoptimised program, and its warnings. Raises CompileError if it is wrong."""
    with word_for(recipe.big):
        program, warnings = recipe.language.translate(recipe.source, strict=recipe.strict)
    program.text = recipe.source.text
    if recipe.entry_only:
        if program.entry is None:
            raise CompileError([*warnings, _missing_entry(recipe.source.name, program)])
        _keep_only_entry(program)
    return program, warnings


def _keep_only_entry(program: Program) -> None:
    program.exports = {}
    groups = call_graph.components(program.functions, call_graph.roots(program))
    reached = {name for group in groups for name in group}
    program.functions = {name: f for name, f in program.functions.items() if name in reached}


def _missing_entry(name: str, program: Program) -> Diagnostic:
    help = did_you_mean("main", program.exports) or (
        "define one, such as `let main n = ... end`, or call the others through `simplc.load`"
    )
    return Diagnostic("error", "there is no function `main` to run", name, help=help)
