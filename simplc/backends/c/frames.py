"""What a call of each function takes in C, counting everything that it calls."""

from collections.abc import Mapping

from simplc.ir import walk
from simplc.ir.behaviour import Behaviour, Summary
from simplc.ir.call_graph import callees
from simplc.ir.nodes import Function

# Generous enough for a compiler that gives every value a slot of its own.
_BYTES_PER_FRAME = 256
_BYTES_PER_VALUE = 32


def takes_run(summary: Summary) -> bool:
    """Whether the state of the run is its first argument."""
    return summary.reaches_table or bool(summary.behaviour & Behaviour.EFFECTS)


def stack_bounds(functions: Mapping[str, Function], groups: list[list[str]]) -> dict[str, int]:
    """In bytes, while no function is active twice. `groups` are the call graph's components."""
    bounds: dict[str, int] = {}
    for group in groups:
        members = [functions[name] for name in group]
        nodes = [node for member in members for node in walk.instructions(member.body)]
        below = [bounds.get(name, 0) for member in members for name in callees(member)]
        values = sum(len(walk.definitions(node)) + len(walk.operands(node)) for node in nodes)
        values += sum(len(member.params) + len(member.result_types) for member in members)
        frames = _BYTES_PER_FRAME * len(members) + _BYTES_PER_VALUE * values
        bounds.update(dict.fromkeys(group, frames + max(below, default=0)))
    return bounds
