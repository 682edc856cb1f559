"""Runs integer IR on many inputs at once, at the current width, and says how each call ends."""

import functools
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

import cffi
import numpy as np
from numpy.typing import NDArray

from scripts.fuzzing.checked_c import TABLE_BIAS, CheckedC, encoded
from simplc.ir.nodes import Program
from simplc.ir.operations import Operation
from simplc.ir.types import word

Words = NDArray[np.int64]

_VERDICT, _MESSAGE, _PRINTED, _LINES, _STEPS, _RESULTS = range(6)  # the columns that `run` writes
_INTERFACE = """
void use_tables(int16_t **, int64_t (*)(int, int64_t, int64_t, int64_t));
void run(int, int64_t, const int64_t *, int64_t, int64_t *, int64_t, int64_t, int64_t,
         const int64_t *);
"""


class Verdict(IntEnum):
    RETURNED = 0
    FAILED = 1
    ENDLESS = 2  # proved, by a state that came back
    BROKE_PROMISE = 3
    UNDECIDED = 4  # out of fuel or time
    TOO_DEEP = 5  # undecided too: out of stack


class Outcome(NamedTuple):
    verdict: Verdict
    text: str = ""  # the results or the error
    printed: int = 0  # as a `text_hash`
    lines_read: int = 0  # with the attempt that found no line

    def __str__(self) -> str:
        text = self.text or ("never ends" if self.verdict is Verdict.ENDLESS else "no end in sight")
        if self.printed:
            text += f", having printed text with the hash {self.printed}"
        return f"{text}, after {self.lines_read} reads" if self.lines_read else text


@dataclass(frozen=True)
class Outcomes:
    """One row for each call."""

    rows: Words
    messages: dict[int, str]

    @property
    def verdicts(self) -> Words:
        return self.rows[:, _VERDICT]

    @property
    def steps(self) -> Words:
        """Repeats and recursive calls, except those of the short loops in a closed form."""
        return self.rows[:, _STEPS]

    @property
    def decided(self) -> NDArray[np.bool_]:
        return self.verdicts < Verdict.UNDECIDED

    def contradict(self, other: "Outcomes") -> NDArray[np.bool_]:
        unequal = self.rows != other.rows
        unequal[:, _STEPS] = False
        broke_promise = other.verdicts == Verdict.BROKE_PROMISE
        return np.asarray(unequal.any(axis=1) & self.decided & other.decided | broke_promise)

    def __getitem__(self, index: int) -> Outcome:
        verdict, message, printed, lines_read, _, *results = self.rows[index].tolist()
        text = repr(results) if verdict == Verdict.RETURNED else self.messages[message]
        return Outcome(Verdict(verdict), text, printed, lines_read)


class CheckedRunner:
    def __init__(self, program: Program, code: CheckedC, library: Any) -> None:
        self._functions, self._code, self._library = program.functions, code, library
        self._operations = list(code.operations)
        self._tables = [_table(operation, word().bits) for operation in self._operations]
        self._fault: Exception | None = None
        pointers = [_ffi().from_buffer("int16_t[]", table.data) for table in self._tables]
        self._handed_to_c = (
            _ffi().new("int16_t *[]", pointers),
            _ffi().callback("int64_t(int, int64_t, int64_t, int64_t)", self._evaluate),
        )
        library.use_tables(*self._handed_to_c)

    def run(
        self,
        name: str,
        inputs: Words,
        fuel_each: int,
        fuel_in_all: int = 2**62,
        lines: Sequence[str] = (),
    ) -> Outcomes:
        """Call a function on each row of `inputs`. A repeat or a recursive call burns one fuel."""
        rows = np.zeros((len(inputs), _RESULTS + len(self._functions[name].result_types)), np.int64)
        self._library.run(
            self._code.entries[name],
            len(inputs),
            _ffi().cast("int64_t *", inputs.ctypes.data),
            inputs.shape[1],
            _ffi().cast("int64_t *", rows.ctypes.data),
            rows.shape[1],
            fuel_each,
            fuel_in_all,
            encoded(lines),
        )
        if self._fault:
            raise self._fault
        return Outcomes(rows, self._code.messages)

    def _evaluate(self, number: int, *args: int) -> int:
        operation, current = self._operations[number], word()
        args = args[: len(operation.params)]
        try:
            result: int = operation.evaluate(*args)
            if not current.min <= result <= current.max:
                raise ValueError(f"{operation.name}{args} is {result}, which is not a word")
        except Exception as fault:  # it cannot be raised through the C
            self._fault = fault
            return 0
        index = sum((arg & current.unsigned_max) << i * current.bits for i, arg in enumerate(args))
        self._tables[number][index] = result + TABLE_BIAS
        return result


@contextmanager
def runner_for(program: Program) -> Iterator[CheckedRunner]:
    code = CheckedC(program)
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(folder, "checked.c"), Path(folder, "checked.so")
        source.write_text(code.text)
        compiler = shutil.which("tcc") or "cc"  # the build takes longer than the run, but for tcc
        subprocess.run([compiler, "-w", "-shared", "-fPIC", "-o", built, source], check=True)
        library = _ffi().dlopen(str(built))
        try:
            yield CheckedRunner(program, code, library)
        finally:
            _ffi().dlclose(library)


@functools.cache
def _ffi() -> cffi.FFI:
    ffi = cffi.FFI()
    ffi.cdef(_INTERFACE)
    return ffi


@functools.cache
def _table(operation: Operation, bits: int) -> NDArray[np.int16]:
    return np.zeros(1 << bits * len(operation.params), np.int16)
