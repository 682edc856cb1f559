"""Turns tail calls and accumulating calls of a function by itself into a loop.

If a function returns a * f(...) + b, where a and b do not depend on the call, the loop carries
`scale` and `offset` such that the final result is scale * f(current arguments) + offset. Wrapping
arithmetic is a ring, so the regrouping is exact. What came after the call must be plain arithmetic,
which may be done early. Tree recursion is left whole for `memoise`.
"""

from functools import partial
from typing import TypeGuard

from simplc.base.records import replace
from simplc.ir import nodes as ir
from simplc.ir import walk
from simplc.ir.types import Type
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.reading import Environment, read_block
from simplc.optimize.algebra.rewriting import same, substitute
from simplc.optimize.algebra.terms import ONE, ZERO, Interval, Symbol, Term
from simplc.optimize.budget import attempt
from simplc.optimize.context import Context

_LARGEST_COPY = 400


def self_calls(function: ir.Function) -> dict[ir.Block, int]:
    """The most calls of itself on one way through each block. One in a loop counts twice."""
    most: dict[ir.Block, int] = {}
    own: dict[ir.Block, int] = {}
    for block in reversed(list(walk.blocks(function.body))):
        own[block] = sum(_is_self_call(node, function) for node in block.instructions)
        for node in block.instructions:
            if isinstance(node, ir.Join | ir.Loop):
                own[block] += most[node.body]
                if any(own[tail] for tail in walk.tails_reaching(ir.Repeat, node.body)):
                    own[block] += 1
        exit = block.exit
        after = max(most[exit.then], most[exit.otherwise]) if isinstance(exit, ir.Branch) else 0
        most[block] = own[block] + after
    return most


def _is_self_call(node: ir.Instruction, function: ir.Function) -> TypeGuard[ir.Call]:
    return isinstance(node, ir.Call) and node.callee == function.name


def run_if_complete(function: ir.Function, context: Context) -> bool:
    """Leaves a function whole if some call would remain, since it is easier to recognise so."""
    return run(function, context, may_leave_calls=False)


def run(function: ir.Function, context: Context, may_leave_calls: bool = True) -> bool:
    if not context.summaries[function.name].recursive or self_calls(function)[function.body] != 1:
        return False
    _open_joins(function)
    environment = Environment(function, context.functions)
    bounds = (0, 1) if _returns_truth_values(function, environment) else None
    sites = [
        (block, index, call, line)
        for block in walk.tails(function.body)
        for index, call in enumerate(block.instructions)
        if _is_self_call(call, function)
        if (line := attempt(partial(_use_of_result, call, block, environment, bounds)))
    ]
    count = sum(call.callee == function.name for call in walk.calls(function.body))
    if not sites or (len(sites) < count and not may_leave_calls):
        return True
    accumulates = any(line != (ONE, ZERO) for *_, line in sites)
    starts = {"running product": ir.Const(1), "running sum": ir.Const(0)} if accumulates else {}
    carried = [ir.Var(Type.INT, name) for name in starts]
    scale, offset = map(environment.term, carried) if accumulates else (ONE, ZERO)

    def finish(block: ir.Block, terms: list[Term]) -> list[ir.Value]:
        lowering = environment.lowering()
        values = [lowering.value(term) for term in terms]
        block.instructions += lowering.close(ir.Yield([])).instructions
        return values

    for block, index, call, (factor, addend) in sites:
        del block.instructions[index:]
        updated = finish(block, [scale * factor, offset + scale * addend] if accumulates else [])
        block.exit = ir.Repeat([*call.args, *updated])
    for block in walk.tails(function.body):
        if accumulates and isinstance(block.exit, ir.Yield):
            returned = environment.term(block.exit.values[0])
            block.exit = ir.Yield(finish(block, [offset + scale * returned]))

    inner, function.params = function.params, [param.twin() for param in function.params]
    args: list[ir.Value] = [*function.params, *starts.values()]
    results = [ir.Var(result) for result in function.result_types]
    origin = function.origin and replace(function.origin, recursion=sites[0][2].origin)
    loop = ir.Loop(results, inner + carried, args, function.body, origin)
    function.body = ir.Block([loop], ir.Yield(list(results)))
    how = "accumulating recursion" if accumulates else "tail recursion"
    context.notes.became_loop(function, f"{how} became a loop")
    return True


def _after(node: ir.Instruction, block: ir.Block) -> ir.Block:
    return ir.Block(block.instructions[block.instructions.index(node) + 1 :], block.exit)


def _open_joins(function: ir.Function) -> None:
    """Copy what follows a join into its arms, where that brings a call into the tails."""
    budget = _LARGEST_COPY + walk.size(function.body)
    calls = self_calls(function)
    for block in walk.tails(function.body):
        while joins := [
            n for n in block.instructions if isinstance(n, ir.Join) and calls.get(n.body)
        ]:
            [join] = joins
            index = block.instructions.index(join)
            rest = _after(join, block)
            leaves = [leaf for leaf in walk.tails(join.body) if isinstance(leaf.exit, ir.Yield)]
            budget -= len(leaves) * walk.size(rest)
            if budget < 0:
                return
            for leaf in leaves:
                copied = walk.copy(rest, walk.renaming(join.results, walk.operands(leaf.exit)))
                leaf.instructions, leaf.exit = leaf.instructions + copied.instructions, copied.exit
            block.instructions[index:], block.exit = join.body.instructions, join.body.exit


def _returns_truth_values(function: ir.Function, environment: Environment) -> bool:
    """Whether it returns only 0 or 1. Then `a || f(...)` is a tail call."""
    return function.result_types == [Type.INT] and all(
        NO_FACTS.is_boolean(environment.term(block.exit.values[0]))
        for block in walk.tails(function.body)
        if isinstance(block.exit, ir.Yield)
    )


def _use_of_result(
    call: ir.Call, block: ir.Block, environment: Environment, bounds: Interval | None
) -> tuple[Term, Term] | None:
    """(a, b) such that the function returns a * call + b."""
    rest = _after(call, block)
    if (
        not rest.instructions
        and isinstance(rest.exit, ir.Yield)
        and rest.exit.values == call.results
    ):
        return ONE, ZERO
    if [result.type for result in call.results] != [Type.INT]:
        return None
    result = Symbol("result", bounds)
    [returned] = read_block(rest, {call.results[0]: result}, environment).unconditional()
    addend = substitute(returned, {result: 0})
    factor = substitute(returned, {result: 1}) - addend
    return (factor, addend) if same(returned, factor * result + addend, NO_FACTS) else None
