"""What can be tested: an interpreter, a machine, or simplc's executables."""

from __future__ import annotations

import itertools
import os
import re
import shutil
import sys
import threading
from pathlib import Path

from simplc.base.source import decode
from simplc.marking.judging import errors, judge
from simplc.marking.processes import FLOOD_BYTES, Outcome, execute
from simplc.marking.suites import CHECKOUT, Case, Failure

BUILD_SECONDS = 300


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
