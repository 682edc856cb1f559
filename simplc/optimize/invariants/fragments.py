"""Picks the pieces of a function that may each be one operation, and replaces those that are."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from simplc.ir import walk
from simplc.ir.nodes import Block, Branch, Function, Instruction, Join, Loop, Repeat, Var, Yield
from simplc.optimize.budget import spend
from simplc.optimize.context import Context
from simplc.optimize.invariants import regions

_DEEPEST_SLICE = 8


class Fragment(NamedTuple):
    """Code that might be one operation: the instructions of `block` from `start` to `stop`."""

    code: Block  # yields `outputs`
    outputs: list[Var]
    block: Block
    start: int
    stop: int | None  # None if it takes the exit too
    after: Sequence[Instruction] = ()  # to follow the code that replaces it

    def is_worth_trying(self, function: Function, context: Context) -> bool:
        """It must fit a region, not talk, and not call the function that is being rewritten."""
        if walk.is_larger(self.code, regions.LARGEST) or context.summaries.talks(self.code):
            return False
        return all(call.callee != function.name for call in walk.calls(self.code))

    def replace(self, solution: Block) -> None:
        nodes = self.block.instructions
        rest = [] if self.stop is None else nodes[self.stop :]
        joined = Join(self.outputs, solution)
        self.block.instructions = [*nodes[: self.start], joined, *self.after, *rest]
        if self.stop is None:
            self.block.exit = Yield(list(self.outputs))


def starting_at(block: Block, start: int, context: Context) -> Iterator[Fragment]:
    """Those that begin with a loop, or a call of one, at `start`. The smallest comes first."""
    nodes, first = block.instructions, block.instructions[start]
    if walk.is_larger(walk.block_of(first), regions.LARGEST):
        return  # at once, or a deep nest of loops would take quadratic time
    spend(len(nodes) - start)
    later = [i for i in range(start + 1, len(nodes)) if context.has_loops(walk.block_of(nodes[i]))]
    # A join by itself is left to what is inside it.
    lasts = later[:2] if isinstance(first, Join) else [start, *later[:2]]
    for stop in [last + 1 for last in lasts]:
        used = set(walk.free_variables(Block(nodes[stop:], block.exit)))
        outputs = [var for node in nodes[start:stop] for var in node.results if var in used]
        yield Fragment(Block(nodes[start:stop], Yield(list(outputs))), outputs, block, start, stop)
    if isinstance(first, Loop) and walk.tails_reaching(Yield, first.body):
        yield _last_state(first, block, start)
    if not walk.tails_reaching(Repeat, block):
        outputs = walk.fresh_results(block)
        if isinstance(block.exit, Branch) or len(nodes) > start + 1:
            yield Fragment(Block(nodes[start:], block.exit), outputs, block, start, None)


def whole(function: Function, context: Context) -> Fragment:
    """All that follows the function's last print or read, such as those that get its inputs."""
    body, outputs = function.body, [Var(each) for each in function.result_types]
    start = len(body.instructions)
    while start and not context.summaries.talks(walk.block_of(body.instructions[start - 1])):
        start -= 1
    return Fragment(Block(body.instructions[start:], body.exit), outputs, body, start, None)


def _last_state(loop: Loop, block: Block, position: int) -> Fragment:
    """The loop without its last iteration, which stays as it was written."""
    twins = [param.twin() for param in loop.params]
    last = walk.cut_repeats(walk.copy(loop.body, walk.renaming(loop.params, twins)))
    for tail in reversed(list(walk.tails(last))):
        for node in reversed([n for n in tail.instructions if walk.is_pure(n)]):
            others = Block([n for n in tail.instructions if n is not node], tail.exit)
            if node.results[0] not in walk.free_variables(others):
                tail.instructions = others.instructions
    used = set(walk.free_variables(last))
    params = [param for param, twin in zip(loop.params, twins, strict=True) if twin in used]
    results = [param.twin() for param in params]
    running = Loop(results, loop.params, loop.args, walk.until_exit(loop, params), loop.origin)
    outputs = [twin for twin in twins if twin in used]
    code = Block([running], Yield(list(results)))
    return Fragment(code, outputs, block, position, position + 1, [Join(loop.results, last)])


def accumulators(code: Block) -> list[Var]:
    """The inputs that only start a loop's variable of their own name, and are natural numbers.

    In LOOP these are variables that the program never sets, so they are usually 0.
    """
    nodes = [node for block in walk.blocks(code) for node in [*block.instructions, block.exit]]
    uses = Counter(value for node in nodes for value in walk.operands(node))
    loops = [node for node in nodes if isinstance(node, Loop)]
    starts = {arg: param.name for n in loops for arg, param in zip(n.args, n.params, strict=True)}
    inputs = walk.free_variables(code)
    return [var for var in inputs if var.natural and uses[var] == 1 and starts.get(var) == var.name]


def with_dependent_inputs(code: Block, function: Function, context: Context) -> Block | None:
    """`code`, after the definitions of those inputs that the other inputs determine, if any do.

    A bound of `n + 1` is no input of its own if `n` is one.
    """
    definitions = {var: n for n in walk.instructions(function.body) for var in n.results}
    spend(len(definitions) // 2)
    inputs = set(walk.free_variables(code))
    taken: dict[Instruction, None] = {}

    def backward_slice(var: Var, depth: int) -> list[Instruction] | None:
        node = definitions.get(var)
        if node is None or depth > _DEEPEST_SLICE:
            return None
        alone = walk.block_of(node)
        if context.has_loops(alone) or context.summaries.talks(alone):
            return None
        spend(10)
        found: list[Instruction] = []
        for source in walk.free_variables(alone):
            if source not in inputs:
                if (deeper := backward_slice(source, depth + 1)) is None:
                    return None
                found += deeper
        return [*found, node]

    for var in walk.free_variables(code):
        taken.update(dict.fromkeys(backward_slice(var, 0) or []))
    order = [node for node in dict.fromkeys(definitions.values()) if node in taken]
    return Block([*order, *code.instructions], code.exit) if order else None
