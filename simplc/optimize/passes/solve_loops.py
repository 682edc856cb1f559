"""Replaces loops by their closed forms, inner loops first.

A solved loop becomes: compute the variables as they are in the last iteration, then run the body
once with its repeating paths cut off. So whatever the loop does on its way out stays as written.
The skipped iterations have no effect, since a loop is not solved if it may talk before it has
decided to leave. That counts the arms which the guard rules out, as the fallback runs them too.

All else that `recurrences` assumes, such as that the loop ends and that no check fails, is in the
guard. The other inputs go to the original loop, which is moved to a fallback function to keep the
fast path small. An enclosing loop may be solved in turn, by taking on that guard.
"""

from functools import partial

from simplc.ir import walk
from simplc.ir.behaviour import Behaviour
from simplc.ir.nodes import Block, Function, Instruction, Join, Loop, Repeat, Value, Yield
from simplc.ir.types import word
from simplc.optimize.algebra.describing import describe_guard, names_in
from simplc.optimize.algebra.lowering import Lowering
from simplc.optimize.algebra.reading import Environment
from simplc.optimize.algebra.rules import ult
from simplc.optimize.algebra.terms import FALSE, Symbol, Term
from simplc.optimize.budget import GaveUp, Unsolved
from simplc.optimize.context import Context
from simplc.optimize.passes.fixed_points import leave_when_settled
from simplc.optimize.recurrences.logarithmic import LinearSystem, farthest_state
from simplc.optimize.recurrences.recurrence import Progress, read_loop
from simplc.optimize.recurrences.solver import Solver


def run(function: Function, context: Context) -> bool:
    if not walk.loops(function.body):
        return False
    environment = Environment(function, context.functions)
    changed = False
    for block in reversed(list(walk.blocks(function.body))):
        instructions: list[Instruction] = []
        for node in block.instructions:
            solved = isinstance(node, Loop) and _solve(node, function, environment, context)
            instructions += solved or [node]
            changed |= bool(solved)
        block.instructions = instructions
    return changed


def _solve(
    loop: Loop, function: Function, environment: Environment, context: Context
) -> list[Instruction]:
    if not walk.repeats(loop.body) or (loop.brief and loop.origin is None):
        return []  # one for `simplify` to remove, or part of an earlier solution
    solution = context.attempt_on(loop, partial(_last_state, loop, function, environment, context))
    if isinstance(solution, GaveUp):
        context.notes.left_alone(loop.origin, function, solution.reason)
        return []
    state, outcome = solution
    context.notes.improved(loop.origin, function, outcome)
    context.effects.passing += walk.instructions(walk.until_exit(loop, []))
    return [Join(loop.params, state), Join(loop.results, walk.cut_repeats(loop.body))]


def _last_state(
    loop: Loop, function: Function, environment: Environment, context: Context
) -> tuple[Block, str]:
    """A block that yields the variables as they are in the last iteration, and a note of how."""
    if not walk.tails_reaching(Yield, loop.body):
        raise Unsolved("it never ends")
    body, summaries = walk.until_exit(loop, loop.params), context.summaries
    # The function's summary spares most nests of loops a walk at each level.
    if summaries[function.name].behaviour & Behaviour.TALKS and summaries.talks(body):
        raise Unsolved(f"it {summaries.within(body).talk}")
    solver = Solver(read_loop(loop, walk.tails_reaching(Repeat, loop.body), environment))
    loop.brief |= solver.is_brief
    system = None if solver.is_complete else solver.linear_system()
    progress, methods = solver.progress(), ", ".join(solver.methods) or "a linear closed form"
    if system:
        progress = progress.provided_that(lambda reached: _is_long_enough(system, reached.count))
        methods = "a matrix power in logarithmic time"

    def values(reached: Progress, lowering: Lowering) -> list[Value]:
        known, start = reached.state, reached.recurrence.start
        powered = system.emit(lowering, start, reached.count) if system else {}
        return [lowering.value(known[v], v.name) if v in known else powered[v] for v in start]

    def fall_back(lowering: Lowering) -> Block:
        args = loop.args
        if solver.is_complete and Behaviour.FAILS in summaries.within(body):
            # Skip the iterations that cannot overflow. The loop then meets and locates the error.
            safe = Symbol("safe", (0, word().max))
            args = farthest_state(lowering, safe, solver.progress(safe))
        rest = Loop([p.twin() for p in loop.params], loop.params, args, body, loop.origin)
        # A copy, since `body` shares its code with the loop.
        original = walk.copy(lowering.close(Yield(list(lowering.builder.add(rest)))), {})
        copied = original.instructions[-1]
        assert isinstance(copied, Loop)
        if not word().is_wide:  # else `accelerate` does that, once it has read the loop
            leave_when_settled(copied, context)
        return context.outline(original, f"{function.name}.loop", fallback=True)

    lowering = environment.lowering()
    names = names_in(function, environment.variables)
    outcome = f"solved: {methods}{progress.describe(partial(describe_guard, names=names))}"
    return lowering.close(lowering.guarded(progress, values, fall_back)), outcome


def _is_long_enough(system: LinearSystem, count: Term) -> Term:
    if (is_long := ult(min(system.break_even, word().half), count)) == FALSE:
        raise Unsolved("it is too short to gain from a matrix power")
    return is_long
