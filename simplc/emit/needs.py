"""What each function needs from its surroundings, counting everything that it calls."""

from collections.abc import Mapping

from simplc.ir import walk
from simplc.ir.call_graph import callees
from simplc.ir.nodes import Apply, Function, Loop
from simplc.ir.operations import Effect
from simplc.records import dataclass

# Generous enough for a compiler that gives every value a slot of its own.
_BYTES_PER_FRAME = 256
_BYTES_PER_VALUE = 32


@dataclass(frozen=True, slots=True)
class Needs:
    run: bool  # it takes the state of the run as its first argument
    prints: bool
    is_in_cycle: bool  # of calls
    recurses: bool
    repeats: bool  # it loops or recurses
    stack: int  # a bound in bytes, for calls in which no function is active twice


def find_needs(functions: Mapping[str, Function], groups: list[list[str]]) -> dict[str, Needs]:
    """`groups` are the components of the call graph, callees first."""
    needs: dict[str, Needs] = {}
    for group in groups:
        members = [functions[name] for name in group]
        nodes = [node for member in members for node in walk.instructions(member.body)]
        below = [needs[name] for member in members for name in callees(member) if name in needs]
        effects = {node.operation.effect for node in nodes if isinstance(node, Apply)}
        values = sum(len(walk.definitions(node)) + len(walk.operands(node)) for node in nodes)
        values += sum(len(member.params) + len(member.result_types) for member in members)
        recursive = len(group) > 1 or group[0] in callees(members[0])
        memoised = any(member.unmemoised for member in members)
        loops = any(isinstance(node, Loop) for node in nodes)
        frames = _BYTES_PER_FRAME * len(members) + _BYTES_PER_VALUE * values
        shared = Needs(
            run=memoised or bool(effects - {Effect.NONE}) or any(n.run for n in below),
            prints=Effect.OUTPUT in effects or any(n.prints for n in below),
            is_in_cycle=recursive,
            recurses=recursive or any(n.recurses for n in below),
            repeats=recursive or loops or any(n.repeats for n in below),
            stack=frames + max((n.stack for n in below), default=0),
        )
        needs.update(dict.fromkeys(group, shared))
    return needs
