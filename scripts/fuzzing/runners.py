"""The things that can run a batch's calls, each giving outcomes in one form."""

import contextlib
import io
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from scripts.fuzzing.cases import Call
from scripts.fuzzing.checked_c import text_hash
from scripts.fuzzing.checked_runner import Outcome, Verdict, runner_for
from simplc.backends.python.interpreter import Interpreter
from simplc.backends.sbc import generator
from simplc.base.source import Source
from simplc.driver.choice import choose_engine
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Host, Stop
from simplc.driver.targets import find_target
from simplc.ir.nodes import Program
from simplc.languages import LANGUAGES

_SECONDS_OF_MACHINE_CODE = 5


def _function(program: Program, export: str | None) -> str:
    found = program.entry if export is None else program.exports[export]
    assert found and found.function
    return found.function


def as_checked_c(program: Program, calls: Sequence[Call], fuel: Sequence[int]) -> Iterator[Outcome]:
    """For integers only. `fuel` has an entry for each call."""
    with runner_for(program) as runner:
        pairs = zip(calls, fuel, strict=True)
        for (export, each), alike in groupby(pairs, lambda pair: (pair[0].export, pair[1])):
            inputs = np.array([call.args for call, _ in alike], np.int64)
            outcomes = runner.run(_function(program, export), inputs, each)
            yield from map(outcomes.__getitem__, range(len(inputs)))


def interpreted(program: Program, calls: Sequence[Call], fuel: Sequence[int]) -> Iterator[Outcome]:
    printed: list[str] = []
    interpreter = Interpreter(program, printed.append)
    for call, jumps in zip(calls, fuel, strict=True):
        printed.clear()
        try:
            results = interpreter.call(_function(program, call.export), call.args, max_jumps=jumps)
        except OverflowError as error:
            yield Outcome(Verdict.FAILED, str(error), text_hash("".join(printed)))
        except TimeoutError:
            yield Outcome(Verdict.UNDECIDED)
        else:
            yield Outcome(Verdict.RETURNED, repr(results), text_hash("".join(printed)))


def as_machine_code(program: Program, calls: Sequence[Call]) -> Iterator[Outcome]:
    """Through the text of `--emit sbc`, and the interpreter of the course's machine."""
    for export, alike in groupby(calls, lambda call: call.export):
        text = generator.generate(program, _function(program, export))
        code = Compilation(Source("<sbc>", text), LANGUAGES["sbc"])
        machine = choose_engine(code, Host(), "interpret", _SECONDS_OF_MACHINE_CODE)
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
