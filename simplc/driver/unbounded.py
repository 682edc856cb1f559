"""`--big`: runs LOOP on natural numbers of any size, up to a stated limit.

The meaning of a run is that of the plain program on the widest word, which holds just the numbers
up to the limit. The optimiser is right at any width, so the program optimised for that word gives
the same output, and the same overflow at the same place. LOOP checks every sum and product, so on a
narrower word, which is cheaper to optimise for, it also does the same until a check fails.

Every attempt therefore takes the same course as far as it gets, and any of them may finish the run.
What an earlier one read is replayed, and what it printed is left out. Only the time depends on the
order in which they are tried:

1. The plain program runs until it has been optimised for the word in use. A wide word can take
   seconds, so the two take turns, which grow.
2. The optimised one runs on the narrowest word that holds the arguments. After an overflow it
   starts again on the next, and only an overflow of the widest word is reported.
3. A guard may fail just because the word is narrow, and leave a loop to run for ever. So a long run
   pauses now and then to try the wider words, for a share of the time that it has taken.
"""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from simplc.backends.python.interpreter import Interpreter, Stopwatch
from simplc.base.nesting import deep_recursion
from simplc.ir import walk
from simplc.ir.failures import BadInput, CheckFailed, TimedOut, TooDeep
from simplc.ir.metering import metered_by
from simplc.ir.naturals import WIDEST
from simplc.ir.nodes import Const, Program
from simplc.ir.stops import Stack
from simplc.ir.types import Datum, word_width

_Pause = Callable[[], None] | None

WIDTHS = (64, 1024, 16384, WIDEST)

# Optimising mostly takes this long, and as long again for each so many bits and instructions.
_SECONDS_TO_OPTIMISE = 0.05
_BITS_AS_COSTLY, _INSTRUCTIONS_AS_COSTLY = 8192, 500

_SHORTEST_TRIAL = 0.01  # seconds
_TRIAL_SHARE = 1 / 8  # of the time so far, for the next wider word; of that, for the one after
_PAUSE_FACTOR = 4  # by which the time so far grows between two rounds of trials
_OPTIMISER_FACTOR = (
    4  # the time to optimise for a word, over that of the run which it would replace
)

_STACK_BYTES = (60 if sys.platform == "emscripten" else 600) << 20
_REPLAYED_BYTES = 50 << 20

_digits_lock = threading.Lock()
_digit_limits: list[int] = []  # Python's own, once for each `widest_word` that is open


@contextmanager
def widest_word() -> Iterator[None]:
    """For the compiler's stages, which spell their constants in decimal.

    That needs Python's limit on digits to be off, until the last thread has left.
    """
    with _digits_lock:
        _digit_limits.append(_digit_limits[0] if _digit_limits else sys.get_int_max_str_digits())
        sys.set_int_max_str_digits(0)
    try:
        with word_width(WIDEST):
            yield
    finally:
        with _digits_lock:
            limit = _digit_limits.pop()
            sys.set_int_max_str_digits(0 if _digit_limits else limit)


class _Restart(Exception):
    """Abandons an attempt for one on a wider word."""

    def __init__(self, width: int) -> None:
        self.width = width


class _OutOfTime(BaseException):
    """Passes through the optimiser, which would take an `Exception` for a fault of its own."""


