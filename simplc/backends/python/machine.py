"""Runs machine code in Python. It is the reference for the C that `translator` writes."""

import sys
import time
from collections.abc import Callable, Sequence

from simplc.ir.machine import MOST_PENDING_CALLS, SLOT_OPERANDS, SLOTS, Code, Instruction
from simplc.ir.types import INT_MAX, INT_MIN
from simplc.machine import arguments
from simplc.machine.stops import Stop

_STEPS_BETWEEN_LOOKS_AT_THE_CLOCK = 1000
_MASK = INT_MAX - INT_MIN

Watcher = Callable[[int, int, str], None]
"""Hears of each instruction that has run: its position, how many calls were pending, its effect."""


class Interpreter:
    def __init__(
        self,
        code: Code,
        watcher: Watcher | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._code, self._watcher, self._clock = code, watcher, clock
        self._at = 0
        self._calls: list[int] = []
        self._rows = [_row(instruction) for instruction in code.instructions]

    @property
    def stop(self) -> Stop:
        """Where the last run was when it ended."""
        return Stop(self._code, min(self._at, len(self._rows) - 1), self._calls)

    def run(self, args: Sequence[int], timeout: float | None = None) -> int:
        """Raises Fault."""
        self._slots = arguments.checked(args)
        self._argument_count = self._base = len(self._slots)
        self._at, self._calls = 0, []
        started = self._clock()
        while (result := self._advance()) is None:
            if self._at == len(self._rows):
                raise self.stop.past_the_end()
            if timeout is not None and self._clock() - started > timeout:
                raise self.stop.timed_out(timeout)
        return result

    def _advance(self) -> int | None:
        """Run for a moment. Gives the result, if that was enough."""
        if self._watcher is None:
            return self._steps(_STEPS_BETWEEN_LOOKS_AT_THE_CLOCK)
        at, depth = self._at, len(self._calls)
        instruction = self._code.instructions[at]
        if instruction.name == "Return" and depth:
            instruction = self._code.instructions[self._calls[-1]]
        result = self._steps(1)
        if result is not None:
            effect = f"result = {result}"
        elif len(self._calls) > depth:
            effect = f"base = {self._base}"
        elif (slot := instruction.written) is not None:
            effect = f"${slot} = {self._slots[self._base + slot]}"
            effect += f", base = {self._base}" * (len(self._calls) < depth)
        else:
            tested = [self._slots[self._base + slot] for slot in instruction.slots]
            effect = "jumps" if tested == [0] else ""
        self._watcher(at, depth, effect)
        return result

    def _steps(self, count: int) -> int | None:
        rows, slots, calls = self._rows, self._slots, self._calls
        at, base, end = self._at, self._base, len(rows)
        try:
            for _ in range(count):
                if at == end:
                    break
                name, x, y, z, lowest, highest = rows[at]
                if base + lowest < 0 or base + highest >= len(slots):
                    self._at = at
                    if name != "Call":  # whose slot is not used until it is over
                        self._make_room(base)
                if name == "Set":
                    slots[base + x] = y
                elif name == "Move":
                    slots[base + x] = slots[base + y]
                elif name == "JumpIfZero":
                    if not slots[base + x]:
                        at = y
                        continue
                elif name == "Add":
                    value = slots[base + y] + slots[base + z]
                    slots[base + x] = ((value - INT_MIN) & _MASK) + INT_MIN
                elif name == "Jump":
                    at = x
                    continue
                elif name == "LessThan":
                    slots[base + x] = 1 if slots[base + y] < slots[base + z] else 0
                elif name == "Equals":
                    slots[base + x] = 1 if slots[base + y] == slots[base + z] else 0
                elif name == "Multiply":
                    value = slots[base + y] * slots[base + z]
                    slots[base + x] = ((value - INT_MIN) & _MASK) + INT_MIN
                elif name == "Not":
                    slots[base + x] = 0 if slots[base + y] else 1
                elif name == "Negate":
                    slots[base + x] = ((-slots[base + y] - INT_MIN) & _MASK) + INT_MIN
                elif name == "Call":
                    if len(calls) == MOST_PENDING_CALLS:
                        self._at = at
                        raise self.stop.too_deep()
                    calls.append(at)
                    at, base = x, base + y
                    continue
                elif calls:
                    value, at = slots[base + x], calls.pop()
                    _, _, shift, slot, _, _ = rows[at]
                    base -= shift
                    if not 0 <= base + slot < len(slots):
                        self._at = at
                        self._make_room(base)
                    slots[base + slot] = value
                else:
                    return slots[base + x]
                at += 1
        finally:
            self._at, self._base = at, base
        return None

    def _make_room(self, base: int) -> None:
        """For the slots of the present instruction. Those never used take no memory."""
        instruction = self._code.instructions[self._at]
        for operand in SLOT_OPERANDS[instruction.name]:
            index = base + instruction.operands[operand]
            if not 0 <= index < SLOTS:
                raise self.stop.outside(operand, base, self._argument_count)
            if index >= len(self._slots):
                self._slots += [0] * (min(index + index // 4 + 64, SLOTS) - len(self._slots))


def _row(instruction: Instruction) -> tuple[str, int, int, int, int, int]:
    """The name, three operands, and the lowest and highest slot."""
    x, y, z = (*instruction.operands, 0, 0)[:3]
    slots = instruction.slots or [0]
    return sys.intern(instruction.name), x, y, z, min(slots), max(slots)
