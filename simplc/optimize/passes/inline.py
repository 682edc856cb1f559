"""Replaces calls by the bodies of their functions.

Arguments are values that have been computed already, and the copy runs just where the call did, so
nothing is repeated, dropped or reordered.

It runs first, and after the callees have been optimised, so that a loop's body is seen whole with
its helpers already in closed form. The aim is to feed the later passes; the C compiler inlines for
speed. So outside loops and recursion only tiny functions are taken, and a function whose own loops
remain is taken only if a constant argument may let them be solved. A function grows by at most a
constant and a multiple of its own size, so the program grows linearly.
"""

from simplc.base.records import replace
from simplc.ir import walk
from simplc.ir.nodes import Block, Branch, Call, Const, Function, Join, Loop, Origin
from simplc.optimize.context import Context

_TINY = 12
_LARGEST = 200
_ALLOWANCE = 400
_GROWTH = 8


def run(function: Function, context: Context) -> bool:
    own = context.summaries[function.name]
    budget = full_budget = _ALLOWANCE + _GROWTH * own.size
    pending: list[tuple[Block, bool]] = [(function.body, own.recursive)]
    while pending:
        block, repeated = pending.pop()
        for index, node in enumerate(block.instructions):
            if isinstance(node, Call):
                callee, summary = context.functions[node.callee], context.summaries[node.callee]
                limit = min(_LARGEST if repeated else _TINY, budget)
                useful = not summary.has_loops or any(isinstance(a, Const) for a in node.args)
                if useful and summary.size <= limit and not (summary.recursive or callee.fallback):
                    budget -= summary.size
                    body = walk.copy(callee.body, walk.renaming(callee.params, node.args))
                    _record_call(body, node.origin)
                    node = block.instructions[index] = Join(node.results, body)
            if isinstance(node, Join | Loop):
                pending.append((node.body, repeated or isinstance(node, Loop)))
        if isinstance(block.exit, Branch):
            pending += [(block.exit.otherwise, repeated), (block.exit.then, repeated)]
    return budget < full_budget


def _record_call(body: Block, call: Origin | None) -> None:
    """A program that stops in `body` can then still say where it was called."""
    for node in walk.instructions(body):
        if call and not (isinstance(node, Join) or walk.is_pure(node)) and node.origin:
            calls = (*node.origin.inlined_at, call, *call.inlined_at)
            node.origin = replace(node.origin, inlined_at=calls)
