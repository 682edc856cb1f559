"""What code may do besides computing its results. Every stage and tool asks here."""

from collections.abc import Iterable, Mapping
from enum import Flag, auto

from simplc.base.records import dataclass
from simplc.ir import call_graph, walk
from simplc.ir.nodes import Apply, Block, Call, Function, Instruction, Loop
from simplc.ir.operations import Effect


class Behaviour(Flag):
    NONE = 0
    PRINTS = auto()
    READS = auto()
    FAILS = auto()  # it may stop the program
    ENDLESS = auto()  # it may not end

    TALKS = PRINTS | READS
    EFFECTS = TALKS | FAILS

    @property
    def talk(self) -> str:
        """For a message about code that prints or reads."""
        return "prints" if Behaviour.PRINTS in self else "reads input"


_OF_EFFECT = {
    Effect.NONE: Behaviour.NONE,
    Effect.CHECK: Behaviour.FAILS,
    Effect.OUTPUT: Behaviour.PRINTS,
    Effect.INPUT: Behaviour.READS | Behaviour.FAILS,
}


@dataclass(frozen=True)
class Summary:
    """What one function does. `behaviour`, `repeats` and `reaches_*` count all that it calls."""

    behaviour: Behaviour
    size: int = 0
    has_loops: bool = True
    recursive: bool = False
    is_mutual: bool = False
    repeats: bool = False  # it reaches a loop or a recursion
    reaches_recursion: bool = False
    reaches_table: bool = False


class Summaries(dict[str, Summary]):
    """The summary of each function, by its name."""

    def __init__(self, functions: Mapping[str, Function], roots: Iterable[str] = ()) -> None:
        """Starts with the functions that `roots` reach."""
        self._functions = functions
        for group in call_graph.components(functions, roots):
            self.add(group)

    def add(self, group: list[str]) -> None:
        """Summarise, or summarise again, functions that call only one another and those here."""
        members = [self._functions[name] for name in group]
        callees = {name for member in members for name in call_graph.callees(member)}
        below = [self[name] for name in callees.difference(group)]
        recursive = len(below) < len(callees)
        behaviour = Behaviour.ENDLESS if recursive else Behaviour.NONE
        self.update(dict.fromkeys(group, Summary(behaviour)))
        for member in members:
            behaviour |= self.within(member.body)
        has_loops = [bool(walk.loops(member.body)) for member in members]
        reaches = (
            recursive or any(has_loops) or any(each.repeats for each in below),
            recursive or any(each.reaches_recursion for each in below),
            any(each.plain_twin for each in members) or any(each.reaches_table for each in below),
        )
        for member, loops in zip(members, has_loops, strict=True):
            size, is_mutual = walk.size(member.body), len(group) > 1
            self[member.name] = Summary(behaviour, size, loops, recursive, is_mutual, *reaches)

    def of(self, node: Instruction) -> Behaviour:
        """What `node` itself does, not counting the blocks inside it."""
        if isinstance(node, Apply):
            return _OF_EFFECT[node.operation.effect]
        if isinstance(node, Call):
            return self[node.callee].behaviour
        return Behaviour.ENDLESS if isinstance(node, Loop) and not node.brief else Behaviour.NONE

    def talks(self, body: Block) -> bool:
        return bool(self.within(body) & Behaviour.TALKS)

    def within(self, body: Block) -> Behaviour:
        total = Behaviour.NONE
        for behaviour in set(map(self.of, walk.instructions(body))):
            total |= behaviour
        return total
