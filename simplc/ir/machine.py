"""The twelve instructions, and the size of the machine."""

from collections.abc import Iterator
from enum import Enum

from simplc.base.records import dataclass
from simplc.base.source import Source

SLOTS = 16_000_000
MOST_PENDING_CALLS = 2_000_000
LARGEST_SHIFT = 10**12
"""Of the base, by one call. With the limit on calls, it keeps the base well within a word."""


class Operand(Enum):
    """Each is named as the manual writes it."""

    WRITTEN = "$d"
    READ = "$s"
    NUMBER = "N"
    TARGET = "I"


_D, _S, _N, _I = Operand

OPERANDS = {
    "Move": (_D, _S),
    "Set": (_D, _N),
    "Add": (_D, _S, _S),
    "Multiply": (_D, _S, _S),
    "Negate": (_D, _S),
    "Not": (_D, _S),
    "LessThan": (_D, _S, _S),
    "Equals": (_D, _S, _S),
    "Jump": (_I,),
    "JumpIfZero": (_S, _I),
    "Call": (_I, _N, _D),
    "Return": (_S,),
}

SLOT_OPERANDS = {
    name: [index for kind in (_S, _D) for index, each in enumerate(kinds) if each is kind]
    for name, kinds in OPERANDS.items()
}
"""Which of an instruction's operands are slots, in the order in which it uses them."""


@dataclass(eq=False, slots=True)
class Instruction:
    name: str
    operands: tuple[int, ...]
    line: int = 0

    @property
    def slots(self) -> list[int]:
        return [self.operands[index] for index in SLOT_OPERANDS[self.name]]

    @property
    def written(self) -> int | None:
        kinds = OPERANDS[self.name]
        return self.operands[kinds.index(_D)] if _D in kinds else None

    def __str__(self) -> str:
        pairs = zip(OPERANDS[self.name], self.operands, strict=True)
        return f"{self.name} " + ", ".join(f"{'$' * (kind in (_D, _S))}{n}" for kind, n in pairs)


@dataclass(eq=False, slots=True)
class Code:
    """It has at least one instruction, and each target is the position of one."""

    source: Source
    instructions: list[Instruction]

    def successors(self, at: int) -> tuple[int, ...]:
        """What may run next with the same calls pending. It may be just past the end."""
        instruction = self.instructions[at]
        if instruction.name == "Jump":
            return instruction.operands
        if instruction.name == "JumpIfZero":
            return at + 1, instruction.operands[1]
        return () if instruction.name == "Return" else (at + 1,)

    def reach(self, start: int, seen: set[int]) -> Iterator[int]:
        """The instructions that `start` leads to without entering a call, except those `seen`."""
        pending = [start]
        while pending:
            at = pending.pop()
            if at not in seen and at < len(self.instructions):
                seen.add(at)
                yield at
                pending += self.successors(at)
