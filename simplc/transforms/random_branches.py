"""Replaces with conditional moves the small branches that pseudo-random numbers decide.

No processor can predict such a branch, so computing both arms is faster, but a C compiler cannot
tell it from any other. Both arms are free of effects, so the choice changes only the speed.
"""

from collections import defaultdict
from collections.abc import Mapping

from simplc.ir import nodes as ir
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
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


def run(functions: Mapping[str, ir.Function]) -> dict[str, ir.Function]:
    nodes = (node for f in functions.values() for node in walk.instructions(f.body))
    if not any(isinstance(node, ir.Apply) and _scrambles(node) for node in nodes):
        return dict(functions)
    copies = {name: walk.copy_function(function) for name, function in functions.items()}
    random = _random_values(copies)
    for function in copies.values():
        tests: dict[ir.Value, ir.Apply] = {
            node.results[0]: node
            for node in walk.instructions(function.body)
            if isinstance(node, ir.Apply) and node.operation in _ORDERINGS
        }
        for block in reversed(list(walk.blocks(function.body))):
            if isinstance(block.exit, ir.Branch) and block.exit.condition in random:
                _merge_arms(block, block.exit)
        for node in walk.instructions(function.body):
            if isinstance(node, ir.Apply) and node.operation is op.SELECT:
                condition, then, otherwise = node.args
                if condition in random and (test := tests.get(condition)):
                    node.operation, node.args = _MOVE_IF_LESS, _as_less(test, then, otherwise)
    return copies


def _as_less(test: ir.Apply, then: ir.Value, otherwise: ir.Value) -> list[ir.Value]:
    a, b = test.args
    return [a, b, then, otherwise] if test.operation is op.LT else [b, a, otherwise, then]


def _scrambles(node: ir.Apply) -> bool:
    constants = (int(arg.value) for arg in node.args if isinstance(arg, ir.Const))
    return node.operation is op.MUL and any(abs(c) >= _SMALLEST_SCRAMBLER for c in constants)


def _random_values(functions: Mapping[str, ir.Function]) -> set[ir.Value]:
    """Those that a product with a large constant flows into, also through the choice of an arm."""
    flows: defaultdict[ir.Value | str, list[ir.Value | str]] = defaultdict(list)
    pending: list[ir.Value | str] = []

    def follow(body: ir.Block, results: list[ir.Value | str], params: list[ir.Var]) -> None:
        for tail in walk.tails(body):
            exit = tail.exit
            if isinstance(exit, ir.Branch):
                if isinstance(exit.then.exit, ir.Yield) and isinstance(
                    exit.otherwise.exit, ir.Yield
                ):
                    flows[exit.condition] += results
            else:
                receivers = params if isinstance(exit, ir.Repeat) else results
                for value, receiver in zip(exit.values, receivers, strict=False):
                    flows[value].append(receiver)

    for name, function in functions.items():
        follow(function.body, [name] * len(function.result_types), [])
        for node in walk.instructions(function.body):
            if isinstance(node, ir.Apply):
                if _scrambles(node):
                    pending += node.results
                for arg in node.args if _is_fair(node) else ():
                    flows[arg] += node.results
                continue
            params = node.params if isinstance(node, ir.Loop) else []
            if isinstance(node, ir.Call):
                params = functions[node.callee].params
            for arg, param in zip(walk.operands(node), params, strict=True):
                flows[arg].append(param)
            if isinstance(node, ir.Call):
                flows[node.callee] += node.results
            else:
                follow(node.body, list(node.results), params)
    reached: set[ir.Value | str] = set()
    while pending:
        if (value := pending.pop()) not in reached and not isinstance(value, ir.Const):
            reached.add(value)
            pending += flows[value]
    return {value for value in reached if isinstance(value, ir.Var)}


def _is_fair(node: ir.Apply) -> bool:
    """A random word is hardly ever equal to another, or beyond an extreme one."""
    numbers = [arg.value for arg in node.args if isinstance(arg, ir.Const)]
    if node.operation in _ORDERINGS:
        return all(number in _FAIREST_THRESHOLDS for number in numbers)
    return node.operation not in (op.EQ, op.NE)


def _merge_arms(block: ir.Block, branch: ir.Branch) -> None:
    then, otherwise = branch.then.exit, branch.otherwise.exit
    if (
        isinstance(then, ir.Branch)
        or isinstance(otherwise, ir.Branch)
        or type(then) is not type(otherwise)
    ):
        return
    work = [*branch.then.instructions, *branch.otherwise.instructions]
    inside = list(walk.instructions(ir.Block(work, then)))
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


def _is_cheap(node: ir.Instruction) -> bool:
    if isinstance(node, ir.Join):
        return not isinstance(node.body.exit, ir.Branch)
    return isinstance(node, ir.Apply) and node.operation in (*_CHEAP, op.SELECT)
