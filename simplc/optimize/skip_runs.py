"""Speeds up loops that have no closed form as a whole, but subtract repeatedly along one path.

Subtractive Euclid is the model: each of its two paths is taken many times in a row. At the end of
such a path, a division says how many more times it is sure to be taken, and those are skipped. A
short run is quicker to walk, so the division is done only if the path still holds a few steps on.
It runs after `solve_loops`, on the loops that remain.
"""

from dataclasses import replace

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.nodes import Block, Branch, Function, Join, Loop, Repeat, Yield
from simplc.optimize.algebra.meanings import Surroundings, Unsolved
from simplc.optimize.algebra.rewriting import simplify
from simplc.optimize.algebra.rules import all_of
from simplc.optimize.algebra.terms import ONE, TooComplex, args_of, subterms
from simplc.optimize.context import Context
from simplc.optimize.recurrences.recurrence import Recurrence, read_loop
from simplc.optimize.recurrences.solver import Solver

_MOST_PATHS = 6
_SHORT_RUN = 3


def run(function: Function, context: Context) -> bool:
    loops = [node for node in walk.instructions(function.body) if isinstance(node, Loop)]
    surroundings = None
    changed = False
    for loop in loops:
        ends = [block for block in walk.tails(loop.body) if isinstance(block.exit, Repeat)]
        if 2 <= len(ends) <= _MOST_PATHS and not loop.brief and not _was_skipped(ends):
            surroundings = surroundings or Surroundings(function, context.functions)
            if sum(_skip(loop, end, surroundings) for end in ends):
                outcome = "kept, but runs of repeated subtraction are skipped by division"
                context.notes.improved(loop.origin, function, outcome)
                changed = True
    return changed


def _was_skipped(ends: list[Block]) -> bool:
    """An inlined loop has been through this pass before."""
    return any(isinstance(node, Join) for end in ends for node in end.instructions[-1:])


def _only_strides(recurrence: Recurrence) -> bool:
    """Whether each variable moves by a fixed amount, and one by more than 1."""
    strides = {v: step - v for v, step in recurrence.step.items() if step != v}
    fixed = not any(stride.mentions(strides.keys()) for stride in strides.values())
    return fixed and not set(strides.values()) <= {ONE, -ONE}


def _skip(loop: Loop, end: Block, surroundings: Surroundings) -> bool:
    values = list(walk.operands(end.exit))
    builder = Builder()
    lowering = surroundings.lowering(builder)
    try:
        path = set(walk.path_to(end, loop.body))
        recurrence = read_loop(replace(loop, args=values), path, surroundings)
        if recurrence.assumptions or not _only_strides(recurrence):
            return False
        solver = Solver(replace(recurrence, continues=simplify(recurrence.continues)))
        solver.solve(must_end=False)
        if not any(args_of(part, op.UDIV) for part in subterms(solver.count)):
            return False
        is_long = solver.d.at(solver.d.continues, _SHORT_RUN)
        test = lowering.value(all_of([is_long, solver.guard_for(solver.count)]))
        state = solver.state_after(solver.count)
        builder.open()
        skipped = builder.close(Yield([lowering.value(state[v]) for v in recurrence.step]))
    except (Unsolved, TooComplex):
        return False
    choice = builder.close(Branch(test, skipped, Block([], Yield(values))))
    join = Join([param.twin() for param in loop.params], choice)
    end.instructions.append(join)
    end.exit = Repeat(list(join.results))
    return True
