#!/usr/bin/env python3
"""Run a suite of programs, and compare what they print with what they should.

examples:
  tests/test.py full                       build each program once with simplc, and run it
  tests/test.py full simplc --interpret    run `simplc --interpret FILE ARGS` for each case
  tests/test.py ~/course/week3 ./student   any folder of cases, and any implementation
"""

from __future__ import annotations

import argparse
import contextlib
import errno
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import types
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path
from typing import IO, NamedTuple

TESTS = Path(__file__).resolve().parent
CHECKOUT = TESTS.parent

# Teachers run this with whichever python3 they have. So it borrows three light modules from the
# checkout without running the package's `__init__`, which needs more.
sys.modules["simplc"] = types.ModuleType("simplc")
sys.modules["simplc"].__path__ = [str(CHECKOUT / "simplc")]

from simplc.languages import LANGUAGES  # noqa: E402
from simplc.rendering import printable  # noqa: E402
from simplc.source import decode  # noqa: E402

BUILD_SECONDS = 300
FLOOD_BYTES = 16 * 2**20  # how much more than the expected output a run may write
LINES_SHOWN, COLUMNS_SHOWN = 8, 100


class Failure(Exception):
    """One case has failed. The arguments are the reason, and then lines of detail."""


class Case(NamedTuple):
    label: str
    file: Path
    args: list[str]
    expected: bytes
    exact: bool = False  # a `.out` file, and not a line of a `.tests` file
    fault: str = ""  # why the case itself cannot be read


class Outcome(NamedTuple):
    stdout: bytes
    stderr: bytes
    trouble: str  # "" if it ended by itself, with status 0


def read_cases(suite: Path) -> list[Case]:
    cases = []
    for file in sorted(suite.iterdir()):
        suffix = file.suffix.lower()
        if suffix not in (".out", ".tests") or file.name.startswith("."):
            continue
        try:
            data = file.read_bytes()
            cases += [Case(file.name, file, [], data, True)] if suffix == ".out" else pairs(file)
        except (OSError, ValueError) as fault:
            cases.append(Case(file.name, file, [], b"", fault=f"cannot be read: {fault}"))
    return cases


def pairs(file: Path) -> list[Case]:
    """The cases of a `.tests` file: a line of arguments, and then a line with the result."""
    numbered = enumerate(decode(file.read_bytes()).split("\n"), 1)
    lines = [(number, line.strip()) for number, line in numbered if line.strip()]
    cases = []
    for (number, args), (_, result) in zip_longest(lines[::2], lines[1::2], fillvalue=(0, "")):
        fault = "" if result else "these arguments have no result on a line below them"
        cases.append(
            Case(f"{file.name}:{number}", file, args.split(), result.encode(), fault=fault)
        )
    return cases


def find_program(case_file: Path) -> Path:
    """Where one name has programs in several languages, the suite's name may choose."""
    suite = case_file.parent
    suffixes = [language.suffix for language in LANGUAGES.values()]
    suffixes.sort(key=lambda suffix: suffix[1:] != suite.resolve().name)
    for folder in (suite, Path(os.path.abspath(suite)).parent.parent / "examples"):
        for suffix in suffixes:
            if program := files_in(folder).get(case_file.stem + suffix):
                return program
    names = ", ".join(case_file.stem + suffix for suffix in suffixes)
    raise Failure(f"no program: none of {names} is in the suite or in {folder}")


@lru_cache
def files_in(folder: Path) -> dict[str, Path]:
    """By their names, with the suffix in lower case."""
    return {file.stem + file.suffix.lower(): file.absolute() for file in folder.glob("*.*")}


def execute(command: list[str], seconds: float, limit: int = FLOOD_BYTES) -> Outcome:
    """Run a command, and leave none of its processes behind."""
    # Files, unlike pipes, cannot be held open by a child that outlives the command.
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        try:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
            )
        except (OSError, ValueError) as fault:
            return Outcome(b"", b"", f"could not be started: {why_not_started(command[0], fault)}")
        try:
            trouble = supervise(process, [stdout, stderr], seconds, limit)
        finally:
            if sys.platform != "win32":
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
        stdout.seek(0)
        stderr.seek(0)
        return Outcome(stdout.read(limit), stderr.read(limit), trouble)


