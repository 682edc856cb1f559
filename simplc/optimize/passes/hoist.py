"""Moves work that is the same in every iteration out of its loop.

Only the head of the body is examined, which always runs at least once, so nothing is computed that
was not before. That is enough to move what a C compiler will not: calls and inner loops, which may
never end. These move only past code that neither talks nor fails, so the change of order cannot
be seen. It runs after the solver, which reads a body more easily whole.
"""

from simplc.ir import walk
from simplc.ir.behaviour import Behaviour
from simplc.ir.nodes import Function, Instruction, Join, Loop, Var
from simplc.optimize.context import Context

_LARGEST = 200  # bounds the work on deeply nested loops


def run(function: Function, context: Context) -> bool:
    for block in reversed(list(walk.blocks(function.body))):
        instructions: list[Instruction] = []
        for node in block.instructions:
            if isinstance(node, Loop):
                instructions += _take_invariants(node, context)
            instructions.append(node)
        block.instructions = instructions
    return False


def _take_invariants(loop: Loop, context: Context) -> list[Instruction]:
    varying: set[Var] = set(loop.params)
    moved: list[Instruction] = []
    kept: list[Instruction] = []
    head = iter(loop.body.instructions)
    for node in head:
        alone = walk.block_of(node)
        if (isinstance(node, Join | Loop) and walk.is_larger(alone, _LARGEST)) or (
            context.summaries.within(alone) & Behaviour.EFFECTS
        ):
            kept += [node, *head]
        elif varying.isdisjoint(walk.free_variables(alone)):
            moved.append(node)
        else:
            kept.append(node)
            varying.update(node.results)
    loop.body.instructions = kept
    return moved
