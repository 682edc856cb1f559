"""The things that can run a batch's calls, each giving outcomes in one form."""

import contextlib
import io
import subprocess
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from scripts.fuzzing.cases import Call
from scripts.fuzzing.checked_c import located, text_hash
from scripts.fuzzing.checked_runner import Outcome, Verdict, runner_for
from simplc.backends.python.interpreter import Interpreter
from simplc.backends.sbc import generator
from simplc.base.source import Source
from simplc.driver.choice import choose_engine
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Host, Stop
from simplc.driver.targets import find_target
from simplc.driver.unbounded import WideningInterpreter
from simplc.ir import call_graph, walk
from simplc.ir.failures import Failure
from simplc.ir.nodes import Program
from simplc.ir.types import Datum
from simplc.languages import LANGUAGES

_SECONDS_OF_A_CALL = 60


def _function(program: Program, export: str | None) -> str:
    found = program.entry if export is None else program.exports[export]
    assert found and found.function
    return found.function


def as_checked_c(program: Program, calls: Sequence[Call], fuel: Sequence[int]) -> Iterator[Outcome]:
    """For integers only. `fuel` has an entry for each call."""
    with runner_for(program) as runner:
        for call, each in zip(calls, fuel, strict=True):
            name, inputs = _function(program, call.export), np.array([call.args], np.int64)
            yield runner.run(name, inputs, each, lines=call.lines)[0]


class _Console:
    """The output and the input of one call at a time."""

    def __init__(self) -> None:
        self._printed: list[str] = []
        self._lines: Sequence[str] = ()
        self._lines_read = 0

    def write(self, text: str) -> None:
        self._printed.append(text)

    def read_line(self) -> str:
        self._lines_read += 1
        return "".join(self._lines[self._lines_read - 1 : self._lines_read])

    def outcome(self, call: Call, run: Callable[[], list[Datum]]) -> Outcome:
        self._printed, self._lines, self._lines_read = [], call.lines, 0
        try:
            verdict, text = Verdict.RETURNED, repr(run())
        except TimeoutError:
            return Outcome(Verdict.UNDECIDED)
        except Failure as failure:
            verdict, text = Verdict.FAILED, located(failure.place, str(failure))
        return Outcome(verdict, text, text_hash("".join(self._printed)), self._lines_read)


def interpreted(program: Program, calls: Sequence[Call], fuel: Sequence[int]) -> Iterator[Outcome]:
    console = _Console()
    interpreter = Interpreter(program, console.write, console.read_line)
    for call, jumps in zip(calls, fuel, strict=True):
        name = _function(program, call.export)
        yield console.outcome(call, partial(interpreter.call, name, call.args, max_jumps=jumps))


def part_for(program: Program, export: str | None) -> Program:
    """A copy of one export and of what it calls."""
    name = _function(program, export)
    reached = call_graph.reached(program.functions, [name])
    copies = {key: walk.copy_function(function) for key, function in reached.items()}
    return Program(copies).starting_at(name)


def widening(
    program: Program,
    calls: Sequence[Call],
    optimise: Callable[[Program], object],
    widths: list[int],
) -> Iterator[Outcome]:
    """As `--big` runs the calls, which are of one export, on words of these `widths`."""

    def prepare(_: str) -> Program:
        optimise(copy := part_for(program, export))
        return copy

    export, console = calls[0].export, _Console()
    part, name = part_for(program, export), _function(program, export)
    wide = WideningInterpreter(
        part, console.write, console.read_line, prepare, True, widths=widths, tries_plain=False
    )
    for call in calls:
        yield console.outcome(call, partial(wide.call, name, call.args, _SECONDS_OF_A_CALL))


def as_executable(path: str, args: Sequence[int], lines: Sequence[str]) -> Outcome:
    """Its result is part of its output, and the lines that it read cannot be counted."""
    words, given = [path, *map(str, args)], "".join(lines)
    try:
        done = subprocess.run(
            words, input=given, capture_output=True, text=True, timeout=_SECONDS_OF_A_CALL
        )
    except subprocess.TimeoutExpired:
        return Outcome(Verdict.UNDECIDED)
    verdict = Verdict.FAILED if done.returncode else Verdict.RETURNED
    first_line = done.stderr.partition("\n")[0]
    return Outcome(verdict, first_line.partition(":")[2], text_hash(done.stdout))


def as_machine_code(program: Program, calls: Sequence[Call]) -> Iterator[Outcome]:
    """Through the text of `--emit sbc`, and the interpreter of the course's machine."""
    for export, alike in groupby(calls, lambda call: call.export):
        text = generator.generate(program, _function(program, export))
        code = Compilation(Source("<sbc>", text), LANGUAGES["sbc"])
        machine = choose_engine(code, Host(), "interpret", _SECONDS_OF_A_CALL)
        for call in alike:
            try:
                [result] = machine.call(find_target(code.ir, None), call.args)
            except Stop as stop:
                yield Outcome(Verdict.FAILED, stop.reason)
            else:
                yield Outcome(Verdict.RETURNED, repr([result]), text_hash(""))


def natively(loaded: Any, call: Call) -> Outcome:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            value = (loaded if call.export is None else loaded[call.export])(*call.args)
        except OverflowError as error:
            verdict, text = Verdict.FAILED, str(error).removeprefix("<string>:").splitlines()[0]
        except (TimeoutError, RecursionError):
            return Outcome(Verdict.UNDECIDED)
        else:
            results = [] if value is None else list(value) if isinstance(value, tuple) else [value]
            verdict, text = Verdict.RETURNED, repr(results)
    return Outcome(verdict, text, text_hash(printed.getvalue()))
