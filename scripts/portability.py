#!/usr/bin/env python3
"""Build the project's suites for other compilers and machines, and run them.

Each program is built with and without simplc's optimiser, and every warning is an error. A case
fails if it prints the wrong thing, or anything at all on standard error, where sanitizers report.
"""

import argparse
import shutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

import test as runner  # noqa: E402

from simplc import pipeline  # noqa: E402
from simplc.languages import language_of  # noqa: E402
from simplc.native import BuildError  # noqa: E402
from simplc.native.publish import PROGRAM_MODE, publish  # noqa: E402
from simplc.native.toolchain import Toolchain  # noqa: E402
from simplc.recipe import Recipe  # noqa: E402
from simplc.source import read  # noqa: E402

SUITES = ("full", "loop", "simpl")
SECONDS_PER_CASE = 300
STRICT = "-std=c11 -Wall -Wextra -pedantic -Werror"
SANITIZED = f"{STRICT} -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all"


class Target(NamedTuple):
    cc: str
    cflags: str
    packages: str  # Debian's
    emulator: str = ""
    runs: bool = True


def cross(processor: str, debian: str, emulator: str) -> Target:
    packages = f"gcc-{processor}-linux-gnu libc6-dev-{debian}-cross qemu-user"
    return Target(f"{processor}-linux-gnu-gcc", f"{STRICT} -static", packages, emulator)


TARGETS = {
    "gcc": Target("gcc", STRICT, "gcc"),
    "clang": Target("clang", STRICT, "clang"),
    "tcc": Target("tcc", "-Wall -Werror", "tcc"),
    "gcc-sanitizers": Target("gcc", SANITIZED, "gcc"),
    "clang-sanitizers": Target("clang", SANITIZED, "clang libclang-rt-dev"),
    "musl": Target("musl-gcc", f"{STRICT} -static", "musl-tools"),
    "oldest-x86-64": Target("gcc", STRICT, "gcc qemu-user", "qemu-x86_64 -cpu qemu64"),
    "i686": cross("i686", "i386", "qemu-i386"),
    "aarch64": cross("aarch64", "arm64", "qemu-aarch64"),
    "s390x": cross("s390x", "s390x", "qemu-s390x"),
    "windows": Target("x86_64-w64-mingw32-gcc", STRICT, "gcc-mingw-w64-x86-64-win32", runs=False),
}


class Job(NamedTuple):
    path: Path
    optimize: bool
    cases: list[runner.Case]

    @property
    def label(self) -> str:
        return self.path.name + ("" if self.optimize else " -O0")


def find_jobs() -> list[Job]:
    programs: dict[Path, list[runner.Case]] = {}
    for suite in SUITES:
        for case in runner.read_cases(ROOT / "tests" / suite):
            programs.setdefault(runner.find_program(case.file), []).append(case)
    return [Job(path, optimize, programs[path]) for path in programs for optimize in (True, False)]


def check(target: Target, job: Job, executable: Path) -> list[str]:
    """The failures."""
    language = language_of(job.path.name)
    translation = pipeline.translate(
        Recipe(read(job.path), language, optimize=job.optimize, entry_only=True)
    )
    try:
        content = pipeline.build_executable(translation, Toolchain(target.cc, target.cflags))
    except BuildError as error:
        return [f"{job.label}: {error}"]
    publish(str(executable), content, PROGRAM_MODE)
    failures = []
    for case in job.cases if target.runs else []:
        command = [*target.emulator.split(), str(executable), *case.args]
        outcome = runner.execute(command, SECONDS_PER_CASE)
        if outcome.stderr and not outcome.trouble:
            outcome = outcome._replace(trouble="wrote to standard error")
        try:
            runner.judge(case, outcome)
        except runner.Failure as failure:
            failures.append(f"{job.label}, {case.label}: " + "\n  ".join(failure.args))
    return failures


def check_all(name: str, jobs: list[Job]) -> bool:
    target = TARGETS[name]
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        checks = [
            pool.submit(check, target, job, Path(folder, str(i))) for i, job in enumerate(jobs)
        ]
        failures = [failure for each in checks for failure in each.result()]
    for failure in failures:
        print(f"FAIL {name}, {failure}")
    ran = f"{sum(len(job.cases) for job in jobs)} runs" if target.runs else "not run"
    print(f"{name}: {len(jobs)} builds, {ran}, {len(failures)} failures", flush=True)
    return not failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"by default all: {', '.join(TARGETS)}")
    names = parser.parse_args().targets or list(TARGETS)
    if unknown := [name for name in names if name not in TARGETS]:
        parser.error(f"no target {unknown[0]!r}: choose among {', '.join(TARGETS)}")
    missing = [
        target.packages
        for target in map(TARGETS.__getitem__, names)
        if not all(map(shutil.which, [target.cc, *target.emulator.split()[:1]]))
    ]
    if missing:
        packages = " ".join(dict.fromkeys(" ".join(missing).split()))
        parser.error(f"tools are missing; on Debian, run: apt install {packages}")
    jobs = find_jobs()
    passed = [check_all(name, jobs) for name in names]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
