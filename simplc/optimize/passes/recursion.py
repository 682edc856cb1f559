"""Turns tail calls and accumulating calls of a function by itself into a loop.

If a function returns a * f(...) + b, where a and b do not depend on the call, the loop carries
`scale` and `offset` such that the final result is scale * f(current arguments) + offset. Wrapping
arithmetic is a ring, so the regrouping is exact. What came after the call must be plain arithmetic,
which may be done early. Tree recursion is left whole for `memoise`.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from simplc.base.records import replace
from simplc.ir import walk
from simplc.ir.nodes import (
    Block,
    Branch,
    Call,
    Const,
    Function,
    Join,
    Loop,
    Repeat,
    Value,
    Var,
    Yield,
)
from simplc.ir.types import Type
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.reading import Environment, read_block
from simplc.optimize.algebra.rewriting import same, substitute
from simplc.optimize.algebra.terms import ONE, ZERO, Interval, Symbol, Term
from simplc.optimize.budget import attempt
from simplc.optimize.context import Context

_LARGEST_COPY = 400


def self_calls_per_run(body: Block, name: str) -> int:
    """The most calls of `name` on one way through `body`. One that is repeated counts twice."""
    most: dict[Block, int] = {}
    own: dict[Block, int] = {}
    for block in reversed(list(walk.blocks(body))):
        own[block] = 0
        for node in block.instructions:
            if isinstance(node, Call):
                own[block] += node.callee == name
            elif isinstance(node, Join | Loop):
                own[block] += most[node.body]
            if isinstance(node, Loop):
                own[block] += any(own[tail] for tail in walk.tails_reaching(Repeat, node.body))
        exit = block.exit
        after = max(most[exit.then], most[exit.otherwise]) if isinstance(exit, Branch) else 0
        most[block] = own[block] + after
    return most[body]


def is_linearly_recursive(function: Function, context: Context) -> bool:
    recursive = context.summaries[function.name].recursive
    return recursive and self_calls_per_run(function.body, function.name) == 1


class CallSite(NamedTuple):
    block: Block
    position: int
    call: Call
    rest: Block  # the code that follows it


def call_sites(function: Function) -> Iterator[CallSite]:
    """The calls of itself among the function's tails."""
    for block in walk.tails(function.body):
        for index, node in enumerate(block.instructions):
            if isinstance(node, Call) and node.callee == function.name:
                yield CallSite(
                    block, index, node, Block(block.instructions[index + 1 :], block.exit)
                )


def run_if_complete(function: Function, context: Context) -> bool:
    """Leaves a function whole if some call would remain, since it is easier to recognise so."""
    return run(function, context, may_leave_calls=False)


def run(function: Function, context: Context, may_leave_calls: bool = True) -> bool:
    if not is_linearly_recursive(function, context):
        return False
    _open_joins(function)
    environment = Environment(function, context.functions)
    bounds = (0, 1) if _returns_truth_values(function, environment) else None
    sites = [
        (block, index, call, line)
        for block, index, call, rest in call_sites(function)
        if (line := attempt(partial(_use_of_result, call, rest, environment, bounds)))
    ]
    count = sum(call.callee == function.name for call in walk.calls(function.body))
    if not sites or (len(sites) < count and not may_leave_calls):
        return True
    accumulates = any(line != (ONE, ZERO) for *_, line in sites)
    carried = (
        [Var(Type.INT, name) for name in ("running product", "running sum")] if accumulates else []
    )
    scale, offset = map(environment.term, carried) if accumulates else (ONE, ZERO)

    def finish(block: Block, terms: list[Term]) -> list[Value]:
        lowering = environment.lowering()
        values = [lowering.value(term) for term in terms]
        block.instructions += lowering.close(Yield([])).instructions
        return values

    for block, index, call, (factor, addend) in sites:
        del block.instructions[index:]
        updated = finish(block, [scale * factor, offset + scale * addend] if accumulates else [])
        block.exit = Repeat([*call.args, *updated])
    for block in walk.tails(function.body):
        if accumulates and isinstance(block.exit, Yield):
            block.exit = Yield(
                finish(block, [offset + scale * environment.term(block.exit.values[0])])
            )

    inner, function.params = function.params, [param.twin() for param in function.params]
    args: list[Value] = [*function.params, *[Const(1), Const(0)][: len(carried)]]
    results = [Var(result) for result in function.result_types]
    origin = function.origin and replace(function.origin, recursion=sites[0][2].origin)
    loop = Loop(results, inner + carried, args, function.body, origin)
    function.body = Block([loop], Yield(list(results)))
    how = "accumulating recursion" if accumulates else "tail recursion"
    context.notes.became_loop(function, f"{how} became a loop")
    return True


def _open_joins(function: Function) -> None:
    """Copy what follows a join into its arms, where that brings a call into the tails."""
    budget = _LARGEST_COPY + walk.size(function.body)
    calling = _blocks_that_call(function)
    for block in walk.tails(function.body):
        joins = [n for n in block.instructions if isinstance(n, Join) and n.body in calling]
        while joins:
            [join] = joins
            index = block.instructions.index(join)
            rest = Block(block.instructions[index + 1 :], block.exit)
            leaves = [leaf for leaf in walk.tails(join.body) if isinstance(leaf.exit, Yield)]
            budget -= len(leaves) * walk.size(rest)
            if budget < 0:
                return
            for leaf in leaves:
                copied = walk.copy(
                    rest, dict(zip(join.results, walk.operands(leaf.exit), strict=True))
                )
                leaf.instructions, leaf.exit = leaf.instructions + copied.instructions, copied.exit
            block.instructions[index:], block.exit = join.body.instructions, join.body.exit
            joins = [n for n in block.instructions if isinstance(n, Join) and n.body in calling]


def _blocks_that_call(function: Function) -> set[Block]:
    calling: set[Block] = set()
    for block in reversed(list(walk.blocks(function.body))):
        inner = [node.body for node in block.instructions if isinstance(node, Join)]
        if isinstance(block.exit, Branch):
            inner += [block.exit.then, block.exit.otherwise]
        if not calling.isdisjoint(inner) or any(
            isinstance(node, Call) and node.callee == function.name for node in block.instructions
        ):
            calling.add(block)
    return calling


def _returns_truth_values(function: Function, environment: Environment) -> bool:
    """If so, `a || f(...)` need not make 0 or 1 of the call's result, and is a tail call."""
    return function.result_types == [Type.INT] and all(
        NO_FACTS.is_boolean(environment.term(block.exit.values[0]))
        for block in walk.tails(function.body)
        if isinstance(block.exit, Yield)
    )


def _use_of_result(
    call: Call, rest: Block, environment: Environment, bounds: Interval | None
) -> tuple[Term, Term] | None:
    """(a, b) such that the function returns a * call + b."""
    if not rest.instructions and isinstance(rest.exit, Yield) and rest.exit.values == call.results:
        return ONE, ZERO
    if [result.type for result in call.results] != [Type.INT]:
        return None
    result = Symbol("result", bounds)
    [returned] = read_block(rest, {call.results[0]: result}, environment).unconditional()
    addend = substitute(returned, {result: 0})
    factor = substitute(returned, {result: 1}) - addend
    return (factor, addend) if same(returned, factor * result + addend, NO_FACTS) else None
