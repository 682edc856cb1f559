"""What the passes share while they work through one program."""

from collections.abc import Callable
from typing import TypeVar

from simplc.ir import walk
from simplc.ir.behaviour import Summaries
from simplc.ir.effect_verifier import EffectVerifier
from simplc.ir.nodes import Block, Call, Function, Loop, Origin, Program, Yield
from simplc.ir.types import word
from simplc.optimize.budget import OUT_OF_BUDGET, GaveUp, attempt
from simplc.optimize.notes import NoteLog

_T = TypeVar("_T")

_STEPS_FOR_A_LOOP = 25_000
_STEPS_FOR_AN_INSTRUCTION = 1000
_LARGEST_COUNTED_LOOP = 100


class Context:
    def __init__(self, program: Program, verify: bool = False) -> None:
        self.functions = program.functions
        self.verify = verify  # every pass is checked, and its faults are raised
        self.notes = NoteLog(program)
        self.summaries = Summaries(program.functions)
        self.effects = EffectVerifier(self.functions, self.summaries, is_thorough=verify)
        self.unrecognised: set[str] = set()  # code for which no operation was proved
        self._too_costly: set[tuple[Origin | None, int]] = set()

    def attempt_on(self, loop: Loop, work: Callable[[], _T]) -> _T | GaveUp:
        """Allows steps in proportion to the loop's size, and none if it has used them up before."""
        size = walk.size(loop.body)
        if (loop.origin, size) in self._too_costly:
            return GaveUp(OUT_OF_BUDGET)
        counted = min(size, _LARGEST_COUNTED_LOOP)
        steps = _STEPS_FOR_A_LOOP + _STEPS_FOR_AN_INSTRUCTION * counted
        # Sums of high powers need more, and only on a wide word do they last before they overflow.
        result = attempt(work, 4 * steps if word().is_wide else steps)
        if result == GaveUp(OUT_OF_BUDGET):
            self._too_costly.add((loop.origin, size))
        return result

    def has_loops(self, body: Block) -> bool:
        """Whether it may repeat, other than in the fallback of a closed form."""
        for node in walk.instructions(body):
            if isinstance(node, Call) and not self.functions[node.callee].fallback:
                summary = self.summaries[node.callee]
                if summary.has_loops or summary.recursive:
                    return True
            elif isinstance(node, Loop) and (node.origin or not node.brief):
                return True
        return False

    def outline(self, body: Block, name: str, *, fallback: bool) -> Block:
        """Copy `body` to a function that is seldom called, and return a block that calls it."""
        inputs = walk.free_variables(body)
        params = [var.twin() for var in inputs]
        copied = walk.copy(body, walk.renaming(inputs, params))
        results = walk.fresh_results(body)
        types = [result.type for result in results]
        outlined = Function(name, params, types, copied, fallback=fallback, cold=True)
        self._add_function(outlined)
        call = Call(results, outlined.name, list(inputs), walk.stand_in_origin(body))
        return Block([call], Yield(list(results)))

    def add_twin(self, function: Function, suffix: str, fallback: bool = False) -> Function:
        """Add a copy of a recursive function, which calls itself in place of the original."""
        twin = walk.copy_function(function)
        twin.name, twin.origin = f"{function.name}.{suffix}", None
        twin.fallback = twin.cold = fallback
        self._add_function(twin)
        for call in walk.calls(twin.body):
            if call.callee == function.name:
                call.callee = twin.name
        self.summaries.add([twin.name])
        return twin

    def _add_function(self, function: Function) -> None:
        """Add a function, under its name or one like it that is still free."""
        wanted, number = function.name, len(self.functions)
        while function.name in self.functions:
            function.name, number = f"{wanted}{number}", number + 1
        self.functions[function.name] = function
        self.summaries.add([function.name])
