"""Runs IR. It defines what a program means, and needs no C compiler.

When a function is first called it is cut into segments (`segments.py`), which are written as Python
(`python_source.py`). The program's recursion uses two lists, and not Python's stack.
"""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, repeat
from types import CodeType, FrameType, TracebackType
from typing import Any

from simplc.backends.python.segments import Segment, cut
from simplc.backends.python.writer import Writer
from simplc.base.nesting import deep_recursion
from simplc.ir import call_graph
from simplc.ir.failures import Failure, TimedOut, TooDeep
from simplc.ir.nodes import Apply, Call, Origin, Program
from simplc.ir.stops import Stack
from simplc.ir.types import Datum, word

_SCALE = 1 if sys.platform == "emscripten" else 10  # a browser ends a page that takes much memory
MAX_DEPTH = 1_050_000 * _SCALE
_MAX_SAVED = 15_000_000 * _SCALE  # bounds the memory when each call keeps many values
_ENDLESS = 2**63  # jumps; `sys.maxsize` would be reached in minutes where it has 32 bits
_JUMPS_PER_POLL = 1024
_BITS_PER_POLL = 1 << 22  # since a jump may take long on a wide word
_CALLS_RECORDED = 500  # at each end of a deep recursion

_Code = Callable[..., tuple[Datum, ...]]


class Interpreter:
    """A program that stops raises a `Failure`. `read_line` gives "" once the input has ended.

    After any exception, Ctrl-C included, `stack` says where the program was.
    """

    def __init__(
        self,
        program: Program,
        write: Callable[[str], object],
        read_line: Callable[[], str] = str,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._functions = program.functions
        self._read_line = read_line
        self._clock = clock
        self._deadline = 0.0
        self._bits = word().bits
        self._groups: dict[str, list[str]] = {}  # those that call one another, for each function
        self._segments: list[Segment] = []  # by number
        self._steps: dict[int, tuple[CodeType, dict[int, Apply | Call]]] = {}  # by `id` of the code
        self._resumes: list[int] = []
        self._saved: list[Datum] = []
        self._slots: dict[str, str] = {}  # the global that holds each function, or None as yet
        self._globals: dict[str, Any] = {
            "write": write,
            "resumes": self._resumes,
            "saved": self._saved,
        }
        self.stack = Stack([])

    @deep_recursion()
    def call(
        self,
        name: str,
        args: Sequence[Datum],
        timeout: float | None = None,
        max_jumps: int | None = None,
    ) -> list[Datum]:
        """Run a function. `max_jumps` limits its calls and iterations, the same on any machine."""
        if self._bits != word().bits:  # the width is written into the code
            self._bits = word().bits
            self._globals.update(dict.fromkeys(self._slots.values()))
        self._deadline = float("inf") if timeout is None else self._clock() + timeout
        self._globals["fuel"] = chain.from_iterable(self._rations(max_jumps or _ENDLESS))
        self._globals.update(link=self._code, read_line=self._wait_for_line)
        try:
            return list(self._code(name)(*args))
        except BaseException as error:
            self.stack = self._stack(error.__traceback__)
            if isinstance(error, Failure) and self.stack.calls:
                error.place = self.stack.calls[0][0].line, self.stack.calls[0][0].column
            raise
        finally:
            self._resumes.clear()
            self._saved.clear()

    def compile_all(self) -> None:
        """Otherwise a function is compiled when it is first called."""
        for name in self._functions:
            self._code(name)

    def _wait_for_line(self) -> str:
        """A timeout does not count the wait."""
        started = self._clock()
        line = self._read_line()
        self._deadline += self._clock() - started
        return line

    def _rations(self, jumps: int) -> Iterator[Iterator[None]]:
        ration = min(_JUMPS_PER_POLL, max(_BITS_PER_POLL // self._bits, 1))
        for left in range(jumps, 0, -ration):
            yield repeat(None, min(left, ration))
            if len(self._resumes) > MAX_DEPTH or len(self._saved) > _MAX_SAVED:
                raise TooDeep("stack overflow")
            if self._clock() > self._deadline:
                break
        raise TimedOut("timed out")

    def _code(self, name: str) -> _Code:
        slot = self._slot(name)
        if self._globals[slot] is None:
            started = self._clock()
            self._globals[slot] = self._compile(name)
            self._deadline += self._clock() - started  # as with any build, this does not count
        code: _Code = self._globals[slot]
        return code

    def _compile(self, name: str) -> _Code:
        if name not in self._groups:
            for group in call_graph.components(self._functions, [name]):
                self._groups.update(dict.fromkeys(group, group))
        group = self._groups[name]
        segments = cut([self._functions[member] for member in group])
        writer = Writer(segments, len(self._segments), self._share, self._callee)
        self._segments += segments
        exec(writer.function(segments[group.index(name)]), self._globals)
        code: _Code = self._globals.pop("run")
        self._steps[id(code.__code__)] = code.__code__, writer.steps
        return code

    def _share(self, value: object) -> str:
        name = f"g{len(self._globals)}"
        self._globals[name] = value
        return name

    def _slot(self, name: str) -> str:
        if name not in self._slots:
            self._slots[name] = self._share(None)
        return self._slots[name]

    def _callee(self, name: str) -> str:
        return f"({self._slot(name)} or link({self._share(name)}))"

    def _stack(self, traceback: TracebackType | None) -> Stack:
        frames: list[tuple[FrameType, int]] = []
        while traceback:
            if id(traceback.tb_frame.f_code) in self._steps:
                frames.append((traceback.tb_frame, traceback.tb_lineno))
            traceback = traceback.tb_next
        calls: list[list[Origin]] = []
        depth, top = 0, len(self._resumes)
        for frame, line in reversed(frames):
            variables = frame.f_locals
            if "at" not in variables:  # it has not begun
                continue
            if variables["at"] >= 0:
                step = self._steps[id(frame.f_code)][1].get(line)
                calls.append(
                    _places(self._segments[variables["at"]], step.origin if step else None)
                )
            base = variables.get("base", top)
            pending = range(top - 1, base, -1)
            depth, top = depth + 1 + len(pending), base
            for index in [
                *pending[:_CALLS_RECORDED],
                *pending[_CALLS_RECORDED:][-_CALLS_RECORDED:],
            ]:
                resume = self._segments[self._resumes[index]]
                calls.append(_places(resume, resume.origin))
        return Stack([places for places in calls if places], depth)


def _places(segment: Segment, step: Origin | None) -> list[Origin]:
    """A step and the loops around it, or for want of any the function."""
    origins, loop = [step], segment.loop
    while loop:
        origins.append(loop.origin)
        loop = loop.outer_loop
    return [*filter(None, origins)] or [*filter(None, [segment.function.origin])]
