"""Finds suites, and reads their cases."""

from __future__ import annotations

import os
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from simplc.base.source import decode
from simplc.languages import LANGUAGES

_SHIPPED = Path(__file__).resolve().with_name("shipped")  # `setup.py` fills it, in a wheel
CHECKOUT = None if _SHIPPED.is_dir() else _SHIPPED.parents[2]
_OWN_SUITES = (CHECKOUT or _SHIPPED) / "tests"
_CASE_SUFFIXES = (".out", ".tests")


class Failure(Exception):
    """One case has failed. The arguments are the reason, and then lines of detail."""


class Case(NamedTuple):
    label: str
    file: Path
    args: list[str]
    expected: bytes
    exact: bool = False  # a `.out` file, and not a line of a `.tests` file
    fault: str = ""  # why the case itself cannot be read


class Suite(NamedTuple):
    name: str
    cases: list[Case]


def own_suites() -> list[str]:
    files = [file for suffix in _CASE_SUFFIXES for file in _OWN_SUITES.glob(f"*/*{suffix}")]
    return sorted({file.parent.name for file in files})


def find_suite(name: str) -> Path | None:
    """One of ours, unless the name is written as a path and there is such a folder."""
    is_path = name.startswith(".") or (os.path.dirname(name) and os.path.isdir(name))
    if not is_path and name.rstrip("/" + os.sep) in own_suites():
        return _OWN_SUITES / name
    return Path(name) if os.path.isdir(name) else None


def read_cases(suite: Path) -> list[Case]:
    cases = []
    for file in sorted(suite.iterdir()):
        suffix = file.suffix.lower()
        if suffix not in _CASE_SUFFIXES or file.name.startswith("."):
            continue
        try:
            data = file.read_bytes()
            cases += [Case(file.name, file, [], data, True)] if suffix == ".out" else _pairs(file)
        except (OSError, ValueError) as fault:
            cases.append(Case(file.name, file, [], b"", fault=f"cannot be read: {fault}"))
    return cases


def _pairs(file: Path) -> list[Case]:
    """The cases of a `.tests` file: a line of arguments, and then a line with the result."""
    numbered = enumerate(decode(file.read_bytes()).split("\n"), 1)
    lines = [(number, line.strip()) for number, line in numbered if line.strip()]
    cases = []
    for (number, args), (_, result) in zip_longest(lines[::2], lines[1::2], fillvalue=(0, "")):
        fault = "" if result else "these arguments have no result on a line below them"
        label = f"{file.name}:{number}"
        cases.append(Case(label, file, args.split(), result.encode(), fault=fault))
    return cases


def find_program(case_file: Path, preferred: str = "") -> Path:
    """Where one name has programs in several languages, the caller or the suite's name chooses."""
    suite = case_file.parent
    suffixes = [each.suffix for each in LANGUAGES.values()]
    suffixes.sort(key=lambda suffix: suffix != (preferred or f".{suite.resolve().name}"))
    for folder in (suite, Path(os.path.abspath(suite)).parent.parent / "examples"):
        for suffix in suffixes:
            if program := _files_in(folder).get(case_file.stem + suffix):
                return program
    names = ", ".join(case_file.stem + suffix for suffix in suffixes)
    raise Failure(f"no program: none of {names} is in the suite or in {folder}")


@lru_cache
def _files_in(folder: Path) -> dict[str, Path]:
    """By their names, with the suffix in lower case."""
    return {file.stem + file.suffix.lower(): file.absolute() for file in folder.glob("*.*")}
