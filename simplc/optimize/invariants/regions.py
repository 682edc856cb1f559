"""Copies a piece of a function into a closed program, which can be run and proved."""

from collections.abc import Sequence

from simplc.base.records import dataclass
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
from simplc.optimize.algebra.reading import is_integer_arithmetic
from simplc.optimize.budget import Unsolved, spend
from simplc.optimize.context import Context

LARGEST = 250  # instructions, with those of the calls that are inlined
MOST_INPUTS = 5


@dataclass(frozen=True, eq=False)
class CutPoint:
    """The place in a loop or a recursive function where its invariants are to hold.

    It comes after the tests that leave at once. The last state of a loop often breaks the
    invariants, with a count of -1 or a divisor halved once too often, and so is left out.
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
        self._context, self._room = context, LARGEST
        self.params = [var.twin() for var in inputs]
        self.functions: dict[str, Function] = {}
        self.origins: list[Origin | None] = []  # of its loops and recursions
        self._builder = Builder()
        renamed = walk.renaming(inputs, self.params) | dict.fromkeys(zeros, Const(0))
        self.body = self._block(code, renamed)
        bodies = [self.body, *[function.body for function in self.functions.values()]]
        nodes = [node for body in bodies for node in walk.instructions(body)]
        self.definitions = {v: n for body in bodies for v, n in walk.applications(body).items()}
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
        values = walk.renamed(walk.operands(exit), renamed)
        if not isinstance(exit, Branch):
            return type(exit)(values)
        then, otherwise = self._block(exit.then, renamed), self._block(exit.otherwise, renamed)
        return Branch(values[0], then, otherwise)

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
            [test] = walk.renamed([exit.condition], renamed)
            if isinstance(test, Const):
                block = exit.then if test.value else exit.otherwise
            elif walk.falls_back(exit.otherwise, self._context.functions):
                self._builder.perform(op.REQUIRE, test, Const(""))
                block = exit.then
            else:
                return exit

    def _results(self, node: Instruction, renamed: dict[Var, Value]) -> Sequence[Value]:
        args, results = (
            walk.renamed(walk.operands(node), renamed),
            [var.twin() for var in node.results],
        )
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


def _may_repeat(nodes: Sequence[Instruction]) -> bool:
    return any(isinstance(node, Loop | Call) for node in walk.instructions(walk.block_of(*nodes)))


def _cut(params: list[Var], body: Block, going_on: set[Block], outer: list[Var]) -> CutPoint:
    may_leave: set[Block] = set()
    for tail in reversed(list(walk.tails(body))):
        arms = [tail.exit.then, tail.exit.otherwise] if isinstance(tail.exit, Branch) else []
        if tail not in going_on or not (
            may_leave.isdisjoint(arms) or _may_repeat(tail.instructions)
        ):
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
