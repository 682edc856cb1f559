"""Replaces with arithmetic the small branches that a pseudo-random recurrence decides.

No processor can predict such a branch, so computing both arms is faster, but a C compiler cannot
tell it from any other. The recurrence already keeps its loop from being vectorised.
"""

from dataclasses import replace

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.counted_loops import is_small_and_innermost
from simplc.ir.nodes import Apply, Block, Branch, Const, Function, Loop, Repeat, Value
from simplc.ir.types import Type

_SMALLEST_SCRAMBLER = 2**24
_FAIREST_THRESHOLDS = range(-7 * 2**60, 7 * 2**60)
_LARGEST_ARMS = 20
_COMPARISONS = (op.LT, op.LE)
_CHEAP = (*_COMPARISONS, op.EQ, op.NE, op.ADD, op.SUB, op.MUL, op.NEG, op.AND, op.OR, op.XOR)


def without_random_branches(function: Function) -> Function:
    """An equivalent function. The one given is not changed."""
    if not any(isinstance(n, Apply) and _scrambles(n) for n in walk.instructions(function.body)):
        return function
    body = walk.copy(function.body, {})
    for node in list(walk.instructions(body)):
        if isinstance(node, Loop) and is_small_and_innermost(node):
            conditions = _random_conditions(node)
            for block in reversed(list(walk.blocks(node.body))):
                if isinstance(block.exit, Branch) and block.exit.condition in conditions:
                    _merge_arms(block, block.exit)
    return replace(function, body=body)


def _scrambles(node: Apply) -> bool:
    constants = (int(arg.value) for arg in node.args if isinstance(arg, Const))
    return node.operation is op.MUL and any(abs(c) >= _SMALLEST_SCRAMBLER for c in constants)


def _random_conditions(loop: Loop) -> set[Value]:
    applies = [node for node in walk.instructions(loop.body) if isinstance(node, Apply)]
    repeats = [tail.exit for tail in walk.tails(loop.body) if isinstance(tail.exit, Repeat)]
    random: set[Value] = set()
    for index, param in enumerate(loop.params):
        derived: set[Value] = {param}
        scrambled: set[Value] = set()
        for node in applies:
            if not derived.isdisjoint(node.args) and node.operation not in _COMPARISONS:
                derived.update(node.results)
                if _scrambles(node) or not scrambled.isdisjoint(node.args):
                    scrambled.update(node.results)
        if any(repeat.values[index] in scrambled for repeat in repeats):
            random |= derived
    return {
        node.results[0]
        for node in applies
        if node.operation in _COMPARISONS
        and all(
            int(arg.value) in _FAIREST_THRESHOLDS if isinstance(arg, Const) else arg in random
            for arg in node.args
        )
    }


def _merge_arms(block: Block, branch: Branch) -> None:
    then, otherwise = branch.then.exit, branch.otherwise.exit
    if (
        isinstance(then, Branch)
        or isinstance(otherwise, Branch)
        or type(then) is not type(otherwise)
    ):
        return
    work = [*branch.then.instructions, *branch.otherwise.instructions]
    if len(work) > _LARGEST_ARMS or any(value.type is not Type.INT for value in then.values):
        return
    if not all(isinstance(node, Apply) and node.operation in _CHEAP for node in work):
        return
    code = Builder()
    code.extend([*block.instructions, *work])
    mask = code.apply(op.NEG, branch.condition, name="mask")
    values: list[Value] = []
    for chosen, other in zip(then.values, otherwise.values, strict=True):
        if chosen != other:
            difference = code.apply(op.AND, code.apply(op.XOR, chosen, other), mask)
            other = code.apply(op.XOR, other, difference)
        values.append(other)
    merged = code.close(type(then)(values))
    block.instructions, block.exit = merged.instructions, merged.exit
