"""Tests a student's compiler, for `--compiler`."""

import re
import shutil
from pathlib import Path

from simplc.base.diagnostics import CompileError
from simplc.base.rendering import render
from simplc.base.source import Source
from simplc.driver.builds import build_executable
from simplc.driver.choice import choose_engine
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Host, Stop
from simplc.driver.targets import find_target
from simplc.languages import language_of
from simplc.marking.implementations import Interpreter
from simplc.marking.judging import errors, judge
from simplc.marking.processes import TIMED_OUT, Outcome, execute
from simplc.marking.suites import Case, Failure
from simplc.native import EXECUTABLE_SUFFIX, BuildError
from simplc.native.publish import PROGRAM_MODE, publish
from simplc.native.toolchain import Toolchain

_TRIAL_SECONDS = 0.1
_INVALID_CODE = "the compiler's code is not valid"
_FAILED_CODE = "the compiler's code failed"


class Compiler(Interpreter):
    """Runs `EXE FILE`, and then what that has printed on simplc's machine."""

    preferred_suffix = ".sl"

    def check(self, program: Path, case: Case, seconds: float) -> None:
        compiled = execute([*self._exe, str(program)], seconds, cancelled=self.cancelled)
        if compiled.trouble or not compiled.stdout.strip():
            trouble = compiled.trouble or "printed nothing"
            raise Failure(f"the compiler {trouble}", *errors(compiled))
        judge(case, self._run_code(compiled.stdout, f"{program.stem}.sbc", case, seconds))

    def _run_code(self, code: bytes, name: str, case: Case, seconds: float) -> Outcome:
        """Most runs are over before a build could start. The others get a process of their own."""
        try:
            compilation = Compilation(Source.from_bytes(name, code), language_of(name))
            outcome = _interpreted(compilation, case, min(seconds, _TRIAL_SECONDS))
        except CompileError as error:
            return Outcome(b"", render(error.diagnostics).encode(), _INVALID_CODE)
        if outcome.trouble != TIMED_OUT:
            return outcome
        path = self._new_file(f"program{EXECUTABLE_SUFFIX}")
        try:
            publish(str(path), build_executable(compilation, Toolchain()), PROGRAM_MODE)
            outcome = self._run([str(path)], case, seconds)
        except BuildError:
            outcome = _interpreted(compilation, case, seconds)
        finally:
            shutil.rmtree(path.parent, ignore_errors=True)
        if TIMED_OUT in outcome.trouble:
            return outcome._replace(trouble=f"the compiler's code {TIMED_OUT} after {seconds:g} s")
        return outcome._replace(trouble=_FAILED_CODE if outcome.trouble else "")


def _interpreted(compilation: Compilation, case: Case, seconds: float) -> Outcome:
    engine = choose_engine(compilation, Host(), "interpret", seconds)
    target = find_target(compilation.ir, None)
    try:
        return Outcome(target.format(engine.call(target, _integers(case))).encode(), b"", "")
    except Stop as stop:
        trouble = TIMED_OUT if stop.cause is TimeoutError else _FAILED_CODE
        return Outcome(b"", render(stop.diagnostics).encode(), trouble)


def _integers(case: Case) -> list[int]:
    for arg in case.args:
        if not (re.fullmatch("[-+]?[0-9]{1,99}", arg) and -(2**63) <= int(arg) < 2**63):
            raise Failure(f"the case's argument {arg!r} is not a 64-bit integer")
    return [int(arg) for arg in case.args]
