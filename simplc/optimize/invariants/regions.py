"""Cuts pieces out of a function, and makes each a closed program that can be run and proved."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.nodes import (
    Apply,
    Block,
    Branch,
    Call,
    Const,
    Exit,
    Function,
    Instruction,
    Join,
    Loop,
    Origin,
    Repeat,
    Value,
    Var,
    Yield,
)
from simplc.ir.types import Type
from simplc.optimize.algebra.reading import falls_back, is_integer_arithmetic
from simplc.optimize.budget import Unsolved, spend
from simplc.optimize.context import Context
from simplc.records import dataclass, replace

_LARGEST = 250
MOST_INPUTS = 5
_LONGEST_CONE = 8


@dataclass(frozen=True, eq=False)
class CutPoint:
    """The place in a loop or a recursive function where its invariants are to hold.

    It comes after the tests that leave at once. The last state of a loop is often the odd one out,
    with a count of -1 or a divisor halved once too often, and so it need not keep the invariants.
    """

    params: list[Var]
    body: Block
    blocks: set[Block]  # it is at the start of each of these
    leaving: set[Block]  # the tails that come before it, and do not lead to it
    outer: list[Var]  # what it reads from outside


class Region:
    """A copy of `code`, with its calls inlined, except those of recursive functions.

    Where a closed form has a guard, the copy requires that it holds.
    """

    def __init__(
        self, code: Block, inputs: Sequence[Var], context: Context, zeros: Sequence[Var] = ()
    ) -> None:
        self._context, self._room = context, _LARGEST
        self.params = [var.twin() for var in inputs]
        self.functions: dict[str, Function] = {}
        self.origins: list[Origin | None] = []  # of its loops and recursions
        self._builder = Builder()
        self.body = self._block(
            code, dict.fromkeys(zeros, Const(0)) | dict(zip(inputs, self.params, strict=True))
        )
        bodies = [self.body, *[function.body for function in self.functions.values()]]
        nodes = [node for body in bodies for node in walk.instructions(body)]
        self.definitions = {n.results[0]: n for n in nodes if isinstance(n, Apply) and n.results}
        self.cuts: dict[Loop | Function, CutPoint] = {
            **{node: _loop_cut(node) for node in nodes if isinstance(node, Loop)},
            **{function: _function_cut(function) for function in self.functions.values()},
        }
        users = [node for node in nodes if isinstance(node, Apply | Call | Loop)]
        self.constants = _numbers([arg for node in users for arg in node.args])

    def _block(self, block: Block, renamed: dict[Var, Value]) -> Block:
        self._builder.open()
        return self._builder.close(self._exit(self._straight_part(block, renamed), renamed))

    def _exit(self, exit: Exit, renamed: dict[Var, Value]) -> Exit:
        values = _read(walk.operands(exit), renamed)
        if not isinstance(exit, Branch):
            return type(exit)(values)
        return Branch(
            values[0], self._block(exit.then, renamed), self._block(exit.otherwise, renamed)
        )

    def _straight_part(self, block: Block, renamed: dict[Var, Value]) -> Exit:
        while True:
            self._room -= 1 + len(block.instructions)
            spend(2 + 2 * len(block.instructions))
            if self._room < 0:
                raise Unsolved("it is too large")
            for node in block.instructions:
                renamed.update(zip(node.results, self._results(node, renamed), strict=True))
            exit = block.exit
            if not isinstance(exit, Branch):
                return exit
            [test] = _read([exit.condition], renamed)
            if isinstance(test, Const):
                block = exit.then if test.value else exit.otherwise
            elif falls_back(exit.otherwise, self._context.functions):
                self._builder.perform(op.REQUIRE, test, Const(""))
                block = exit.then
            else:
                return exit

    def _results(self, node: Instruction, renamed: dict[Var, Value]) -> Sequence[Value]:
        args, results = _read(walk.operands(node), renamed), [var.twin() for var in node.results]
        if isinstance(node, Apply):
            if not (is_integer_arithmetic(node.operation) or node.operation is op.REQUIRE):
                raise Unsolved("it does more than compute integers")
            if results and all(isinstance(arg, Const) for arg in args):
                return [Const(node.operation.evaluate(*_numbers(args)))]
            return self._builder.add(Apply(results, node.operation, args))
        if any(value.type is not Type.INT for value in [*args, *results]):
            raise Unsolved("it computes with values that are not integers")
        if isinstance(node, Loop):
            self.origins.append(node.origin)
            params = [var.twin() for var in node.params]
            renamed.update(zip(node.params, params, strict=True))
            return self._builder.add(Loop(results, params, args, self._block(node.body, renamed)))
        if isinstance(node, Join):
            body = node.body
        elif self._context.summaries[node.callee].recursive:
            self._take_function(self._context.functions[node.callee])
            return self._builder.add(Call(results, node.callee, args))
        else:
            callee = self._context.functions[node.callee]
            body, renamed = callee.body, dict(zip(callee.params, args, strict=True))
        exit = self._exit(self._straight_part(body, renamed), renamed)
        if isinstance(exit, Yield):
            return exit.values
        return self._builder.add(Join(results, Block([], exit)))

    def _take_function(self, function: Function) -> None:
        if function.name not in self.functions:
            self.origins.append(function.origin)
            params = [var.twin() for var in function.params]
            own = Function(function.name, params, function.result_types, function.body)
            self.functions[function.name] = own
            own.body = self._block(own.body, dict(zip(function.params, params, strict=True)))


def _numbers(values: Sequence[Value]) -> list[int]:
    return [v.value for v in values if isinstance(v, Const) and isinstance(v.value, int)]


def _read(values: Sequence[Value], renamed: Mapping[Var, Value]) -> list[Value]:
    return [renamed[value] if isinstance(value, Var) else value for value in values]


def _repeats(nodes: Sequence[Instruction]) -> bool:
    inside = walk.instructions(Block(list(nodes), Yield([])))
    return any(isinstance(node, Loop | Call) for node in inside)


def _cut(params: list[Var], body: Block, going_on: set[Block], outer: list[Var]) -> CutPoint:
    may_leave: set[Block] = set()
    for tail in reversed(list(walk.tails(body))):
        arms = [tail.exit.then, tail.exit.otherwise] if isinstance(tail.exit, Branch) else []
        if tail not in going_on or not (may_leave.isdisjoint(arms) or _repeats(tail.instructions)):
            may_leave.add(tail)
    cut, pending = CutPoint(params, body, set(), set(), outer), [body]
    for tail in pending:
        if tail not in going_on:
            cut.leaving.add(tail)
        elif tail in may_leave and isinstance(tail.exit, Branch):
            pending += [tail.exit.then, tail.exit.otherwise]
        else:
            cut.blocks.add(tail)
    return cut


def _loop_cut(loop: Loop) -> CutPoint:
    read = [*walk.free_variables(walk.until_exit(loop, [])), *loop.args]
    outer = [var for var in dict.fromkeys(read) if isinstance(var, Var) and var not in loop.params]
    return _cut(loop.params, loop.body, walk.tails_reaching(Repeat, loop.body), outer)


def _function_cut(function: Function) -> CutPoint:
    recursing = {tail for tail in walk.tails(function.body) if any(walk.calls(tail))}
    return _cut(function.params, function.body, recursing, [])


class Span(NamedTuple):
    """Code that might be one operation, and what is to stand in its place."""

    code: Block  # yields `outputs`
    outputs: list[Var]
    block: Block
    start: int
    stop: int | None  # None if it takes the exit too
    after: list[Instruction]

    def replace(self, solution: Block) -> None:
        nodes = self.block.instructions
        rest = [] if self.stop is None else nodes[self.stop :]
        self.block.instructions = [
            *nodes[: self.start],
            Join(self.outputs, solution),
            *self.after,
            *rest,
        ]
        if self.stop is None:
            self.block.exit = Yield(list(self.outputs))


def spans(block: Block, start: int, context: Context) -> Iterator[Span]:
    """Those that begin with a loop, or a call of one, at `start`. The smallest comes first."""
    nodes, first = block.instructions, block.instructions[start]
    if not is_small_enough(Block([first], Yield([]))):
        return
    spend(len(nodes) - start)
    later = [i for i in range(start + 1, len(nodes)) if context.has_loops([nodes[i]])]
    # A join by itself is left to what is inside it.
    for stop in [start + 1] * (not isinstance(first, Join)) + [index + 1 for index in later[:2]]:
        used = set(walk.free_variables(Block(nodes[stop:], block.exit)))
        outputs = [var for node in nodes[start:stop] for var in node.results if var in used]
        yield Span(Block(nodes[start:stop], Yield(list(outputs))), outputs, block, start, stop, [])
    if isinstance(first, Loop) and walk.tails_reaching(Yield, first.body):
        yield _last_state(first, block, start)
    if not walk.tails_reaching(Repeat, block):
        leaf = next(tail.exit for tail in walk.tails(block) if isinstance(tail.exit, Yield))
        outputs = [Var(value.type) for value in leaf.values]
        if isinstance(block.exit, Branch) or len(nodes) > start + 1:
            yield Span(Block(nodes[start:], block.exit), outputs, block, start, None, [])


def is_small_enough(code: Block) -> bool:
    return not walk.is_larger(code, _LARGEST)


def whole(function: Function) -> Span:
    outputs = [Var(each) for each in function.result_types]
    return Span(replace(function.body), outputs, function.body, 0, None, [])


def _last_state(loop: Loop, block: Block, position: int) -> Span:
    """The loop without its last iteration, which stays as it was written."""
    twins = [param.twin() for param in loop.params]
    last = walk.cut_repeats(walk.copy(loop.body, dict(zip(loop.params, twins, strict=True))))
    for tail in reversed(list(walk.tails(last))):
        for node in reversed([n for n in tail.instructions if isinstance(n, Apply) and n.results]):
            others = Block([n for n in tail.instructions if n is not node], tail.exit)
            if node.results[0] not in walk.free_variables(others):
                tail.instructions = others.instructions
    used = set(walk.free_variables(last))
    params = [param for param, twin in zip(loop.params, twins, strict=True) if twin in used]
    results = [param.twin() for param in params]
    running = Loop(results, loop.params, loop.args, walk.until_exit(loop, params), loop.origin)
    outputs = [twin for twin in twins if twin in used]
    code = Block([running], Yield(list(results)))
    return Span(code, outputs, block, position, position + 1, [Join(loop.results, last)])


def accumulators(code: Block) -> list[Var]:
    """The inputs that only start a loop's variable of their own name, and are natural numbers.

    In LOOP these are variables that nobody has set, which are 0 unless the caller says otherwise.
    """
    nodes = [node for block in walk.blocks(code) for node in [*block.instructions, block.exit]]
    uses = Counter(value for node in nodes for value in walk.operands(node))
    loops = [node for node in nodes if isinstance(node, Loop)]
    starts = {
        arg
        for n in loops
        for arg, param in zip(n.args, n.params, strict=False)
        if isinstance(arg, Var) and arg.name == param.name
    }
    return [
        var for var in walk.free_variables(code) if var.natural and uses[var] == 1 and var in starts
    ]


def with_dependent_inputs(code: Block, function: Function, context: Context) -> Block:
    """`code`, after the definitions of those inputs that the other inputs determine.

    A bound of `n + 1` is no input of its own if `n` is one.
    """
    definitions = {var: n for n in walk.instructions(function.body) for var in n.results}
    spend(len(definitions) // 2)
    inputs = set(walk.free_variables(code))
    taken: dict[Instruction, None] = {}

    def cone(var: Var, depth: int) -> list[Instruction] | None:
        node = definitions.get(var)
        if node is None or depth > _LONGEST_CONE or context.has_loops([node]):
            return None
        spend(10)
        found: list[Instruction] = []
        for source in walk.free_variables(Block([node], Yield([]))):
            if source not in inputs:
                if (deeper := cone(source, depth + 1)) is None:
                    return None
                found += deeper
        return [*found, node]

    for var in walk.free_variables(code):
        taken.update(dict.fromkeys(cone(var, 0) or []))
    order = [node for node in dict.fromkeys(definitions.values()) if node in taken]
    return Block([*order, *code.instructions], code.exit)
