"""Replaces with conditional moves the small branches that pseudo-random numbers decide.

No processor can predict such a branch, so computing both arms is faster, but a C compiler cannot
tell it from any other. Both arms are free of effects, so the choice changes only the speed.
"""

from collections import defaultdict
from collections.abc import Mapping

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.nodes import (
    Apply,
    Block,
    Branch,
    Call,
    Const,
    Function,
    Instruction,
    Join,
    Loop,
    Repeat,
    Value,
    Var,
    Yield,
)
from simplc.ir.types import Type

_SMALLEST_SCRAMBLER = 2**24
_FAIREST_THRESHOLDS = range(-7 * 2**60, 7 * 2**60)
_LARGEST_ARMS = 20
_ORDERINGS = (op.LT, op.LE)
_CHEAP = (*_ORDERINGS, op.EQ, op.NE, op.ADD, op.SUB, op.MUL, op.NEG, op.AND, op.OR, op.XOR, op.SHR)

_MOVE_IF_LESS = op.Operation(
    "move_if_less",
    (Type.INT,) * 4,
    Type.INT,
    lambda a, b, then, otherwise: then if a < b else otherwise,
    "sl_move_if_less({0}, {1}, {2}, {3})",
)


def run(functions: Mapping[str, Function]) -> dict[str, Function]:
    nodes = (node for f in functions.values() for node in walk.instructions(f.body))
    if not any(isinstance(node, Apply) and _scrambles(node) for node in nodes):
        return dict(functions)
    copies = {name: walk.copy_function(function) for name, function in functions.items()}
    random = _random_values(copies)
    for function in copies.values():
        tests: dict[Value, Apply] = {
            node.results[0]: node
            for node in walk.instructions(function.body)
            if isinstance(node, Apply) and node.operation in _ORDERINGS
        }
        for block in reversed(list(walk.blocks(function.body))):
            if isinstance(block.exit, Branch) and block.exit.condition in random:
                _merge_arms(block, block.exit)
        for node in walk.instructions(function.body):
            if isinstance(node, Apply) and node.operation is op.SELECT:
                condition, then, otherwise = node.args
                if condition in random and (test := tests.get(condition)):
                    node.operation, node.args = _MOVE_IF_LESS, _as_less(test, then, otherwise)
    return copies


def _as_less(test: Apply, then: Value, otherwise: Value) -> list[Value]:
    a, b = test.args
    return [a, b, then, otherwise] if test.operation is op.LT else [b, a, otherwise, then]


def _scrambles(node: Apply) -> bool:
    constants = (int(arg.value) for arg in node.args if isinstance(arg, Const))
    return node.operation is op.MUL and any(abs(c) >= _SMALLEST_SCRAMBLER for c in constants)


def _random_values(functions: Mapping[str, Function]) -> set[Value]:
    """Those that a product with a large constant flows into, also through the choice of an arm."""
    flows: defaultdict[Value | str, list[Value | str]] = defaultdict(list)
    pending: list[Value | str] = []

    def follow(body: Block, results: list[Value | str], params: list[Var]) -> None:
        for tail in walk.tails(body):
            exit = tail.exit
            if isinstance(exit, Branch):
                if isinstance(exit.then.exit, Yield) and isinstance(exit.otherwise.exit, Yield):
                    flows[exit.condition] += results
            else:
                receivers = params if isinstance(exit, Repeat) else results
                for value, receiver in zip(exit.values, receivers, strict=False):
                    flows[value].append(receiver)

    for name, function in functions.items():
        follow(function.body, [name] * len(function.result_types), [])
        for node in walk.instructions(function.body):
            if isinstance(node, Apply):
                if _scrambles(node):
                    pending += node.results
                for arg in node.args if _is_fair(node) else ():
                    flows[arg] += node.results
                continue
            params = node.params if isinstance(node, Loop) else []
            if isinstance(node, Call):
                params = functions[node.callee].params
            for arg, param in zip(walk.operands(node), params, strict=True):
                flows[arg].append(param)
            if isinstance(node, Call):
                flows[node.callee] += node.results
            else:
                follow(node.body, list(node.results), params)
    reached: set[Value | str] = set()
    while pending:
        if (value := pending.pop()) not in reached and not isinstance(value, Const):
            reached.add(value)
            pending += flows[value]
    return {value for value in reached if isinstance(value, Var)}


def _is_fair(node: Apply) -> bool:
    """A random word is hardly ever equal to another, or beyond an extreme one."""
    numbers = [arg.value for arg in node.args if isinstance(arg, Const)]
    if node.operation in _ORDERINGS:
        return all(number in _FAIREST_THRESHOLDS for number in numbers)
    return node.operation not in (op.EQ, op.NE)


def _merge_arms(block: Block, branch: Branch) -> None:
    then, otherwise = branch.then.exit, branch.otherwise.exit
    if (
        isinstance(then, Branch)
        or isinstance(otherwise, Branch)
        or type(then) is not type(otherwise)
    ):
        return
    work = [*branch.then.instructions, *branch.otherwise.instructions]
    inside = list(walk.instructions(Block(work, then)))
    if len(inside) > _LARGEST_ARMS or any(value.type is not Type.INT for value in then.values):
        return
    if not all(map(_is_cheap, inside)):
        return
    code = Builder()
    code.extend([*block.instructions, *work])
    values = [
        other if chosen == other else code.apply(op.SELECT, branch.condition, chosen, other)
        for chosen, other in zip(then.values, otherwise.values, strict=True)
    ]
    merged = code.close(type(then)(values))
    block.instructions, block.exit = merged.instructions, merged.exit


def _is_cheap(node: Instruction) -> bool:
    if isinstance(node, Join):
        return not isinstance(node.body.exit, Branch)
    return isinstance(node, Apply) and node.operation in (*_CHEAP, op.SELECT)
