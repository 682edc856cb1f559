"""The IR's second form, for programs with memory: the code of the SimpLang course's machine."""

from collections.abc import Callable, Iterator
from enum import Enum

from simplc.base.records import dataclass
from simplc.base.source import Source
from simplc.base.spans import Span

SLOTS = 16_000_000
MOST_PENDING_CALLS = 2_000_000
LARGEST_SHIFT = 10**12
"""Of the base, by one call. With the limit on calls, it keeps the base well within a word."""


class Fault(Enum):
    """Why a run failed. csrc/machine.h has the same numbers."""

    OUTSIDE = 1  # an operand's slot is not in the array
    TOO_MANY_CALLS = 2
    PAST_THE_END = 3
    NO_MEMORY = 4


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
        operands = [f"${n}" if kind in (_D, _S) else str(n) for kind, n in pairs]
        return f"{self.name} {', '.join(operands)}"


@dataclass(eq=False, slots=True)
class Code:
    """It has at least one instruction, and each target is the position of one."""

    source: Source
    instructions: list[Instruction]
    words: Callable[[Instruction], list[Span]]
    """Finds an instruction's name, and then its operands. Storing them would take much memory."""

    def span(self, at: int, operand: int | None = None) -> Span:
        """Of one operand, or else of the whole instruction."""
        words = self.words(self.instructions[at])
        return Span(words[0].start, words[-1].end) if operand is None else words[1 + operand]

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
