"""Makes an extension's functions spend fuel, so that the host gets control at short intervals.

A unit of fuel is about one instruction. Fuel is spent in each loop, before each recursive call, and
on entry to any other function that could do much work. Since no cycle of calls is free, the host
also guards the stack by the amount of fuel that it gives.
"""

from collections.abc import Mapping

from simplc.base.records import replace
from simplc.ir import nodes as ir
from simplc.ir import walk
from simplc.ir.call_graph import components
from simplc.ir.counted_loops import strip_mine
from simplc.ir.operations import MUL, Effect, Operation
from simplc.ir.types import Type

SPEND = Operation("spend", (Type.INT,), None, id, "sl_spend({run}, {0})", Effect.CHECK)

_MOST_UNPAID_WORK = 2000
_MOST_UNPAID_WORK_ON_RETURN = 100  # millions of calls may return one after another
_DEAREST_TO_PREPAY = 200
_LARGEST_TREE_TO_ALTERNATE = 30
_ROUNDS_OF_A_BRIEF_LOOP = 65
_COST_OF_A_CALL = 2


def run(functions: Mapping[str, ir.Function]) -> dict[str, ir.Function]:
    metered: dict[str, ir.Function] = {}
    costs: dict[str, int] = {}
    for group in components(functions, functions):
        meter = _Meter(costs, set(group))
        for name in group:
            metered[name] = replace(functions[name], body=walk.copy(functions[name].body, {}))
        if len(group) == 1 and _is_small_binary_tree(metered[group[0]]):
            unpaid = _alternate(metered[group[0]])
            metered[unpaid.name] = unpaid
            costs[unpaid.name] = walk.size(unpaid.body)
            meter = _Meter(costs, {unpaid.name})
        for name in group:
            metered[name].unpaid_cost = meter.function(metered[name])
        costs.update({name: metered[name].unpaid_cost for name in group})
    return metered


def _is_small_binary_tree(function: ir.Function) -> bool:
    """It does so little for each call that even spending would show."""
    nodes = list(walk.instructions(function.body))
    callees = [node.callee for node in nodes if isinstance(node, ir.Call)]
    has_loop = any(isinstance(node, ir.Loop) for node in nodes)
    is_small = walk.size(function.body) <= _LARGEST_TREE_TO_ALTERNATE and not has_loop
    return is_small and callees == [function.name] * 2 and function.plain_twin is None


def _alternate(function: ir.Function) -> ir.Function:
    """Send every other level of the recursion through the copy returned, which spends nothing."""
    copy = replace(function, name=f"{function.name} unpaid", body=walk.copy(function.body, {}))
    for call in walk.calls(function.body):
        call.callee = copy.name
    return copy


def _spend(block: ir.Block, work: int) -> None:
    block.instructions.insert(0, ir.Apply([], SPEND, [ir.Const(work)]))


class _Meter:
    """Adds spending to one component of the call graph. Methods return the cost left unpaid."""

    def __init__(self, costs: Mapping[str, int], group: set[str]) -> None:
        self._costs = costs
        self._group = group

    def function(self, function: ir.Function) -> int:
        body = function.body
        cost = self._block(body)
        recurses = self._recurses(body)
        if recurses and cost <= _MOST_UNPAID_WORK_ON_RETURN:
            self._spend_before_recursion(body, cost)
        elif recurses:
            _spend(body, cost)
            for tail in walk.tails(body):
                if not isinstance(tail.exit, ir.Branch):
                    tail.instructions.append(ir.Apply([], SPEND, [ir.Const(cost)]))
            return 1
        elif cost > _MOST_UNPAID_WORK:
            _spend(body, cost)
            return 1
        return cost

    def _recurses(self, body: ir.Block) -> bool:
        return any(call.callee in self._group for call in walk.calls(body))

    def _spend_before_recursion(self, block: ir.Block, cost: int) -> None:
        """Calls that recurse no further, which are most of a tree's, spend nothing."""
        if any(isinstance(n, ir.Call) and n.callee in self._group for n in block.instructions):
            _spend(block, cost)
            return
        for node in block.instructions:
            if isinstance(node, ir.Join | ir.Loop):
                self._spend_before_recursion(node.body, cost)
        if isinstance(block.exit, ir.Branch):
            self._spend_before_recursion(block.exit.then, cost)
            self._spend_before_recursion(block.exit.otherwise, cost)

    def _block(self, block: ir.Block) -> int:
        cost = 1
        for node in block.instructions:
            cost += self._instruction(node)
        if isinstance(block.exit, ir.Branch):
            cost += max(self._block(block.exit.then), self._block(block.exit.otherwise))
        return cost

    def _instruction(self, node: ir.Instruction) -> int:
        if isinstance(node, ir.Apply):
            return 1
        if isinstance(node, ir.Call):
            return _COST_OF_A_CALL + self._costs.get(node.callee, 0)
        cost = self._block(node.body)
        if isinstance(node, ir.Join):
            return cost
        if node.brief and cost * _ROUNDS_OF_A_BRIEF_LOOP <= _MOST_UNPAID_WORK:
            return cost * _ROUNDS_OF_A_BRIEF_LOOP
        strip = strip_mine(node, self._group) if cost <= _DEAREST_TO_PREPAY else None
        if strip is None:
            _spend(node.body, cost)
            return 1
        block, rounds = strip
        work = ir.Var(Type.INT, "work")
        block.instructions += [
            ir.Apply([work], MUL, [rounds, ir.Const(cost)]),
            ir.Apply([], SPEND, [work]),
        ]
        return cost
