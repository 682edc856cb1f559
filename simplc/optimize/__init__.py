"""The optimiser. It takes one function at a time, callees first, through the list of passes."""

from collections.abc import Callable

from simplc.ir import call_graph
from simplc.ir.nodes import Function, Program
from simplc.ir.verifier import InvalidIR, verify_function
from simplc.nesting import deep_recursion
from simplc.optimize.context import Context
from simplc.optimize.dead_code import remove_dead_code
from simplc.optimize.hoist import hoist
from simplc.optimize.inline import inline
from simplc.optimize.memoise import memoise
from simplc.optimize.notes import Note
from simplc.optimize.recursion import recursion_to_loop
from simplc.optimize.simplify import simplify
from simplc.optimize.skip_runs import skip_runs
from simplc.optimize.solve_loops import solve_loops
from simplc.optimize.unwind import unwind_recursion

__all__ = ["Note", "optimize"]

Pass = Callable[[Function, Context], bool]
"""Rewrites a function in place, and says whether there is anything new for other passes to see."""

PASSES: list[Pass] = [
    inline,
    simplify,
    remove_dead_code,
    solve_loops,
    simplify,
    remove_dead_code,
    recursion_to_loop,
    unwind_recursion,
    simplify,
    remove_dead_code,
    solve_loops,
    skip_runs,
    simplify,
    remove_dead_code,
    hoist,
    memoise,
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
                raise InvalidIR(f"after {run.__name__}, {fault}") from None
