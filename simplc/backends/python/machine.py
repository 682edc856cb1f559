"""Runs machine code in Python. It is the reference for the C of `backends/c/machine.py`."""

import sys
from collections.abc import Callable, Sequence

from simplc.ir.failures import Failure, TimedOut
from simplc.ir.machine import MOST_PENDING_CALLS, SLOT_OPERANDS, SLOTS, Code, Fault, Instruction
from simplc.ir.types import INT_MAX, INT_MIN, Datum

_STEPS_PER_POLL = 1000
_MASK = INT_MAX - INT_MIN

Watcher = Callable[[int, int, str], None]
"""Hears of each instruction that has run: its position, how many calls were pending, its effect."""


class MachineFault(Failure):
    def __init__(self, fault: Fault, operand: int = 0, base: int = 0) -> None:
        self.fault, self.operand, self.base = fault, operand, base


class MachineInterpreter:
    """After any exception, `at` is the instruction and `calls` are those that were pending."""

    def __init__(self, code: Code, watcher: Watcher | None, clock: Callable[[], float]) -> None:
        self._code, self._watcher, self._clock = code, watcher, clock
        self.at = 0
        self.calls: list[int] = []
        self._rows = [_row(instruction) for instruction in code.instructions]

    def run(self, args: Sequence[Datum], timeout: float | None = None) -> int:
        """Raises MachineFault or TimedOut."""
        self._slots = [int(arg) for arg in args]
        self.at, self.calls, self._base = 0, [], len(args)
        started = self._clock()
        while (result := self._advance()) is None:
            if self.at == len(self._rows):
                raise MachineFault(Fault.PAST_THE_END)
            if timeout is not None and self._clock() - started > timeout:
                raise TimedOut
        return result

    def _advance(self) -> int | None:
        """Run for a moment. Gives the result, if that was enough."""
        if self._watcher is None:
            return self._steps(_STEPS_PER_POLL)
        at, depth = self.at, len(self.calls)
        instruction = self._code.instructions[at]
        if instruction.name == "Return" and depth:
            instruction = self._code.instructions[self.calls[-1]]
        result = self._steps(1)
        if result is not None:
            effect = f"result = {result}"
        elif len(self.calls) > depth:
            effect = f"base = {self._base}"
        elif (slot := instruction.written) is not None:
            effect = f"${slot} = {self._slots[self._base + slot]}"
            if len(self.calls) < depth:
                effect += f", base = {self._base}"
        else:
            tested = [self._slots[self._base + slot] for slot in instruction.slots]
            effect = "jumps" if tested == [0] else ""
        self._watcher(at, depth, effect)
        return result

    def _steps(self, count: int) -> int | None:
        rows, slots, calls = self._rows, self._slots, self.calls
        at, base, end = self.at, self._base, len(rows)
        try:
            for _ in range(count):
                if at == end:
                    break
                name, x, y, z, lowest, highest = rows[at]
                if base + lowest < 0 or base + highest >= len(slots):
                    self.at = at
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
                        raise MachineFault(Fault.TOO_MANY_CALLS)
                    calls.append(at)
                    at, base = x, base + y
                    continue
                elif calls:
                    value, at = slots[base + x], calls.pop()
                    _, _, shift, slot, _, _ = rows[at]
                    base -= shift
                    if not 0 <= base + slot < len(slots):
                        self.at = at
                        self._make_room(base)
                    slots[base + slot] = value
                else:
                    return slots[base + x]
                at += 1
        finally:
            self.at, self._base = at, base
        return None

    def _make_room(self, base: int) -> None:
        """For the slots of the present instruction. Those never used take no memory."""
        instruction = self._code.instructions[self.at]
        for operand in SLOT_OPERANDS[instruction.name]:
            index = base + instruction.operands[operand]
            if not 0 <= index < SLOTS:
                raise MachineFault(Fault.OUTSIDE, operand, base)
            if index >= len(self._slots):
                self._slots += [0] * (min(index + index // 4 + 64, SLOTS) - len(self._slots))


def _row(instruction: Instruction) -> tuple[str, int, int, int, int, int]:
    """The name, three operands, and the lowest and highest slot."""
    x, y, z = (*instruction.operands, 0, 0)[:3]
    slots = instruction.slots or [0]
    return sys.intern(instruction.name), x, y, z, min(slots), max(slots)
