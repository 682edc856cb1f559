"""Which variables of an IR function are still needed, and so must keep their slots."""

from collections.abc import Set

from simplc.ir import walk
from simplc.ir.nodes import Apply, Block, Branch, Exit, Instruction, Join, Loop, Repeat, Var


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
        self._reads = _reads_from_outside(body)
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
            if not isinstance(instruction, Apply):
                self.after[instruction] = frozenset(live)
            elif live.isdisjoint(instruction.results):
                self.needless.add(instruction)
                continue
            live.difference_update(instruction.results)
            if isinstance(instruction, Apply):
                self.dying[instruction] = [var for var in dict.fromkeys(reads) if var not in live]
            elif isinstance(instruction, Join):
                live = set(self._block(instruction.body, live, frozenset()))
            elif isinstance(instruction, Loop):
                after = frozenset(live)
                live.update(self._reads[instruction])
                self.throughout[instruction] = frozenset(live)
                self._block(instruction.body, after, live)
            live.update(reads)
        self.on_entry[block] = live
        return live


def _reads_from_outside(body: Block) -> dict[Block | Loop, set[Var]]:
    """For `body` and each loop in it. Asking `walk.free_variables` for each would be quadratic."""
    found: dict[Block | Loop, set[Var]] = {}
    for block in reversed(list(walk.blocks(body))):
        nodes: list[Instruction | Exit] = [*block.instructions, block.exit]
        reads = {value for node in nodes for value in walk.operands(node) if isinstance(value, Var)}
        if isinstance(block.exit, Branch):
            reads |= found.pop(block.exit.then) | found.pop(block.exit.otherwise)
        for instruction in block.instructions:
            if isinstance(instruction, Join):
                reads |= found.pop(instruction.body)
            elif isinstance(instruction, Loop):
                found[instruction] = found.pop(instruction.body).difference(instruction.params)
                reads |= found[instruction]
        found[block] = reads.difference(*(each.results for each in block.instructions))
    return found
