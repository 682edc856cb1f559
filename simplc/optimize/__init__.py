"""The optimiser: two lists of passes, each run on one function at a time, callees first.

`passes` rewrite the IR, and the other packages only analyse it. Some words are used throughout:

- A *closed form* computes a loop's results without running the loop.
- Its *guard* is a test at run time of all that it assumes. Inputs that fail the guard go to the
  *fallback*, a function that holds the original code. A strict guard therefore costs only speed.
- A *word* is one machine integer, which wraps. A *natural* value is one that is not negative.
- Code *talks* if it prints or reads. No closed form replaces such code.
- The *tails* of a body are the blocks that its branches lead to, outside inner loops and joins.
"""

from collections.abc import Sequence

from simplc.base.nesting import deep_recursion
from simplc.ir import call_graph, walk
from simplc.ir.nodes import Program
from simplc.ir.types import word
from simplc.optimize.budget import Budget, budget_of
from simplc.optimize.context import Context
from simplc.optimize.notes import Fault, Note, Optimisation
from simplc.optimize.pass_manager import Pass, run_passes
from simplc.optimize.passes import (
    accelerate,
    dead_code,
    exit_flags,
    hoist,
    idioms,
    inline,
    memoise,
    recursion,
    simplify,
    small_quotients,
    solve_loops,
)

__all__ = ["Fault", "Note", "Optimisation", "optimize"]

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
    recursion.run_if_complete,
    idioms.in_recursion,
    recursion.run,
    simplify.run,
    dead_code.run,
    solve_loops.run,
    simplify.run,
    dead_code.run,
    idioms.in_loops,
    simplify.run,
    dead_code.run,
]
"""These simplify a function, before its callers inline it."""

LATE_PASSES: list[Pass] = [accelerate.run, hoist.run, small_quotients.run, memoise.run]
"""These speed up what could not be solved, but make it harder for a caller to analyse."""

_LEAST_STEPS = 400_000
_STEPS_PER_INSTRUCTION = 400
_INSTRUCTIONS_IN_LEAST_STEPS = 3000  # a larger program gets more


@deep_recursion()
def optimize(program: Program, *, verify: bool = False, steps: int | None = None) -> Optimisation:
    """Rewrite `program` in place. With `verify`, check every pass, and let its faults be raised."""
    size = sum(walk.size(function.body) for function in program.functions.values())
    context = Context(program, verify)
    surplus = max(size - _INSTRUCTIONS_IN_LEAST_STEPS, 0)
    with budget_of(steps or _LEAST_STEPS + _STEPS_PER_INSTRUCTION * surplus) as budget:
        _sweep(PASSES, program, context, budget)
        if word().is_wide:  # there, what a failed guard leaves may be too long to run
            for name in [name for name, each in program.functions.items() if each.fallback]:
                run_passes([accelerate.run], name, context)
        _sweep(LATE_PASSES, program, context, budget)
    return context.notes.summary()


def _sweep(passes: Sequence[Pass], program: Program, context: Context, budget: Budget) -> None:
    functions = program.functions
    own = [name for name, function in functions.items() if not function.fallback]
    sizes = {name: walk.size(functions[name].body) for name in own}
    to_come = total = sum(sizes.values())
    shared_out = max(budget.left, 0) // 3  # by size; the rest goes to whichever needs it first
    for group in call_graph.components(functions, own):
        context.summaries.add(group)
        for name in filter(sizes.__contains__, group):
            to_come -= sizes[name]
            budget.reserved = shared_out * to_come // total
            run_passes(passes, name, context)
        context.summaries.add(group)
    groups = call_graph.components(functions, call_graph.roots(program))
    used = {name: functions[name] for group in groups for name in group}
    functions.clear()
    functions.update(used)
