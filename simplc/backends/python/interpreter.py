"""Runs IR. It defines what a program means, and needs no C compiler.

When a function is first called it is cut into segments (`segments.py`), which are written as Python
(`writer.py`). The program's recursion uses two lists, and not Python's stack.
"""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, repeat
from types import CodeType, FrameType, TracebackType
from typing import Any, TypeVar

from simplc.backends.python.segments import Group, Segment
from simplc.backends.python.writer import RESULTS, PartWriter, Steps, Writer
from simplc.base.nesting import deep_recursion
from simplc.ir import call_graph
from simplc.ir.failures import Failure, TimedOut, TooDeep
from simplc.ir.metering import metered_by
from simplc.ir.nodes import Origin, Program
from simplc.ir.stops import Stack
from simplc.ir.types import Datum, word

_SCALE = 1 if sys.platform == "emscripten" else 10  # a browser ends a page that takes much memory
MAX_DEPTH = 1_050_000 * _SCALE
MAX_STACK_BYTES = 600_000_000 * _SCALE  # bounds the memory when each call keeps many values
_BYTES_PER_WORD = 40
_ENDLESS = 2**63  # jumps; `sys.maxsize` would be reached in minutes where it has 32 bits
_JUMPS_PER_POLL = 1024
_BITS_PER_POLL = 1 << 23  # since even an addition takes long on a wide word
_CALLS_RECORDED = 500  # at each end of a deep recursion
_LARGEST_WHOLE = 10_000  # steps of a group, counted again for each function, to compile at once
_PART = 1000  # steps

_T = TypeVar("_T")
_Code = Callable[..., Any]