def why_not_started(exe: str, fault: Exception) -> str:
    """The system blames a script itself for a fault in its first line."""
    if isinstance(fault, FileNotFoundError) and shutil.which(exe):
        return f"the interpreter that {exe} names is missing, or its `#!` line ends in CRLF"
    if isinstance(fault, OSError) and fault.errno == errno.ENOEXEC:
        return f"{exe} is no program for this machine, and has no `#!` line"
    return str(fault)


def supervise(
    process: subprocess.Popen[bytes], outputs: list[IO[bytes]], seconds: float, limit: int
) -> str:
    deadline = time.monotonic() + seconds
    while True:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(0.02)
        if any(os.fstat(output.fileno()).st_size > limit for output in outputs):
            return f"stopped after writing more than {limit >> 20} MB"
        if process.returncode is not None:
            break
        if time.monotonic() > deadline:
            return f"timed out after {seconds:g} s"
    if process.returncode < 0:
        return f"crashed with signal {-process.returncode}: {signal.strsignal(-process.returncode)}"
    return f"exited with status {process.returncode}" if process.returncode else ""


def judge(case: Case, outcome: Outcome) -> None:
    """Raise Failure unless the outcome is right, allowing for how the case's file was saved."""
    got = re.sub("\r\n?", "\n", outcome.stdout.decode(errors="surrogateescape"))
    expected = case.expected.decode(errors="surrogateescape")
    if case.exact and outcome.stdout != case.expected:
        with contextlib.suppress(ValueError):  # a program may print what is not text
            expected = decode(case.expected)
    spellings = [expected, expected.replace("\xa0", " ")]
    if not case.exact:
        right = got.strip() in spellings
        expected += "\n"
    elif expected and not expected.endswith("\n"):
        right = got in spellings or got in [spelling + "\n" for spelling in spellings]
    else:
        right = got in spellings
    if outcome.trouble or not (right or outcome.stdout == case.expected):
        first = os.path.commonprefix([expected, got])  # noqa: RUF071 (these are not paths)
        line = max(first.count("\n") - 2, 0)
        column = len(first.rpartition("\n")[2]) - COLUMNS_SHOWN // 2
        column = column if column > COLUMNS_SHOWN // 4 else 0
        raise Failure(
            outcome.trouble or "wrong output",
            *excerpt("expected", expected, line, column),
            *excerpt("got", got, line, column),
            *errors(outcome),
        )


def errors(outcome: Outcome) -> list[str]:
    text = outcome.stderr.decode(errors="surrogateescape")
    return excerpt("stderr", text, width=4 * COLUMNS_SHOWN) if text else []


def excerpt(
    title: str, text: str, first_line: int = 0, first_column: int = 0, width: int = COLUMNS_SHOWN
) -> list[str]:
    """A few lines of `text`, in a form that is safe for a terminal."""
    lines = text.split("\n")
    unfinished = lines[-1] != ""
    if not unfinished:
        lines.pop()
    shown = [f"(from line {first_line + 1})"] if first_line else []
    for line in lines[first_line : first_line + LINES_SHOWN]:
        part = line[first_column : first_column + width]
        part = re.sub("[\udc80-\udcff]", lambda byte: f"\\x{ord(byte[0]) & 255:02x}", part)
        end = "..." if len(line) > first_column + width else ""
        end = end or ("(ends with a space)" if line.endswith(" ") else "")
        shown.append("..." * bool(first_column) + printable(part) + end)
    if len(lines) > first_line + LINES_SHOWN:
        shown.append(f"({len(lines) - first_line - LINES_SHOWN} more lines)")
    elif unfinished or not text:
        shown.append("(no line break at the end)" if text else "(nothing)")
    return [f"{title + ':' if row == 0 else '':10}{line}" for row, line in enumerate(shown)]


def simplc_command() -> list[str]:
    """This checkout's simplc, under its own virtual environment if it has been set up."""
    python = shutil.which("python", path=str(CHECKOUT / ".venv" / "bin")) or sys.executable
    os.environ["PYTHONPATH"] = os.pathsep.join(
        filter(None, [str(CHECKOUT), os.environ.get("PYTHONPATH")])
    )
    return [python, "-m", "simplc"]


