"""`--big`: runs LOOP on natural numbers of any size, up to a stated limit.

The optimiser is right at any width of the word, and LOOP checks every sum and product. So a run
that ends without an overflow is exact. One that overflows starts again on a wider word, where it
takes the same course: what it has read is replayed, and what it has printed is left out.

A closed form whose guard fails finds the overflow by bisection, with a step for each bit of the
word. That is too slow on a wide one, so there the run gives up at the first sign: a bound that
saturates, or a failed guard on a number that fills half the word. Giving up early costs only a
wider run, and the widest word has twice the bits of the limit.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from simplc.backends.python.interpreter import Interpreter
from simplc.base.nesting import deep_recursion
from simplc.base.records import replace
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.failures import CheckFailed
from simplc.ir.naturals import LIMIT_OF_BIG, WIDEST
from simplc.ir.nodes import Apply, Const, Program
from simplc.ir.stops import Stack
from simplc.ir.types import Datum, Type, word, word_width

_WIDTHS = (64, 1024, 32768, WIDEST)
_TOO_LARGE = f"overflow: a number would pass {LIMIT_OF_BIG}"
_digits_lock = threading.RLock()


@contextmanager
def widest_word() -> Iterator[None]:
    """For the compiler's stages, which spell their constants in decimal."""
    with _digits_lock, word_width(WIDEST):
        digits = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)
        try:
            yield
        finally:
            sys.set_int_max_str_digits(digits)


class WideningInterpreter:
    """Has the interface of an `Interpreter`.

    `prepare(name)` gives a new copy of all that the function `name` needs, ready to be interpreted
    at the current width of the word. `is_optimised` says whether such copies have closed forms.
    `widths` rise, and the limit of the numbers is 2 to the power of half the last.
    """

    def __init__(
        self,
        program: Program,
        write: Callable[[str], object],
        read_line: Callable[[], str],
        prepare: Callable[[str], Program],
        is_optimised: bool,
        *,
        widths: Sequence[int] = _WIDTHS,
    ) -> None:
        self._write = write
        self._read_line = read_line
        self._prepare = prepare
        self._optimize = is_optimised
        self._widths = widths if is_optimised else widths[-1:]
        self._interpreters: dict[tuple[str, int], Interpreter] = {}
        self._largest_constant = max(_constants(program), default=0)
        self._inputs: list[str] = []
        self._inputs_used = self._printed = self._to_skip = 0
        self.stack = Stack([])

    def call(self, name: str, args: Sequence[Datum], timeout: float | None = None) -> list[Datum]:
        bits = max([self._largest_constant, *map(int, args)]).bit_length()
        *narrow, widest = self._widths
        self._inputs, self._printed = [], 0
        for width in (each for each in narrow if bits < max(each // 2, narrow[0])):
            interpreter, started = self._interpreter(name, width), time.monotonic()
            try:
                return self._run(interpreter, width, name, args, timeout)
            except CheckFailed:
                timeout = None if timeout is None else timeout - (time.monotonic() - started)
        return self._run(self._interpreter(name, widest), widest, name, args, timeout)

    def _run(
        self,
        interpreter: Interpreter,
        width: int,
        name: str,
        args: Sequence[Datum],
        timeout: float | None,
    ) -> list[Datum]:
        self._inputs_used, self._to_skip = 0, self._printed
        try:
            with word_width(width):
                return interpreter.call(name, args, timeout)
        finally:
            self.stack = interpreter.stack

    @deep_recursion()
    def _interpreter(self, name: str, width: int) -> Interpreter:
        if (name, width) not in self._interpreters:
            with widest_word(), word_width(width):
                program = self._prepare(name)
                self._instrument(program)
                interpreter = Interpreter(program, self._print, self._read)
                interpreter.compile_all()
            self._interpreters[name, width] = interpreter
        return self._interpreters[name, width]

    def _instrument(self, program: Program) -> None:
        is_wide = self._optimize and word().bits not in self._widths[:2]
        changed = {}
        for each in (op.SATURATING_ADD, op.SATURATING_MUL) if is_wide else ():
            changed[each] = replace(each, evaluate=partial(_unsaturated, each))
        for function in program.functions.values():
            for node in walk.instructions(function.body):
                if isinstance(node, Apply):
                    node.operation = changed.get(node.operation, node.operation)
            if is_wide and function.fallback:
                types = (Type.INT,) * len(function.params)
                check = op.Operation("fits", types, None, _fit_half, "", op.Effect.CHECK)
                function.body.instructions.insert(0, Apply([], check, [*function.params]))

    def _print(self, text: str) -> None:
        skipped = min(self._to_skip, len(text))
        self._to_skip -= skipped
        self._printed += len(text) - skipped
        self._write(text[skipped:])

    def _read(self) -> str:
        if self._inputs_used == len(self._inputs):
            self._inputs.append(self._read_line())
        self._inputs_used += 1
        return self._inputs[self._inputs_used - 1]


def _constants(program: Program) -> Iterator[int]:
    for function in program.functions.values():
        for block in walk.blocks(function.body):
            for node in (*block.instructions, block.exit):
                for value in walk.operands(node):
                    if isinstance(value, Const) and isinstance(value.value, int):
                        yield value.value


def _unsaturated(operation: op.Operation, a: int, b: int) -> int:
    result: int = operation.evaluate(a, b)
    if result < 0 <= min(a, b):  # a negative operand is no size, but stands for "unknown"
        raise CheckFailed(_TOO_LARGE)
    return result


def _fit_half(*values: int) -> None:
    if max(values, default=0) >> word().bits // 2 > 0:
        raise CheckFailed(_TOO_LARGE)
