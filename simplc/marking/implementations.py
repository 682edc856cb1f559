"""What can be tested: an interpreter, a machine, a compiler, or simplc's executables."""

from __future__ import annotations

import itertools
import os
import re
import shutil
import sys
import threading
from pathlib import Path

from simplc.base.diagnostics import CompileError
from simplc.base.rendering import render
from simplc.base.source import Source, decode
from simplc.driver.builds import build_executable
from simplc.driver.choice import choose_engine
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Host, Stop
from simplc.driver.targets import find_target
from simplc.languages import language_of
from simplc.marking.judging import errors, judge
from simplc.marking.processes import FLOOD_BYTES, TIMED_OUT, Outcome, execute
from simplc.marking.suites import CHECKOUT, Case, Failure
from simplc.native import EXECUTABLE_SUFFIX, BuildError
from simplc.native.publish import PROGRAM_MODE, publish
from simplc.native.toolchain import Toolchain

BUILD_SECONDS = 300
_TRIAL_SECONDS = 0.1
_INVALID_CODE = "the compiler's code is not valid"
_FAILED_CODE = "the compiler's code failed"


def simplc_command() -> list[str]:
    """This simplc. In a checkout that has been set up, it runs in that virtual environment."""
    python = sys.executable
    if CHECKOUT:
        within = "Scripts/python.exe" if sys.platform == "win32" else "bin/python"
        python = shutil.which(str(CHECKOUT / ".venv" / within)) or python
        paths = [str(CHECKOUT), os.environ.get("PYTHONPATH", "")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    # With -P, a student's `token.py` in the current folder cannot stand in for Python's.
    return [python, "-P", "-m", "simplc"]


class Interpreter:
    """Runs `EXE FILE ARGS`. Several threads may check cases at once."""

    preferred_suffix = ""

    def __init__(self, exe: list[str], scratch: Path) -> None:
        self.cancelled = threading.Event()
        self._exe = exe
        self._scratch = scratch
        self._numbers = itertools.count()

    def check(self, program: Path, case: Case, seconds: float) -> None:
        """Raises Failure."""
        judge(case, self._run([*self._exe, str(program)], case, seconds))

    def _run(self, command: list[str], case: Case, seconds: float) -> Outcome:
        limit = FLOOD_BYTES + len(case.expected)
        return execute([*command, *case.args], seconds, limit, self.cancelled)

    def _new_file(self, name: str) -> Path:
        folder = self._scratch / str(next(self._numbers))
        folder.mkdir()
        return folder / name


class Compiler(Interpreter):
    """Runs `EXE FILE`, and then what that has printed on simplc's machine."""

    preferred_suffix = ".sl"

    def check(self, program: Path, case: Case, seconds: float) -> None:
        compiled = execute([*self._exe, str(program)], seconds, cancelled=self.cancelled)
        if compiled.trouble or not compiled.stdout.strip():
            raise Failure(
                f"the compiler {compiled.trouble or 'printed nothing'}", *errors(compiled)
            )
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


class _Prebuilt(Interpreter):
    """Has simplc build each program, once."""

    def __init__(self, exe: list[str], scratch: Path) -> None:
        super().__init__(exe, scratch)
        self._simplc = simplc_command()
        self._locks: dict[Path, threading.Lock] = {}
        self._builds: dict[Path, tuple[Path, Outcome]] = {}

    def _built(self, program: Path, suffix: str, *options: str) -> Path:
        with self._locks.setdefault(program, threading.Lock()):
            if program not in self._builds:
                path = self._new_file(f"program{suffix}")
                build = [*self._simplc, str(program), *options, "-o", str(path)]
                outcome = execute(build, BUILD_SECONDS, cancelled=self.cancelled)
                self._builds[program] = path, outcome
        path, outcome = self._builds[program]
        if outcome.trouble:
            raise Failure(f"did not compile: simplc {outcome.trouble}", *errors(outcome))
        return path


class Machine(_Prebuilt):
    """Runs `EXE FILE.sbc ARGS`, with simplc's code for a program that is not yet machine code."""

    preferred_suffix = ".sbc"

    def check(self, program: Path, case: Case, seconds: float) -> None:
        if program.suffix.lower() != ".sbc":
            program = self._built(program, ".sbc", "--emit", "sbc")
        else:
            program = self._without_comments(program)
        super().check(program, case, seconds)

    def _without_comments(self, program: Path) -> Path:
        """A copy without comments, if it has any, since the course's machine cannot read them."""
        try:
            text = decode(program.read_bytes())
        except (OSError, ValueError) as fault:
            raise Failure(f"{program.name} cannot be read: {fault}") from None
        if "#" not in text:
            return program
        lines = [line.partition("#")[0].rstrip() for line in text.split("\n")]
        copy = self._new_file(program.name)
        copy.write_bytes("".join(f"{line}\n" for line in lines if line).encode())
        return copy


class Executables(_Prebuilt):
    """Tests simplc itself, by the executables that it builds. Used when there is no EXE."""

    def check(self, program: Path, case: Case, seconds: float) -> None:
        # The suites of a course's early stages hold tokens or trees, which no executable prints.
        stage = case.file.parent.resolve().name.partition("-")[0]
        if stage == "scanner" or (stage == "parser" and not _holds_a_number(case)):
            form = "tokens" if stage == "scanner" else "ast"
            command = [*self._simplc, "--emit", form, str(program)]
        else:
            command = [str(self._built(program, ".exe", "--exe"))]
        judge(case, self._run(command, case, seconds))


def _holds_a_number(case: Case) -> bool:
    try:
        return bool(re.fullmatch(r"\s*-?\d+\s*", decode(case.expected)))
    except ValueError:
        return False
