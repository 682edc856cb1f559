"""Writes IR in execution order."""

from collections.abc import Sequence

from simplc.ir.nodes import Apply, Block, Exit, Instruction, Origin, Value, Var
from simplc.ir.operations import Operation


class Builder:
    """Appends to the innermost open block. One block is open from the start."""

    def __init__(self) -> None:
        self._open: list[list[Instruction]] = [[]]
        self.origin: Origin | None = None  # for the operations that are applied from now on

    def open(self) -> None:
        self._open.append([])

    def close(self, exit: Exit) -> Block:
        return Block(self._open.pop(), exit)

    def add(self, instruction: Instruction) -> list[Var]:
        self._open[-1].append(instruction)
        return instruction.results

    def extend(self, instructions: Sequence[Instruction]) -> None:
        self._open[-1].extend(instructions)

    def apply(self, operation: Operation, *args: Value, name: str = "") -> Var:
        assert operation.result is not None
        result = Var(operation.result, name)
        self.add(Apply([result], operation, list(args), self.origin))
        return result

    def perform(self, operation: Operation, *args: Value) -> None:
        """Apply an operation that has an effect and no result."""
        self.add(Apply([], operation, list(args), self.origin))
