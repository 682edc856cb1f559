"""What the passes share while they work through one program."""

from collections.abc import Callable, Sequence
from enum import Flag, auto
from typing import TypeVar

from simplc.ir import call_graph, walk
from simplc.ir.nodes import (
    Apply,
    Block,
    Call,
    Function,
    Instruction,
    Loop,
    Origin,
    Program,
    Yield,
)
from simplc.ir.operations import Effect
from simplc.optimize.budget import OUT_OF_BUDGET, Failure, attempt
from simplc.optimize.notes import NoteLog
from simplc.records import dataclass

_T = TypeVar("_T")

_STEPS_FOR_A_LOOP = 25_000
_STEPS_FOR_AN_INSTRUCTION = 1000
_LARGEST_COUNTED_LOOP = 100


class Behaviour(Flag):
    """What code may do besides computing its results."""

    NONE = 0
    PRINTS = auto()
    FAILS = auto()
    ENDLESS = auto()


_OF_EFFECT = {
    Effect.NONE: Behaviour.NONE,
    Effect.CHECK: Behaviour.FAILS,
    Effect.OUTPUT: Behaviour.PRINTS,
}


@dataclass(frozen=True)
class Summary:
    behaviour: Behaviour
    size: int
    has_loops: bool
    recursive: bool
    is_mutual: bool = False


class Context:
    def __init__(self, program: Program) -> None:
        self.functions = program.functions
        self.notes = NoteLog(program)
        self.summaries: dict[str, Summary] = {}
        self.unrecognised: set[str] = set()  # code for which no operation was proved
        self._too_costly: set[tuple[Origin | None, int]] = set()

    def attempt_on(self, loop: Loop, work: Callable[[], _T]) -> _T | Failure:
        """Allows steps in proportion to the loop's size, and none if it has used them up before."""
        size = walk.size(loop.body)
        if (loop.origin, size) in self._too_costly:
            return Failure(OUT_OF_BUDGET)
        counted = min(size, _LARGEST_COUNTED_LOOP)
        result = attempt(work, _STEPS_FOR_A_LOOP + _STEPS_FOR_AN_INSTRUCTION * counted)
        if result == Failure(OUT_OF_BUDGET):
            self._too_costly.add((loop.origin, size))
        return result

    def summarise(self, group: list[str]) -> None:
        """Describe functions that call only one another, and those described before."""
        bodies = [self.functions[name].body for name in group]
        recursive = len(group) > 1 or group[0] in call_graph.callees(self.functions[group[0]])
        behaviour = Behaviour.ENDLESS if recursive else Behaviour.NONE
        self.summaries.update(dict.fromkeys(group, Summary(behaviour, 0, True, recursive)))
        for body in bodies:
            behaviour |= self.behaviour_in(body)
        for name, body in zip(group, bodies, strict=True):
            has_loops = bool(walk.loops(body))
            self.summaries[name] = Summary(
                behaviour, walk.size(body), has_loops, recursive, len(group) > 1
            )

    def behaviour(self, node: Instruction) -> Behaviour:
        """Of `node` itself, and not of the blocks inside it."""
        if isinstance(node, Apply):
            return _OF_EFFECT[node.operation.effect]
        if isinstance(node, Call):
            return self.summaries[node.callee].behaviour
        return Behaviour.ENDLESS if isinstance(node, Loop) and not node.brief else Behaviour.NONE

    def behaviour_in(self, body: Block) -> Behaviour:
        total = Behaviour.NONE
        for behaviour in set(map(self.behaviour, walk.instructions(body))):
            total |= behaviour
        return total

    def has_loops(self, nodes: Sequence[Instruction]) -> bool:
        """Whether they may repeat, other than in the fallback of a closed form."""
        for node in walk.instructions(Block(list(nodes), Yield([]))):
            if isinstance(node, Call) and not self.functions[node.callee].fallback:
                summary = self.summaries[node.callee]
                if summary.has_loops or summary.recursive:
                    return True
            elif isinstance(node, Loop) and (node.origin or not node.brief):
                return True
        return False

    def outline(self, body: Block, name: str) -> Block:
        """Copy `body` to a fallback function, and return a block that calls it."""
        inputs = walk.free_variables(body)
        params = [var.twin() for var in inputs]
        copied = walk.copy(body, dict(zip(inputs, params, strict=True)))
        results = walk.fresh_results(body)
        fallback = Function(name, params, [r.type for r in results], copied, fallback=True)
        self.add_function(fallback)
        call = Call(results, fallback.name, list(inputs), walk.stand_in_origin(body))
        return Block([call], Yield(list(results)))

    def add_twin(self, function: Function, suffix: str, fallback: bool = False) -> Function:
        """Add a copy of a recursive function, which calls itself in place of the original."""
        twin = walk.copy_function(function)
        twin.name, twin.origin, twin.fallback = f"{function.name}.{suffix}", None, fallback
        self.add_function(twin)
        for call in walk.calls(twin.body):
            if call.callee == function.name:
                call.callee = twin.name
        self.summarise([twin.name])
        return twin

    def add_function(self, function: Function) -> None:
        """Add a function, under its name or one like it that is still free."""
        wanted, number = function.name, len(self.functions)
        while function.name in self.functions:
            function.name, number = f"{wanted}{number}", number + 1
        self.functions[function.name] = function
        self.summarise([function.name])
