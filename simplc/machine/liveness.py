"""Which variables of an IR function are still needed, and so must keep their slots."""

from collections.abc import Set

from simplc.ir import walk
from simplc.ir.nodes import Apply, Block, Branch, Instruction, Join, Loop, Repeat, Var


class Liveness:
    def __init__(self, body: Block) -> None:
        self.on_entry: dict[Block, Set[Var]] = {}
        self.throughout: dict[Loop, Set[Var]] = {}
        """Those from outside a loop that it must leave alone."""
        self.after: dict[Instruction, Set[Var]] = {}
        """Those that are read after a call, a join or a loop, its results included."""
        self.dying: dict[Instruction, list[Var]] = {}
        """Those that an operation is the last to read."""
        self.needless: set[Instruction] = set()
        self._block(body, frozenset(), frozenset())

    def _block(self, block: Block, on_yield: Set[Var], on_repeat: Set[Var]) -> Set[Var]:
        exit = block.exit
        if isinstance(exit, Branch):
            live = set(self._block(exit.then, on_yield, on_repeat))
            live |= self._block(exit.otherwise, on_yield, on_repeat)
        else:
            live = set(on_repeat if isinstance(exit, Repeat) else on_yield)
        live.update(value for value in walk.operands(exit) if isinstance(value, Var))
        for instruction in reversed(block.instructions):
            reads = [value for value in walk.operands(instruction) if isinstance(value, Var)]
            if isinstance(instruction, Apply) and live.isdisjoint(instruction.results):
                self.needless.add(instruction)
                continue
            if not isinstance(instruction, Apply):
                self.after[instruction] = frozenset(live)
            live.difference_update(instruction.results)
            if isinstance(instruction, Apply):
                self.dying[instruction] = [var for var in dict.fromkeys(reads) if var not in live]
            elif isinstance(instruction, Join):
                live = set(self._block(instruction.body, live, frozenset()))
            elif isinstance(instruction, Loop):
                after = frozenset(live)
                live.update(set(walk.free_variables(instruction.body)) - {*instruction.params})
                self.throughout[instruction] = frozenset(live)
                self._block(instruction.body, after, live)
            live.update(reads)
        self.on_entry[block] = live
        return live
