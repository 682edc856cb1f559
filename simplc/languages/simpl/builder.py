"""An IR builder for code that leaves early, as `return` does."""

from simplc.ir import nodes as ir
from simplc.ir.builder import Builder
from simplc.ir.nodes import Exit, Value


class GuardedBuilder(Builder):
    """Can branch off a finished block and go on writing in the other arm."""

    def __init__(self) -> None:
        super().__init__()
        self._guards: list[list[tuple[Value, bool, ir.Block]]] = [[]]

    def open(self) -> None:
        self._guards.append([])
        super().open()

    def guard(self, condition: Value, when: bool, taken: ir.Block) -> None:
        self._guards[-1].append((condition, when, taken))
        super().open()

    def close(self, exit: Exit) -> ir.Block:
        for condition, when, taken in reversed(self._guards.pop()):
            rest = super().close(exit)
            exit = ir.Branch(condition, taken, rest) if when else ir.Branch(condition, rest, taken)
        return super().close(exit)
