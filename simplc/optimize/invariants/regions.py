"""Copies a piece of a function into a closed program, which can be run and proved."""

from collections.abc import Sequence

from simplc.base.records import dataclass
from simplc.ir import nodes as ir
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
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

    params: list[ir.Var]
    body: ir.Block
    blocks: set[ir.Block]  # it is at the start of each of these
    leaving: set[ir.Block]  # the tails that come before it, and do not lead to it
    outer: list[ir.Var]  # what it reads from outside


class Region:
    """A copy of `code`, with its calls inlined, except those of recursive functions.

    Where a closed form has a guard, the copy requires that it holds.
    """

    def __init__(
        self,
        code: ir.Block,
        inputs: Sequence[ir.Var],
        context: Context,
        zeros: Sequence[ir.Var] = (),
    ) -> None:
        self._context, self._room = context, LARGEST
        self.params = [var.twin() for var in inputs]
        self.functions: dict[str, ir.Function] = {}
        self.origins: list[ir.Origin | None] = []  # of its loops and recursions
        self._builder = Builder()
        renamed = walk.renaming(inputs, self.params) | dict.fromkeys(zeros, ir.Const(0))
        self.body = self._block(code, renamed)
        bodies = [self.body, *[function.body for function in self.functions.values()]]
        nodes = [node for body in bodies for node in walk.instructions(body)]
        self.definitions = {v: n for body in bodies for v, n in walk.applications(body).items()}
        self.cuts: dict[ir.Loop | ir.Function, CutPoint] = {
            **{node: _loop_cut(node) for node in nodes if isinstance(node, ir.Loop)},
            **{function: _function_cut(function) for function in self.functions.values()},
        }
        users = [node for node in nodes if isinstance(node, ir.Apply | ir.Call | ir.Loop)]
        self.constants = _numbers([arg for node in users for arg in node.args])

    def _block(self, block: ir.Block, renamed: dict[ir.Var, ir.Value]) -> ir.Block:
        self._builder.open()
        return self._builder.close(self._exit(self._straight_part(block, renamed), renamed))

    def _exit(self, exit: ir.Exit, renamed: dict[ir.Var, ir.Value]) -> ir.Exit:
        values = walk.renamed(walk.operands(exit), renamed)
        if not isinstance(exit, ir.Branch):
            return type(exit)(values)
        then, otherwise = self._block(exit.then, renamed), self._block(exit.otherwise, renamed)
        return ir.Branch(values[0], then, otherwise)

    def _straight_part(self, block: ir.Block, renamed: dict[ir.Var, ir.Value]) -> ir.Exit:
        while True:
            self._room -= 1 + len(block.instructions)
            spend(2 + 2 * len(block.instructions))
            if self._room < 0:
                raise Unsolved("it is too large")
            for node in block.instructions:
                renamed.update(zip(node.results, self._results(node, renamed), strict=True))
            exit = block.exit
            if not isinstance(exit, ir.Branch):
                return exit
            [test] = walk.renamed([exit.condition], renamed)
            if isinstance(test, ir.Const):
                block = exit.then if test.value else exit.otherwise
            elif walk.falls_back(exit.otherwise, self._context.functions):
                self._builder.perform(op.REQUIRE, test, ir.Const(""))
                block = exit.then
            else:
                return exit

    def _results(self, node: ir.Instruction, renamed: dict[ir.Var, ir.Value]) -> Sequence[ir.Value]:
        args = walk.renamed(walk.operands(node), renamed)
        results = [var.twin() for var in node.results]
        if isinstance(node, ir.Apply):
            if not (is_integer_arithmetic(node.operation) or node.operation is op.REQUIRE):
                raise Unsolved("it does more than compute integers")
            if results and all(isinstance(arg, ir.Const) for arg in args):
                return [ir.Const(node.operation.evaluate(*_numbers(args)))]
            return self._builder.add(ir.Apply(results, node.operation, args))
        if any(value.type is not Type.INT for value in [*args, *results]):
            raise Unsolved("it computes with values that are not integers")
        if isinstance(node, ir.Loop):
            self.origins.append(node.origin)
            params = [var.twin() for var in node.params]
            renamed.update(zip(node.params, params, strict=True))
            return self._builder.add(
                ir.Loop(results, params, args, self._block(node.body, renamed))
            )
        if isinstance(node, ir.Join):
            body = node.body
        elif self._context.summaries[node.callee].recursive:
            self._take_function(self._context.functions[node.callee])
            return self._builder.add(ir.Call(results, node.callee, args))
        else:
            callee = self._context.functions[node.callee]
            body, renamed = callee.body, walk.renaming(callee.params, args)
        exit = self._exit(self._straight_part(body, renamed), renamed)
        if isinstance(exit, ir.Yield):
            return exit.values
        return self._builder.add(ir.Join(results, ir.Block([], exit)))

    def _take_function(self, function: ir.Function) -> None:
        if function.name not in self.functions:
            self.origins.append(function.origin)
            params = [var.twin() for var in function.params]
            own = ir.Function(function.name, params, function.result_types, function.body)
            self.functions[function.name] = own
            own.body = self._block(own.body, walk.renaming(function.params, params))


def _numbers(values: Sequence[ir.Value]) -> list[int]:
    return [v.value for v in values if isinstance(v, ir.Const) and isinstance(v.value, int)]


def _may_repeat(nodes: Sequence[ir.Instruction]) -> bool:
    return any(
        isinstance(node, ir.Loop | ir.Call) for node in walk.instructions(walk.block_of(*nodes))
    )


def _cut(
    params: list[ir.Var], body: ir.Block, going_on: set[ir.Block], outer: list[ir.Var]
) -> CutPoint:
    may_leave: set[ir.Block] = set()
    for tail in reversed(list(walk.tails(body))):
        arms = [tail.exit.then, tail.exit.otherwise] if isinstance(tail.exit, ir.Branch) else []
        if tail not in going_on or not (
            may_leave.isdisjoint(arms) or _may_repeat(tail.instructions)
        ):
            may_leave.add(tail)
    cut, pending = CutPoint(params, body, set(), set(), outer), [body]
    for tail in pending:
        if tail not in going_on:
            cut.leaving.add(tail)
        elif tail in may_leave and isinstance(tail.exit, ir.Branch):
            pending += [tail.exit.then, tail.exit.otherwise]
        else:
            cut.blocks.add(tail)
    return cut


def _loop_cut(loop: ir.Loop) -> CutPoint:
    read = [*walk.free_variables(walk.until_exit(loop, [])), *loop.args]
    outer = [
        var for var in dict.fromkeys(read) if isinstance(var, ir.Var) and var not in loop.params
    ]
    return _cut(loop.params, loop.body, walk.tails_reaching(ir.Repeat, loop.body), outer)


def _function_cut(function: ir.Function) -> CutPoint:
    recursing = {tail for tail in walk.tails(function.body) if any(walk.calls(tail))}
    return _cut(function.params, function.body, recursing, [])
