"""Runs IR directly. It defines what a program means, and needs no C compiler.

Each function is first flattened into steps over numbered slots, so that the program's recursion
uses a list and not Python's stack.
"""

import time
from collections.abc import Callable, Sequence
from typing import Any

from simplc.ir.nodes import (
    Apply,
    Block,
    Branch,
    Call,
    Const,
    Function,
    Join,
    Program,
    Value,
    Yield,
)
from simplc.ir.operations import Effect
from simplc.ir.types import Datum
from simplc.nesting import deep_recursion

MAX_DEPTH = 12_000_000
_MAX_STACK_SLOTS = 200_000_000  # bounds the memory when frames are large
_JUMPS_PER_CLOCK_READING = 1024

_BINARY, _JUMP, _BRANCH, _APPLY, _EFFECT, _CALL, _RETURN = range(7)
_Step = tuple[int, Any, Any, Any]


class Interpreter:
    """Failures are those of a compiled program: OverflowError, RecursionError and TimeoutError."""

    def __init__(self, program: Program, write: Callable[[str], object]) -> None:
        self._functions = program.functions
        self._write = write
        self._flattened: dict[str, _Code] = {}

    def call(
        self,
        name: str,
        args: Sequence[Datum],
        timeout: float | None = None,
        max_jumps: int | None = None,
    ) -> list[Datum]:
        """Run a function. `max_jumps` is a timeout that does not depend on the machine."""
        deadline = None if timeout is None else time.monotonic() + timeout
        code = self._code(name)
        steps, slots, at = code.steps, [*args, *code.blank_slots], 0
        callers: list[tuple[list[_Step], list[Any], int]] = []
        jumps = stack_slots = 0
        while True:
            kind, what, sources, target = steps[at]
            at += 1
            if kind == _BINARY:
                slots[target] = what(slots[sources[0]], slots[sources[1]])
                continue
            if kind == _BRANCH:
                if not slots[sources]:
                    at = what.position
                continue
            values = [slots[source] for source in sources]
            if kind == _APPLY:
                slots[target] = what(*values)
            elif kind == _EFFECT:
                text = what.evaluate(*values)
                if what.effect is Effect.OUTPUT:
                    self._write(text)
            elif kind == _RETURN:
                if not callers:
                    return values
                steps, slots, at = callers.pop()
                stack_slots -= len(slots)
                slots[steps[at - 1][3]] = values
            else:
                if kind == _JUMP:
                    slots[target] = values
                    at = what.position
                else:
                    callers.append((steps, slots, at))
                    stack_slots += len(slots)
                    if len(callers) > MAX_DEPTH or stack_slots > _MAX_STACK_SLOTS:
                        callers.clear()  # or the traceback would keep them alive
                        raise RecursionError("stack overflow")
                    code = self._code(what)
                    steps, slots, at = code.steps, values + code.blank_slots, 0
                jumps += 1
                if jumps == max_jumps or (
                    deadline is not None
                    and jumps % _JUMPS_PER_CLOCK_READING == 0
                    and time.monotonic() > deadline
                ):
                    raise TimeoutError("timed out")

    def _code(self, name: str) -> "_Code":
        if name not in self._flattened:
            self._flattened[name] = _Code(self._functions[name])
        return self._flattened[name]


class _Label:
    """A place to jump to, and the slots that receive the values sent there."""

    def __init__(self, slots: slice) -> None:
        self.slots = slots
        self.position = 0


class _Code:
    @deep_recursion()
    def __init__(self, function: Function) -> None:
        self.steps: list[_Step] = []
        self._slots: dict[Value, int] = {}
        self._define(function.params)
        self._block(function.body, None, None)
        self.blank_slots: list[Any] = [
            value.value if isinstance(value, Const) else None for value in self._slots
        ][len(function.params) :]

    def _read(self, values: Sequence[Value]) -> list[int]:
        return [self._slots.setdefault(value, len(self._slots)) for value in values]

    def _define(self, variables: Sequence[Value]) -> slice:
        first = len(self._slots)
        self._read(variables)
        return slice(first, len(self._slots))

    def _jump(self, label: _Label, values: Sequence[Value]) -> None:
        self.steps.append((_JUMP, label, self._read(values), label.slots))

    def _block(self, block: Block, end: _Label | None, start: _Label | None) -> None:
        for node in block.instructions:
            results = self._define(node.results)
            if isinstance(node, Apply):
                args, operation = self._read(node.args), node.operation
                if operation.result is None:
                    self.steps.append((_EFFECT, operation, args, None))
                else:
                    kind = _BINARY if len(args) == 2 else _APPLY
                    self.steps.append((kind, operation.evaluate, args, results.start))
            elif isinstance(node, Call):
                self.steps.append((_CALL, node.callee, self._read(node.args), results))
            else:
                after, again = _Label(results), None
                if not isinstance(node, Join):
                    again = _Label(self._define(node.params))
                    self._jump(again, node.args)
                    again.position = len(self.steps)
                self._block(node.body, after, again)
                after.position = len(self.steps)
        exit = block.exit
        if isinstance(exit, Branch):
            otherwise = _Label(slice(0))
            self.steps.append((_BRANCH, otherwise, self._read([exit.condition])[0], None))
            self._block(exit.then, end, start)
            otherwise.position = len(self.steps)
            self._block(exit.otherwise, end, start)
        elif label := (end if isinstance(exit, Yield) else start):
            self._jump(label, exit.values)
        else:
            self.steps.append((_RETURN, None, self._read(exit.values), None))
