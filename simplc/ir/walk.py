"""Ways to visit, copy and trim IR. The visits use no recursion."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import TypeGuard

from simplc.base.records import replace
from simplc.ir import nodes as ir
from simplc.ir.nodes import Apply, Block, Branch, Call, Join, Loop, Repeat, Value, Var, Yield
from simplc.ir.operations import Effect


def block_of(*nodes: ir.Instruction) -> Block:
    """For asking about some instructions with the functions here."""
    return Block(list(nodes), Yield([]))


def tails(body: Block) -> Iterator[Block]:
    """`body` and the blocks that its branches lead to, without entering joins or loops."""
    pending = [body]
    while pending:
        block = pending.pop()
        yield block
        if isinstance(block.exit, Branch):
            pending += [block.exit.otherwise, block.exit.then]


def tails_reaching(kind: type[Yield | Repeat], body: Block) -> set[Block]:
    """The tails from which some way leads to an exit of this kind."""
    found: set[Block] = set()
    for block in reversed(list(tails(body))):
        exit = block.exit
        arms = (exit.then, exit.otherwise) if isinstance(exit, Branch) else ()
        if isinstance(exit, kind) or not found.isdisjoint(arms):
            found.add(block)
    return found


def cut_repeats(body: Block) -> Block:
    """Fit a loop's `body` for its last iteration alone, by dropping the arms that must repeat."""
    leaving = tails_reaching(Yield, body)
    for block in tails(body):
        while isinstance(block.exit, Branch):
            arms = [arm for arm in (block.exit.then, block.exit.otherwise) if arm in leaving]
            if len(arms) == 2:
                break
            block.instructions += arms[0].instructions
            block.exit = arms[0].exit
    return body


def until_exit(loop: Loop, values: Sequence[Value]) -> Block:
    """A body that yields `values` as soon as `loop` cannot repeat. It shares code with `loop`.

    It runs the last iteration up to the exit test. So does `cut_repeats`, and code that is made of
    both would repeat any effect there.
    """
    repeating = tails_reaching(Repeat, loop.body)
    cut: dict[Block, Block] = {}
    for block in reversed(list(tails(loop.body))):
        exit = block.exit
        if isinstance(exit, Branch):
            exit = Branch(exit.condition, cut[exit.then], cut[exit.otherwise])
        leave = Block([], Yield(list(values)))
        cut[block] = Block(block.instructions, exit) if block in repeating else leave
    return cut[loop.body]


def blocks(body: Block) -> Iterator[Block]:
    """Every block in `body`, each before those inside it."""
    pending = [body]
    while pending:
        block = pending.pop()
        yield block
        if isinstance(block.exit, Branch):
            pending += [block.exit.otherwise, block.exit.then]
        pending += [i.body for i in reversed(block.instructions) if isinstance(i, Join | Loop)]


def instructions(body: Block) -> Iterator[ir.Instruction]:
    for block in blocks(body):
        yield from block.instructions


def calls(body: Block) -> Iterator[Call]:
    return (instruction for instruction in instructions(body) if isinstance(instruction, Call))


def loops(body: Block) -> list[Loop]:
    return [instruction for instruction in instructions(body) if isinstance(instruction, Loop)]


def repeating_tails(body: Block) -> list[Block]:
    return [tail for tail in tails(body) if isinstance(tail.exit, Repeat)]


def repeats(body: Block) -> list[Repeat]:
    """The back edges of the loop that has this body."""
    return [tail.exit for tail in tails(body) if isinstance(tail.exit, Repeat)]


def is_pure(node: ir.Instruction) -> TypeGuard[Apply]:
    """Whether it is an operation without an effect, which may be moved, repeated or dropped."""
    return isinstance(node, Apply) and node.operation.effect is Effect.NONE


def applications(body: Block) -> dict[Value, Apply]:
    """The pure operations in `body`, by their results."""
    return {node.results[0]: node for node in instructions(body) if is_pure(node)}