class WideningInterpreter:
    """Has the interface of an `Interpreter`. Its timeout counts all but the first width's build.

    `prepare(name)` gives all that the function `name` needs, ready to be interpreted at the current
    width of the word. Unless that `is_optimised`, only the widest is used. `widths` rise, and the
    largest number of the last is the limit. Without `tries_plain` even a short run is optimised.
    """

    def __init__(
        self,
        program: Program,
        write: Callable[[str], object],
        read_line: Callable[[], str],
        prepare: Callable[[str], Program],
        is_optimised: bool,
        *,
        widths: Sequence[int] = WIDTHS,
        tries_plain: bool = True,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._program = program
        self._prepare = prepare
        self._widths = widths if is_optimised else widths[-1:]
        self._stopwatch = Stopwatch(clock)
        self._console = _Console(write, partial(self._stopwatch.leave_out, read_line), widths[-1])
        self._plain = self._interpreter_of(program) if is_optimised and tries_plain else None
        self._prepared: dict[tuple[str, int], Interpreter] = {}
        self._plain_seconds: dict[tuple[str, int], float] = {}  # left before each is prepared
        self._largest_constant = _largest_constant(program) if is_optimised else 0
        self._deadline = math.inf
        self.stack = Stack([])

    @deep_recursion()
    def call(self, name: str, args: Sequence[Datum], timeout: float | None = None) -> list[Datum]:
        self._name, self._args = name, args  # for all the attempts
        self.stack = Stack([])
        self._deadline = math.inf if timeout is None else self._stopwatch.now() + timeout
        bits = max([self._largest_constant, *map(int, args)]).bit_length()
        widths = [each for each in self._widths[:-1] if bits < each] + [self._widths[-1]]
        plain = self._plain
        try:
            while True:
                width, *wider = widths
                try:
                    if plain and (name, width) not in self._prepared:
                        try:
                            return self._run_plain(plain, width)
                        except (TimedOut, TooDeep):
                            plain = None
                    try:
                        return self._run_optimised(width, wider)
                    except CheckFailed:
                        if not wider:
                            raise
                        widths = wider
                except _Restart as restart:
                    widths = widths[widths.index(restart.width) :]
        finally:
            self._console.clear()

    def _run_plain(self, plain: Interpreter, width: int) -> list[Datum]:
        """Many short calls share one allowance, so they too are optimised in the end."""
        if (key := (self._name, width)) not in self._plain_seconds:
            size = sum(walk.size(each.body) for each in self._program.functions.values())
            units = 1 + width / _BITS_AS_COSTLY + size / _INSTRUCTIONS_AS_COSTLY
            self._plain_seconds[key] = _SECONDS_TO_OPTIMISE * units
        seconds, started = self._plain_seconds[key], self._stopwatch.now()
        if seconds <= 0:
            raise TimedOut

        def optimise(seconds: float) -> None:
            with suppress(TimedOut):
                self._interpreter(width, seconds)
                raise _Restart(width)

        try:
            return self._run(plain, self._widths[-1], math.inf, self._pause(optimise, seconds))
        finally:
            self._plain_seconds[key] -= self._stopwatch.now() - started

    def _run_optimised(self, width: int, wider: Sequence[int]) -> list[Datum]:
        interpreter = self._interpreter(width, math.inf)
        pause = self._pause(partial(self._try_wider, wider), _SHORTEST_TRIAL / _TRIAL_SHARE)
        return self._run(interpreter, width, None, pause if wider else None)

    def _pause(self, trial: Callable[[float], None], patience: float) -> _Pause:
        """Calls `trial` ever more rarely, with the time that the run has had to itself."""
        started = self._stopwatch.now()

        def pause() -> None:
            nonlocal started, patience
            if (seconds := self._stopwatch.now() - started) >= patience:
                trial(seconds)
                started, patience = self._stopwatch.now() - seconds, _PAUSE_FACTOR * seconds

        return pause

    def _try_wider(self, wider: Sequence[int], seconds: float) -> None:
        """A word on which the run ends in time takes over, and repeats what was a short run."""
        for width in wider:
            if (seconds := seconds * _TRIAL_SHARE) < _SHORTEST_TRIAL:
                return
            try:
                self._run(self._interpreter(width, seconds), width, seconds)
            except (TimedOut, TooDeep):
                continue
            except (CheckFailed, BadInput):
                pass
            raise _Restart(width)

    def _run(
        self, machine: Interpreter, width: int, trial_seconds: float | None, pause: _Pause = None
    ) -> list[Datum]:
        seconds, stack_bytes = self._deadline - self._stopwatch.now(), _STACK_BYTES
        if trial_seconds is not None:
            seconds, stack_bytes = min(seconds, trial_seconds), int(stack_bytes * _TRIAL_SHARE)
        is_last = trial_seconds is None and width == self._widths[-1]
        try:
            with word_width(width), self._console.from_the_start(is_last):
                name, args = self._name, self._args
                return machine.call(name, args, seconds, stack_bytes=stack_bytes, on_poll=pause)
        finally:
            self.stack = machine.stack

    def _interpreter(self, width: int, run_seconds: float) -> Interpreter:
        """If the time runs out while it is prepared, `stack` stays that of the last attempt."""
        deadline = min(self._deadline, self._stopwatch.now() + _OPTIMISER_FACTOR * run_seconds)

        def watch(steps: int = 0) -> None:
            if self._stopwatch.now() > deadline:
                raise _OutOfTime

        if (key := (self._name, width)) not in self._prepared:
            is_build = width == self._widths[0]
            try:
                watch()
                with widest_word(), word_width(width), metered_by(None if is_build else watch):
                    work = partial(self._prepare, self._name)
                    program = self._stopwatch.leave_out(work) if is_build else work()
            except _OutOfTime:
                raise TimedOut("timed out") from None
            self._prepared[key] = self._interpreter_of(program)
        return self._prepared[key]

    def _interpreter_of(self, program: Program) -> Interpreter:
        console = self._console
        return Interpreter(program, console.write, console.read_line, self._stopwatch.now)


class _Console:
    """Lets each attempt print and read from the start, while the user sees one run."""

    def __init__(
        self, write: Callable[[str], object], read_line: Callable[[], str], widest: int
    ) -> None:
        self._write, self._read_line, self._widest = write, read_line, widest
        self._attempt = _Attempt(is_last=True)
        self.clear()

    def clear(self) -> None:
        self._lines: list[str] = []
        self._bytes_kept = self._characters_shown = 0

    @contextmanager
    def from_the_start(self, is_last: bool) -> Iterator[None]:
        """For one attempt. No other follows one that `is_last`, so its input is not kept."""
        paused, self._attempt = self._attempt, _Attempt(is_last)
        try:
            yield
        finally:
            self._attempt = paused

    def write(self, text: str) -> None:
        repeated = self._characters_shown - self._attempt.characters
        self._attempt.characters += len(text)
        if repeated < len(text):
            self._characters_shown = self._attempt.characters
            self._write(text[repeated:])

    def read_line(self) -> str:
        attempt = self._attempt
        attempt.lines += 1
        if attempt.lines <= len(self._lines):
            return self._lines[attempt.lines - 1]
        line = self._read_line()
        if not attempt.is_last:
            self._lines.append(line)
            self._bytes_kept += sys.getsizeof(line)
            if self._bytes_kept > _REPLAYED_BYTES:
                raise _Restart(self._widest)
        return line


class _Attempt:
    """How much it has printed and read."""

    def __init__(self, is_last: bool) -> None:
        self.is_last = is_last
        self.characters = self.lines = 0


def _largest_constant(program: Program) -> int:
    values = (v for each in program.functions.values() for v in walk.values_read(each.body))
    data = (value.value for value in values if isinstance(value, Const))
    return max((datum for datum in data if isinstance(datum, int)), default=0)
