"""Speeds up loops that have no closed form as a whole, but subtract repeatedly along one path.

Subtractive Euclid is the model: each of its two paths is taken many times in a row. At the end of
such a path, a division says how many more times it is sure to be taken, and those are skipped. A
short run is quicker to walk, so the division is done only if the path still holds a few steps on.
It runs after `solve_loops`, on the loops that remain.
"""

from dataclasses import replace
from functools import partial

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.nodes import Block, Function, Join, Loop, Repeat, Yield
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.reading import Surroundings
from simplc.optimize.algebra.rewriting import simplify, substitute
from simplc.optimize.algebra.terms import ONE, Term, args_of, subterms
from simplc.optimize.budget import Unsolved, attempt
from simplc.optimize.context import Context
from simplc.optimize.recurrences.recurrence import Progress, read_loop
from simplc.optimize.recurrences.solver import Solver

_MOST_PATHS = 6
_SHORT_RUN = 3
_STEPS_FOR_A_PATH = 15_000


def run(function: Function, context: Context) -> bool:
    loops = [node for node in walk.instructions(function.body) if isinstance(node, Loop)]
    surroundings = None
    changed = False
    for loop in loops:
        ends = [block for block in walk.tails(loop.body) if isinstance(block.exit, Repeat)]
        if 2 <= len(ends) <= _MOST_PATHS and not loop.brief:
            surroundings = surroundings or Surroundings(function, context.functions)
            for end in ends:
                if skip := attempt(partial(_skip, loop, end, surroundings), _STEPS_FOR_A_PATH):
                    join = Join([param.twin() for param in loop.params], skip)
                    end.instructions.append(join)
                    end.exit = Repeat(list(join.results))
                    outcome = "kept, but runs of repeated subtraction are skipped by division"
                    context.notes.improved(loop.origin, function, outcome)
                    changed = True
    return changed


def _skip(loop: Loop, end: Block, surroundings: Surroundings) -> Block:
    """A block that yields the values with which to repeat, in place of those at `end`."""
    values = list(walk.operands(end.exit))
    path = set(walk.path_to(end, loop.body))
    recurrence = read_loop(replace(loop, args=values), path, surroundings).unconditional()
    strides = {v: step - v for v, step in recurrence.step.items() if step != v}
    if any(stride.mentions(strides.keys()) for stride in strides.values()):
        raise Unsolved("its variables do not move by fixed amounts")
    if set(strides.values()) <= {ONE, -ONE}:
        raise Unsolved("it only counts")
    recurrence = replace(recurrence, continues=simplify(recurrence.continues))
    soon = {v: v + _SHORT_RUN * stride for v, stride in strides.items()}

    def is_worthwhile(reached: Progress) -> Term:
        if not any(args_of(part, op.UDIV) for part in subterms(reached.count)):
            raise Unsolved("it does not subtract repeatedly")
        return substitute(substitute(recurrence.continues, soon), recurrence.start)

    progress = Solver(Conditional(recurrence, []), must_end=False).complete().progress()
    lowering = surroundings.lowering()
    choice = lowering.guarded(
        progress.provided_that(is_worthwhile),
        lambda reached, inside: [inside.value(reached.state[v]) for v in recurrence.step],
        lambda _: Block([], Yield(values)),
    )
    return lowering.close(choice)