def fresh_results(body: Block) -> list[Var]:
    """New variables that can receive what `body` yields."""
    leaf = next(tail.exit for tail in tails(body) if isinstance(tail.exit, Yield))
    return [Var(value.type) for value in leaf.values]


def falls_back(block: Block, functions: Mapping[str, ir.Function]) -> bool:
    """Whether `block` is where a closed form's guard sends the inputs that it excludes."""
    return any(isinstance(i, Call) and functions[i.callee].fallback for i in block.instructions)


def stand_in_origin(body: Block) -> ir.Origin | None:
    """The origin for a call that replaces `body`. Its label tells it from a call in the source."""
    origins = (node.origin for node in instructions(body) if isinstance(node, Loop | Call))
    origin = next(filter(None, origins), None)
    return origin and ir.Origin(origin.line, origin.column, ir.OUTLINED, origin.function)


def size(body: Block) -> int:
    return sum(len(block.instructions) + 1 for block in blocks(body))


def is_larger(body: Block, limit: int) -> bool:
    """Whether the size is over `limit`, found without visiting more than that."""
    sizes = accumulate(len(block.instructions) + 1 for block in blocks(body))
    return any(total > limit for total in sizes)


def operands(node: ir.Instruction | ir.Exit) -> Sequence[Value]:
    """The values that `node` itself reads, not counting the blocks inside it."""
    if isinstance(node, Apply | Call | Loop):
        return node.args
    if isinstance(node, Branch):
        return [node.condition]
    return () if isinstance(node, Join) else node.values


def definitions(instruction: ir.Instruction) -> list[Var]:
    if isinstance(instruction, Loop):
        return instruction.params + instruction.results
    return instruction.results


def values_read(body: Block) -> Iterator[Value]:
    for block in blocks(body):
        for node in block.instructions:
            yield from operands(node)
        yield from operands(block.exit)


def free_variables(body: Block) -> list[Var]:
    """The variables that `body` reads and does not define, in a repeatable order."""
    defined = {var for instruction in instructions(body) for var in definitions(instruction)}
    return list({v: None for v in values_read(body) if isinstance(v, Var) and v not in defined})


def renaming(old: Sequence[Var], new: Sequence[Value]) -> dict[Var, Value]:
    return dict(zip(old, new, strict=True))


def renamed(values: Sequence[Value], names: Mapping[Var, Value]) -> list[Value]:
    return [names.get(value, value) if isinstance(value, Var) else value for value in values]


def copy(body: Block, names: dict[Var, Value]) -> Block:
    """A copy of `body` with fresh definitions, which are added to `names`."""

    def define(variables: list[Var]) -> list[Var]:
        twins = [var.twin() for var in variables]
        names.update(zip(variables, twins, strict=True))
        return twins

    def copy_instruction(old: ir.Instruction) -> ir.Instruction:
        if isinstance(old, Apply):
            return Apply(define(old.results), old.operation, renamed(old.args, names), old.origin)
        if isinstance(old, Call):
            return Call(define(old.results), old.callee, renamed(old.args, names), old.origin)
        if isinstance(old, Join):
            return Join(define(old.results), copy_block(old.body))
        args, params = renamed(old.args, names), define(old.params)
        return Loop(define(old.results), params, args, copy_block(old.body), old.origin, old.brief)

    def copy_block(block: Block) -> Block:
        copied = [copy_instruction(instruction) for instruction in block.instructions]
        exit = block.exit
        if isinstance(exit, Branch):
            [condition] = renamed([exit.condition], names)
            then, otherwise = copy_block(exit.then), copy_block(exit.otherwise)
            return Block(copied, Branch(condition, then, otherwise))
        values = renamed(exit.values, names)
        return Block(copied, Yield(values) if isinstance(exit, Yield) else Repeat(values))

    return copy_block(body)


def copy_function(function: ir.Function) -> ir.Function:
    params = [param.twin() for param in function.params]
    body = copy(function.body, renaming(function.params, params))
    return replace(function, params=params, body=body)