class Stopwatch:
    """The time that a timeout counts: neither the wait for input nor compiling."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._left_out = 0.0

    def now(self) -> float:
        return self._clock() - self._left_out

    def leave_out(self, work: Callable[[], _T]) -> _T:
        started = self._clock()
        result = work()
        self._left_out += self._clock() - started
        return result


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
        self._write, self._read_line = write, read_line
        self._stopwatch = Stopwatch(clock)
        self._resumes: list[int] = []
        self._saved = _Saved()
        self._bits = 0  # the width that is written into the code
        self.stack = Stack([])

    def _forget_code(self) -> None:
        self._bits = word().bits
        self._groups: dict[str, list[str]] = {}  # those that call one another, for each function
        self._segments: list[Segment] = []  # by number
        self._steps: dict[int, tuple[CodeType, Steps]] = {}  # by `id` of the code
        self._slots: dict[str, str] = {}  # the global that holds each function, or None as yet
        self._globals: dict[str, Any] = {"resumes": self._resumes, "saved": self._saved.values}

    @deep_recursion()
    def call(
        self,
        name: str,
        args: Sequence[Datum],
        timeout: float | None = None,
        max_jumps: int | None = None,
        *,
        stack_bytes: int | None = None,
        on_poll: Callable[[], object] | None = None,
    ) -> list[Datum]:
        """Run a function. `max_jumps` limits its calls and iterations, the same on any machine.

        `stack_bytes` limits what a recursion keeps. `on_poll` is called often while the run lasts.
        """

        def poll(steps: int = 0) -> None:
            if len(self._resumes) > MAX_DEPTH or self._saved.exceeds(stack_bytes):
                raise TooDeep("stack overflow")
            if on_poll:
                on_poll()
            if self._stopwatch.now() > deadline:
                raise TimedOut("timed out")

        if self._bits != word().bits:
            self._forget_code()
        deadline = float("inf") if timeout is None else self._stopwatch.now() + timeout
        fuel = chain.from_iterable(self._rations(max_jumps or _ENDLESS, poll))
        read_line = partial(self._stopwatch.leave_out, self._read_line)
        self._globals.update(fuel=fuel, link=self._code, write=self._write, read_line=read_line)
        try:
            with metered_by(poll):
                return list(self._code(name)(*args))
        except BaseException as error:
            self.stack = self._stack(error.__traceback__)
            if isinstance(error, Failure) and self.stack.calls:
                error.place = self.stack.calls[0][0].line, self.stack.calls[0][0].column
            raise
        finally:
            self._resumes.clear()
            self._saved.clear()

    def _rations(self, jumps: int, poll: Callable[[], None]) -> Iterator[Iterator[None]]:
        ration = min(_JUMPS_PER_POLL, max(_BITS_PER_POLL // self._bits, 1))
        for left in range(jumps, 0, -ration):
            yield repeat(None, min(left, ration))
            poll()
        raise TimedOut("timed out")

    def _code(self, name: str) -> _Code:
        slot = self._slot(name)
        if self._globals[slot] is None:
            self._stopwatch.leave_out(lambda: self._compile_group(name))
        code: _Code = self._globals[slot]
        return code

    def _compile_group(self, name: str) -> None:
        if name not in self._groups:
            for members in call_graph.components(self._functions, [name]):
                self._groups.update(dict.fromkeys(members, members))
        group = Group([self._functions[member] for member in self._groups[name]])
        numbers = {segment: n for n, segment in enumerate(group.segments, len(self._segments))}
        self._segments += group.segments
        if group.size * len(group.starts) <= _LARGEST_WHOLE:
            writer = Writer(group, numbers, self._share, self._callee)
            self._globals[self._slot(name)] = self._define(*writer.function(group.starts[name]))
        else:
            self._compile_in_parts(group, numbers)

    def _compile_in_parts(self, group: Group, numbers: dict[Segment, int]) -> None:
        """Each part is compiled when the run first comes to it."""
        writer, resumes = PartWriter(group, numbers, self._share, self._callee), self._resumes
        parts = {numbers[segment]: part for part in _parts(group) for segment in part}
        compiled: dict[int, _Code] = {}

        def compile_part(part: list[Segment]) -> _Code:
            code = self._stopwatch.leave_out(lambda: self._define(*writer.part(part)))
            compiled.update({numbers[segment]: code for segment in part})
            return code

        def run(start: Segment, args: Sequence[Datum]) -> object:
            frame = dict(zip(map(id, start.params), args, strict=True))
            at, base = numbers[start], len(resumes)
            resumes.append(-1)
            while at >= 0:
                frame, at = (compiled.get(at) or compile_part(parts[at]))(frame, at, base)
            return frame[RESULTS]

        def entry(start: Segment) -> _Code:
            return lambda *args: run(start, args)

        self._saved.has_frames |= any(segment.follows_call for segment in group.segments)
        self._globals.update({self._slot(name): entry(at) for name, at in group.starts.items()})

    def _define(self, source: str, steps: Steps) -> _Code:
        exec(source, self._globals)
        code: _Code = self._globals.pop("run")
        self._steps[id(code.__code__)] = code.__code__, steps
        return code

    def _share(self, value: object) -> str:
        name = f"g{id(value):x}"
        self._globals[name] = value
        return name

    def _slot(self, name: str) -> str:
        if name not in self._slots:
            self._slots[name] = f"f{len(self._slots)}"
            self._globals[self._slots[name]] = None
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
            if (at := variables["at"]) >= 0:
                step = self._steps[id(frame.f_code)][1].get(line)
                calls.append(_places(self._segments[at], step.origin if step else None))
            base = variables.get("base", top)
            pending = range(top - 1, base, -1)
            depth, top = depth + 1 + len(pending), base
            innermost, others = pending[:_CALLS_RECORDED], pending[_CALLS_RECORDED:]
            for index in [*innermost, *others[-_CALLS_RECORDED:]]:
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


def _parts(group: Group) -> list[list[Segment]]:
    """Runs of consecutive segments. A part ends inside a loop only if that is large."""
    parts: list[list[Segment]] = [[]]
    size = 0
    for segment in group.segments:
        is_inside = segment.loop is not None and segment.loop is not segment
        if size > (2 * _PART if is_inside else _PART):
            parts.append([])
            size = 0
        parts[-1].append(segment)
        size += segment.size
    return parts


class _Saved:
    """The values and the frames that recursive calls keep, and the memory that they take."""

    def __init__(self) -> None:
        self.values: list[Any] = []
        self.has_frames = False
        self._marks = [(0, 0)]  # lengths that `values` has had, each with the bytes up to there
        self._counted: dict[int, object] = {}  # what the last measurement saw, by `id`

    def clear(self) -> None:
        self.values.clear()
        self._marks, self._counted = [(0, 0)], {}

    def exceeds(self, most_bytes: int | None) -> bool:
        if most_bytes is None and not (self.has_frames or word().is_wide):
            return len(self.values) * _BYTES_PER_WORD > MAX_STACK_BYTES
        return self._measure() > (most_bytes or MAX_STACK_BYTES)

    def _measure(self) -> int:
        """Looks only at what is new. A number that is handed from call to call counts once."""
        while self._marks[-1][0] > len(self.values):
            self._marks.pop()
        length, total = self._marks[-1]
        if length < len(self.values):
            new = self.values[length:]
            if self.has_frames:
                new += [value for each in new if isinstance(each, dict) for value in each.values()]
            distinct = dict(zip(map(id, new), new, strict=True))
            uncounted = distinct.keys() - self._counted.keys()
            total += 8 * len(new) + sum([distinct[key].__sizeof__() for key in uncounted])
            self._counted = distinct
            self._marks.append((len(self.values), total))
        return total
