"""Removes instructions, loop variables and results that nothing needs.

It marks what is needed, starting from the results, and sweeps away the rest. Whatever may talk,
fail or never end is needed, even if its value is not.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import TypeVar

from simplc.ir import nodes as ir
from simplc.ir import walk
from simplc.optimize.context import Context

_Item = ir.Value | ir.Instruction | ir.Function
_T = TypeVar("_T")


def run(function: ir.Function, context: Context) -> bool:
    _sweep(function.body, None, _needed(function, context))
    return False


def _needed(function: ir.Function, context: Context) -> set[_Item]:
    needs: defaultdict[_Item, list[_Item]] = defaultdict(list)
    owners: list[ir.Function | ir.Join | ir.Loop] = [function]
    for owner in owners:
        for block in walk.tails(owner.body):
            for node in block.instructions:
                needs[node].append(owner)
                for var in walk.definitions(node):
                    needs[var].append(node)
                if isinstance(node, ir.Apply | ir.Call):
                    needs[node] += node.args
                else:
                    owners.append(node)
                if isinstance(node, ir.Loop):
                    for param, arg in zip(node.params, node.args, strict=True):
                        needs[param].append(arg)
                if context.summaries.of(node):
                    needs[function].append(node)
            exit = block.exit
            if isinstance(exit, ir.Branch) or isinstance(owner, ir.Function):
                needs[owner] += walk.operands(exit)
            else:
                for var, value in zip(_receivers(exit, owner), exit.values, strict=True):
                    needs[var].append(value)
    needed: set[_Item] = {function}
    pending: list[_Item] = [function]
    while pending:
        for item in needs[pending.pop()]:
            if item not in needed:
                needed.add(item)
                pending.append(item)
    return needed


def _receivers(exit: object, owner: ir.Join | ir.Loop) -> list[ir.Var]:
    return (
        owner.results if isinstance(exit, ir.Yield) or isinstance(owner, ir.Join) else owner.params
    )


def _sweep(body: ir.Block, owner: ir.Join | ir.Loop | None, needed: set[_Item]) -> None:
    def keep(items: Sequence[_T], variables: Sequence[ir.Var]) -> list[_T]:
        return [item for item, var in zip(items, variables, strict=True) if var in needed]

    for block in walk.tails(body):
        block.instructions = [node for node in block.instructions if node in needed]
        for node in block.instructions:
            if isinstance(node, ir.Join | ir.Loop):
                _sweep(node.body, node, needed)
        if owner and not isinstance(block.exit, ir.Branch):
            block.exit.values = keep(block.exit.values, _receivers(block.exit, owner))
    if owner:
        owner.results = keep(owner.results, owner.results)
    if isinstance(owner, ir.Loop):
        owner.args, owner.params = keep(owner.args, owner.params), keep(owner.params, owner.params)
