"""The optimiser. It takes one function at a time, callees first, through the list of passes."""

from collections.abc import Callable

from simplc.ir import call_graph
from simplc.ir.nodes import Function, Program
from simplc.ir.verifier import InvalidIR, verify_function
from simplc.nesting import deep_recursion
from simplc.optimize import (
    dead_code,
    exit_flags,
    hoist,
    inline,
    memoise,
    recursion,
    simplify,
    skip_runs,
    solve_loops,
    unwind,
)
from simplc.optimize.context import Context
from simplc.optimize.notes import Note

__all__ = ["Note", "optimize"]

Pass = Callable[[Function, Context], bool]
"""Rewrites a function in place, and says whether there is anything new for other passes to see."""

PASSES: list[Pass] = [
    inline.run,
    simplify.run,
    dead_code.run,
    exit_flags.run,
    simplify.run,
    dead_code.run,
    solve_loops.run,
    simplify.run,
    dead_code.run,
    recursion.run,
    unwind.run,
    simplify.run,
    dead_code.run,
    solve_loops.run,
    skip_runs.run,
    simplify.run,
    dead_code.run,
    hoist.run,
    memoise.run,
]


@deep_recursion()
def optimize(program: Program, *, verify: bool = False) -> list[Note]:
    """Rewrite `program` in place. With `verify`, check the IR after every pass."""
    context = Context(program)
    functions = program.functions
    for group in call_graph.components(functions, list(functions)):
        context.summarise(group)
        for name in group:
            _run_passes(functions[name], context, verify)
        context.summarise(group)
    used = call_graph.components(functions, call_graph.roots(program))
    program.functions = {name: functions[name] for group in used for name in group}
    return context.notes.notes()


def _run_passes(function: Function, context: Context, verify: bool) -> None:
    up_to_date: set[Pass] = set()  # these have seen the function as it is now
    for run in PASSES:
        if run in up_to_date:
            continue
        if run(function, context):
            up_to_date.clear()
        up_to_date.add(run)
        if verify:
            try:
                verify_function(function, context.functions)
            except InvalidIR as fault:
                raise InvalidIR(f"after {run.__module__}, {fault}") from None
