"""The command line of `simplc-test`."""

from __future__ import annotations

import argparse
import os
import shutil
import sys
from pathlib import Path

from simplc.marking.implementations import simplc_command
from simplc.marking.suites import Suite, find_suite, own_suites, read_cases

FEATURES = ("expressions", "let", "loops", "functions")
"""What a course's assignments add, in order."""

_MOST_DEFAULT_JOBS = 8  # a container may see far more processors than it can use
_LONGEST_TIMEOUT = 1e6
_DESCRIPTION = """\
Run programs, and compare what they print with what they should. A SUITE is a
folder of cases, or one of: {suites}.
Each case runs as EXE [EXE-ARG ...] FILE ARGS. Options go before EXE.

examples:
  %(prog)s full                      build each program with simplc, and run it
  %(prog)s full week3 ./student      two suites, and a student's interpreter
  %(prog)s --compiler full ./student
  %(prog)s --generate 200 --features loops python3 student.py
"""


class UsageError(Exception):
    """Its argument is the message."""


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="simplc-test" if sys.argv[0].endswith("__main__.py") else None,
        usage="%(prog)s [OPTION ...] [SUITE ...] [EXE [EXE-ARG ...]]",
        description=_DESCRIPTION.format(suites=", ".join(own_suites())),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--timeout", type=float, default=10, metavar="SECONDS", help="for one case (default: 10)")
    add("-j", "--jobs", type=_count, metavar="N", help="how many cases run at once")
    add("--junit", metavar="PATH", help="also write the results as JUnit XML")
    add("--max-failures", type=_count, metavar="N", help="stop after so many")
    add("words", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--compiler", action="store_true", help="`EXE FILE` prints machine code; simplc runs it")
    add("--machine", action="store_true", help="EXE runs machine code; simplc compiles for it")
    add = parser.add_argument_group("generated cases").add_argument
    add("--generate", type=_count, metavar="N", help="make up N SimpLang programs")
    add("--seed", type=int, metavar="S", help="the same seed gives the same ones (default: 0)")
    add("--features", choices=FEATURES, help="use only this one and those before it")
    add("--save", metavar="FOLDER", help="keep them as a suite, in a new folder")
    return parser


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError(f"expected a whole number above 0, not {text!r}")
    return int(text)


def parse(parser: argparse.ArgumentParser, words: list[str]) -> argparse.Namespace:
    """The options, with `suites` read and `exe` found. Raises UsageError."""
    options = argparse.Namespace(suites=[], exe=[])
    while words and words[0] != "--":
        if words[0].startswith("-") and words[0] != "-":
            words = parser.parse_args(words, options).words
        elif (options.suites or getattr(options, "generate", 0)) and _is_command(words[0]):
            break
        else:
            options.suites.append(_suite(words[0], options.suites))
            words = words[1:]
    parser.parse_args([], options)  # for the defaults
    if exe := words[1:] if words[:1] == ["--"] else words:
        options.exe = [*_command(exe[0]), *exe[1:]]
    options.jobs = options.jobs or min(_processors(), _MOST_DEFAULT_JOBS)
    _check(options)
    options.timeout = min(options.timeout, _LONGEST_TIMEOUT)
    return options


def _check(options: argparse.Namespace) -> None:
    if not options.timeout > 0:
        raise UsageError("the timeout must be more than 0")
    if not (options.suites or options.generate):
        raise UsageError(f"name a suite, or use --generate; {_suite_choices()}")
    for name in ("seed", "features", "save"):
        if getattr(options, name) is not None and not options.generate:
            raise UsageError(f"--{name} needs --generate N")
    for name in ("compiler", "machine"):
        if getattr(options, name) and not options.exe:
            raise UsageError(f"--{name} needs the EXE that is to be tested")
    if options.machine and options.features in ("expressions", "let"):
        raise UsageError("such programs compile to a constant, so they would not test a machine")
    if (options.generate or options.junit or options.compiler) and sys.hexversion < 0x030B0000:
        raise UsageError("--generate, --junit and --compiler need Python 3.11 or later")
    if options.junit is not None:
        _check_report(Path(options.junit))
    if options.save is not None:
        folder = Path(options.save)
        if os.path.lexists(folder) and not (folder.is_dir() and not os.listdir(folder)):
            raise UsageError(f"{folder} is already there; --save needs a new or empty folder")


def _check_report(path: Path) -> None:
    """Refuses a path that the report cannot or should not go to, before any case is run."""
    if path.is_dir():
        raise UsageError(f"cannot write the report to {path}: it is a folder")
    if not path.parent.is_dir():
        raise UsageError(f"cannot write the report to {path}: there is no folder {path.parent}")
    if path.suffix.lower() != ".xml" and path.is_file():
        with path.open("rb") as file:
            if file.read(1) not in (b"", b"<"):
                raise UsageError(f"{path} is not a report, and --junit would overwrite it")


def _processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _suite_choices() -> str:
    return f"give the path of a folder, or one of: {', '.join(own_suites())}"


def _suite(word: str, earlier: list[Suite]) -> Suite:
    if not (folder := find_suite(word)):
        raise UsageError(f"there is no suite {word!r}; {_suite_choices()}")
    try:
        cases = read_cases(folder)
    except OSError as fault:
        raise UsageError(f"cannot read {folder}: {fault.strerror}") from None
    if not cases:
        raise UsageError(f"{folder} has no cases: it needs NAME.tests or NAME.out files")
    name = os.path.basename(os.path.abspath(folder))
    return Suite(word if name in [suite.name for suite in earlier] else name, cases)


def _is_command(word: str) -> bool:
    """A command that has the name of a suite, as an implementation of LOOP might, comes first."""
    return word == "simplc" or bool(_which(word)) or not find_suite(word)


def _which(exe: str) -> str | None:
    """Windows adds suffixes such as `.exe` to a path too."""
    suffixes = os.environ.get("PATHEXT", ".exe").split(";") if os.name == "nt" else []
    return next(filter(None, (shutil.which(exe + suffix) for suffix in ["", *suffixes])), None)


def _command(exe: str) -> list[str]:
    if found := _which(exe):
        return [os.path.normpath(found) if os.name == "nt" else exe]
    if exe == "simplc":
        return simplc_command()
    raise UsageError(f"cannot run {exe!r}: {_why_not_found(exe)}")


def _why_not_found(exe: str) -> str:
    if _which(os.path.join(".", exe)):
        return f"not on the PATH; write ./{exe}"
    if os.path.exists(exe):
        return "it is not an executable file; a script may need its interpreter before it"
    if " " in exe:
        return "not found; give a command and its arguments as separate words"
    return "not found, as a command or as a suite"