class Executables:
    """Stands in for EXE by building each program once."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._simplc = simplc_command()
        self._built: dict[Path, tuple[str, Outcome]] = {}

    def command(self, program: Path, case: Case) -> list[str]:
        # The suites of a course's early stages hold tokens or trees, which no executable prints.
        stage = case.file.parent.resolve().name.partition("-")[0]
        if stage == "scanner" or (stage == "parser" and not holds_a_number(case)):
            form = "tokens" if stage == "scanner" else "ast"
            return [*self._simplc, "--emit", form, str(program)]
        if program not in self._built:
            path = os.path.join(self._folder, f"{len(self._built)}.exe")
            build = [*self._simplc, str(program), "--exe", "-o", path]
            self._built[program] = path, execute(build, BUILD_SECONDS)
        path, outcome = self._built[program]
        if outcome.trouble:
            raise Failure(f"did not compile: simplc {outcome.trouble}", *errors(outcome))
        return [path]


def holds_a_number(case: Case) -> bool:
    try:
        return bool(re.fullmatch(r"\s*-?\d+\s*", decode(case.expected)))
    except ValueError:
        return False


def run_suite(cases: list[Case], exe: list[str], seconds: float) -> int:
    """Report each failure as it happens, and return how many there were."""
    failures = 0
    with tempfile.TemporaryDirectory(prefix="simplc-suite-") as folder:
        executables = None if exe else Executables(folder)
        for case in cases:
            call = ""
            try:
                if case.fault:
                    raise Failure(case.fault)
                program = find_program(case.file)
                call = f" ({shlex.join([program.name, *case.args])})"
                command = (
                    executables.command(program, case) if executables else [*exe, str(program)]
                )
                limit = FLOOD_BYTES + len(case.expected)
                judge(case, execute([*command, *case.args], seconds, limit))
            except Failure as failure:
                failures += 1
                reason, *details = failure.args
                heading = printable(f"FAIL {case.label}{call}: {reason}")
                print(heading, *details, sep="\n  ", flush=True)
    return failures


def why_not_found(exe: str) -> str:
    if shutil.which(os.path.join(".", exe)):
        return f"not on the PATH; write ./{exe}"
    if os.path.exists(exe):
        return "it is not an executable file"
    if exe.startswith("-"):
        return "the runner's options go before TEST-SUITE"
    return "not found" + "; give a command and its arguments as separate words" * (" " in exe)


def main() -> int:
    parser = argparse.ArgumentParser(
        usage="%(prog)s [--timeout SECONDS] TEST-SUITE [EXE [EXE-ARG ...]]",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--timeout", type=float, default=10, metavar="SECONDS", help="for one case (default: 10)")
    add("suite", metavar="TEST-SUITE", nargs="?", help="a folder under tests/, or a path")
    add("exe", metavar="EXE", nargs=argparse.REMAINDER, help="run as EXE [EXE-ARG ...] FILE ARGS")
    options = parser.parse_args()
    if not options.timeout > 0:
        parser.error("the timeout must be more than 0")
    name, exe = options.suite, options.exe
    own = sorted(
        {file.parent.name for end in ("out", "tests") for file in TESTS.glob(f"*/*.{end}")}
    )
    suite = Path(name or "")
    if (
        name
        and not (name.startswith(".") or ("/" in name and suite.is_dir()))
        and (TESTS / name).is_dir()
    ):
        suite = TESTS / name
    if not name or not suite.is_dir():
        problem = f"there is no suite {name!r}" if name else "name a suite"
        parser.error(f"{problem}; give the path of a folder, or one of: {', '.join(own)}")
    if exe and not shutil.which(exe[0]):
        if exe[0] != "simplc":
            parser.error(f"cannot run {exe[0]!r}: {why_not_found(exe[0])}")
        exe[:1] = simplc_command()
    try:
        cases = read_cases(suite)
    except OSError as fault:
        parser.error(f"cannot read {suite}: {fault.strerror}")
    if not cases:
        parser.error(f"{suite} has no cases: it needs NAME.tests or NAME.out files")
    failures = run_suite(cases, exe, options.timeout)
    print(f"Ran {len(cases)} tests - {failures} failures")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Commands run in sessions of their own, so they must be ended from here.
    for request in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
        signal.signal(getattr(signal, request), lambda number, _: sys.exit(128 + number))
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        os._exit(1)
