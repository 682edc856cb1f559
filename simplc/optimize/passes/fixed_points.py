"""Leaves a counted loop as soon as an iteration changes nothing but its counter.

If the body does not read the counter, each later iteration starts from the same values, so it does
the same: it cannot fail, since this one did not, and it does not talk, since none does. The count
is sure to run out, and the loop then leaves with these very values.

That is how LOOP imitates `while`: a large bound, and a body that does nothing once it is done.
It is no pass of its own: `accelerate` and `solve_loops` apply it to the loops that they keep.
"""

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.counted_loops import Counter, find_counter
from simplc.ir.nodes import Apply, Block, Branch, Const, Loop, Value
from simplc.ir.types import Type, word
from simplc.optimize.context import Context

_POLYNOMIAL = (op.ADD, op.SUB, op.MUL, op.NEG)


def leave_when_settled(loop: Loop, context: Context) -> bool:
    """Says whether it changed the loop."""
    counter = find_counter(loop)
    if counter is None or loop.brief:
        return False
    last = _last_count(counter)
    if last is None or not _may_settle(loop, counter):
        return False
    if context.summaries.talks(counter.going_on) or not _is_worth_watching(loop, context):
        return False
    count, leaving = loop.params[counter.index], counter.leaving
    for tail in walk.repeating_tails(counter.going_on):
        code = Builder()
        changed: Value = Const(0)
        for param, value in zip(loop.params, walk.operands(tail.exit), strict=True):
            if param is not count and param is not value:
                differs = code.apply(op.NE, param, value)
                changed = differs if changed == Const(0) else code.apply(op.OR, changed, differs)
        whole = Block([*loop.body.instructions, *leaving.instructions], leaving.exit)
        checks = code.close(Branch(changed, Block([], tail.exit), walk.copy(whole, {count: last})))
        tail.instructions, tail.exit = tail.instructions + checks.instructions, checks.exit
    return True


def _is_worth_watching(loop: Loop, context: Context) -> bool:
    """LOOP has no early exit. In other languages the test pays only beside an inner loop's work."""
    is_of_naturals = all(param.natural for param in loop.params)
    return is_of_naturals or context.has_loops(loop.body)


def _last_count(counter: Counter) -> Value | None:
    """The counter on the way out, if it is sure to get there."""
    limit = counter.limit
    if abs(counter.step) != 1:
        return None
    if not isinstance(limit, Const):
        return None if counter.includes_limit else limit
    last = int(limit.value) + (counter.step if counter.includes_limit else 0)
    return Const(last) if word().min <= last <= word().max else None


def _may_settle(loop: Loop, counter: Counter) -> bool:
    """Whether only its own step reads the counter, and the body costs more than a polynomial."""
    body, index = counter.going_on, counter.index
    repeats = walk.repeats(body)
    counts = {loop.params[index], *[repeat.values[index] for repeat in repeats]}
    for node in loop.body.instructions:
        if counts.intersection(walk.operands(node)):
            counts.update(node.results)
    work = [node for node in walk.instructions(body) if counts.isdisjoint(node.results)]
    exits = [block.exit for block in walk.blocks(body) if block.exit not in repeats]
    read = [value for node in [*work, *exits] for value in walk.operands(node)]
    read += [value for r in repeats for i, value in enumerate(r.values) if i != index]
    return (
        counts.isdisjoint(read)
        and all(param.type is Type.INT for param in loop.params)
        and not all(isinstance(node, Apply) and node.operation in _POLYNOMIAL for node in work)
    )
