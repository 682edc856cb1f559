"""Build the project's suites for other compilers and machines, and run them.

Each program is built with and without simplc's optimiser, and every warning is an error. A case
fails if it prints the wrong thing, or anything at all on standard error, where sanitizers report.
An endless recursion must end with its output and an error.
"""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, nullcontext
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from simplc.base.source import Source, read
from simplc.driver.builds import build_executable
from simplc.driver.compilation import Compilation
from simplc.languages import language_of
from simplc.marking.judging import judge
from simplc.marking.processes import execute
from simplc.marking.suites import Case, Failure, find_program, read_cases
from simplc.native import BuildError
from simplc.native.c_compiler import open_compiler
from simplc.native.publish import PROGRAM_MODE, publish
from simplc.native.toolchain import Toolchain

ROOT = Path(__file__).resolve().parents[2]
SUITES = ("full", "extensions", "loop", "simpl", "sbc")
SECONDS_PER_CASE = 300
STRICT = "-std=c11 -Wall -Wextra -pedantic -Werror"
SANITIZED = f"{STRICT} -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all"
ENDLESS = Source("endless.loop", "def down n (inc n; down n; println n)\nprintln 1\ndown 0\n")
ZIG = shlex.join([sys.executable, "-m", "ziglang", "cc"])
WASMTIME = shlex.join([sys.executable, str(ROOT / "scripts" / "checks" / "run_wasm.py")])


class Target(NamedTuple):
    cc: str
    cflags: str
    packages: str  # Debian's
    emulator: str = ""
    runs: bool = True
    overflow: str = "error: stack overflow"
    with_runtime: bool = False  # whether simplc's own runtime is compiled and linked too
    with_extensions: bool = False  # whether each optimised program is also loaded into Python


def cross(processor: str, debian: str, emulator: str) -> Target:
    packages = f"gcc-{processor}-linux-gnu libc6-dev-{debian}-cross qemu-user"
    return Target(f"{processor}-linux-gnu-gcc", f"{STRICT} -static", packages, emulator)


def only_built(triple: str) -> Target:
    return Target(f"{ZIG} -target {triple}", STRICT, "", runs=False, with_runtime=True)


def wasi(cc: str, packages: str) -> Target:
    return Target(cc, STRICT, packages, WASMTIME, overflow="wasm trap")


TARGETS = {
    "gcc": Target("gcc", STRICT, "gcc"),
    "clang": Target("clang", STRICT, "clang"),
    "clang-22": Target("clang-22", STRICT, "clang-22", with_runtime=True, with_extensions=True),
    "tcc": Target("tcc", "-Wall -Werror", "tcc"),
    "gcc-sanitizers": Target("gcc", SANITIZED, "gcc"),
    "clang-sanitizers": Target("clang", SANITIZED, "clang libclang-rt-dev"),
    "musl": Target("musl-gcc", f"{STRICT} -static", "musl-tools"),
    "oldest-x86-64": Target("gcc", STRICT, "gcc qemu-user", "qemu-x86_64 -cpu qemu64"),
    "i686": cross("i686", "i386", "qemu-i386"),
    "aarch64": cross("aarch64", "arm64", "qemu-aarch64"),
    "s390x": cross("s390x", "s390x", "qemu-s390x"),
    "zig": Target(ZIG, STRICT, ""),
    "windows": Target("x86_64-w64-mingw32-gcc", STRICT, "gcc-mingw-w64-x86-64-win32 wine", "wine"),
    "windows-zig": Target(f"{ZIG} -target x86_64-windows-gnu", STRICT, "wine", "wine"),
    "wasi": wasi("clang --target=wasm32-wasi", "clang lld wasi-libc libclang-rt-dev-wasm32"),
    "wasi-zig": wasi(f"{ZIG} -target wasm32-wasi", ""),
    "macos": only_built("aarch64-macos"),
    "macos-x86-64": only_built("x86_64-macos"),
    "freebsd": only_built("x86_64-freebsd"),
}


class Job(NamedTuple):
    path: Path
    optimize: bool
    cases: list[Case]

    @property
    def label(self) -> str:
        return self.path.name + ("" if self.optimize else " -O0")


def find_jobs() -> list[Job]:
    programs: dict[Path, list[Case]] = {}
    for suite in SUITES:
        for case in read_cases(ROOT / "tests" / suite):
            programs.setdefault(find_program(case.file), []).append(case)
    return [Job(path, optimize, programs[path]) for path in programs for optimize in (True, False)]


def build(target: Target, source: Source, optimize: bool, executable: Path) -> list[str]:
    """The command that runs it."""
    compilation = Compilation(source, language_of(source.name), optimize=optimize, entry_only=True)
    toolchain = Toolchain(target.cc, target.cflags)
    content = build_executable(compilation, toolchain)
    publish(str(executable), content, PROGRAM_MODE)
    return [*shlex.split(target.emulator), str(executable)]


def check(target: Target, job: Job, executable: Path) -> list[str]:
    """The failures."""
    try:
        command = build(target, read(job.path), job.optimize, executable)
    except BuildError as error:
        return [f"{job.label}: {error}"]
    failures = []
    for case in job.cases if target.runs else []:
        outcome = execute([*command, *case.args], SECONDS_PER_CASE)
        if outcome.stderr and not outcome.trouble:
            outcome = outcome._replace(trouble="wrote to standard error")
        try:
            judge(case, outcome)
        except Failure as failure:
            failures.append(f"{job.label}, {case.label}: " + "\n  ".join(failure.args))
    return failures


def check_extension(target: Target, job: Job, cache: Path) -> list[str]:
    script = "import sys, simplc; simplc.load(sys.argv[1])"
    settings = {"CC": target.cc, "CFLAGS": target.cflags, "SIMPLC_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-W", "error", "-c", script, str(job.path)],
        env=os.environ | settings,
        capture_output=True,
        text=True,
    )
    return [f"{job.label}, as an extension: {done.stderr}"] if done.returncode else []


def check_overflow(target: Target, executable: Path) -> list[str]:
    try:
        outcome = execute(build(target, ENDLESS, False, executable), SECONDS_PER_CASE)
    except BuildError as error:
        return [f"{ENDLESS.name}: {error}"]
    if outcome.trouble and outcome.stdout == b"1\n" and target.overflow.encode() in outcome.stderr:
        return []
    return [f"{ENDLESS.name}: {outcome}"]


def check_runtime(target: Target, folder: Path) -> list[str]:
    """Builds it with this Python's headers, edited to include only what the target has."""
    headers = shutil.copytree(sysconfig.get_path("include"), folder)
    config = Path(sysconfig.get_config_h_filename()).read_text()
    claim = re.compile(r"^#define HAVE_(\w+)_H 1$", re.MULTILINE)

    def if_present(found: re.Match[str]) -> str:
        return f"#if __has_include(<{found[1].lower().replace('_', '/')}.h>)\n{found[0]}\n#endif"

    # Linux's choice of features would hide some of the target's.
    config = re.sub(r"(?m)^# *define _(POSIX_C|XOPEN)_SOURCE\w* .*$", "", config)
    (headers / "pyconfig.h").write_text(claim.sub(if_present, config))
    sources = [str(path) for path in sorted(ROOT.glob("csrc/runtime/*.c"))]
    try:
        with open_compiler(Toolchain(target.cc, "-std=gnu11 -Wall -Wextra -Werror")) as compiler:
            link = ["-shared", "-fPIC", "-pthread"]
            if compiler.defines("__APPLE__"):
                link += ["-undefined", "dynamic_lookup"]
            compiler.link([f"-I{headers}", *sources], "runtime.so", link)
    except BuildError as error:
        return [f"the runtime: {error}"]
    return []


@contextmanager
def own_wine(folder: Path) -> Iterator[None]:
    """A new Wine prefix, whose server stays up between the runs."""
    folder.mkdir()
    os.environ.update(WINEPREFIX=str(folder), WINEDEBUG="-all")
    subprocess.run(["wineserver", "--persistent"], check=True)
    try:
        quiet = subprocess.DEVNULL
        subprocess.run(["wine", "wineboot"], stdout=quiet, stderr=quiet, check=True)
        yield
    finally:
        subprocess.run(["wineserver", "--kill"])
        subprocess.run(["wineserver", "--wait"])


def check_all(name: str, jobs: list[Job]) -> bool:
    target = TARGETS[name]
    with (
        tempfile.TemporaryDirectory() as folder,
        own_wine(Path(folder, "wine")) if target.emulator == "wine" else nullcontext(),
        ProcessPoolExecutor() as pool,
    ):
        checks = [
            pool.submit(check, target, job, Path(folder, f"{number}.exe"))
            for number, job in enumerate(jobs)
        ]
        loaded = [job for job in jobs if job.optimize and target.with_extensions]
        checks += [
            pool.submit(check_extension, target, job, Path(folder, "cache")) for job in loaded
        ]
        if target.runs:
            checks.append(pool.submit(check_overflow, target, Path(folder, "endless.exe")))
        if target.with_runtime:
            checks.append(pool.submit(check_runtime, target, Path(folder, "headers")))
        failures = [failure for each in checks for failure in each.result()]
    for failure in failures:
        print(f"FAIL {name}, {failure}")
    built = f"{len(jobs) + len(loaded)} builds" + (
        " and the runtime" if target.with_runtime else ""
    )
    ran = f"{sum(len(job.cases) for job in jobs)} runs and an overflow"
    print(
        f"{name}: {built}, {ran if target.runs else 'not run'}, {len(failures)} failures",
        flush=True,
    )
    return not failures


def missing_tools(targets: list[Target]) -> list[str]:
    """The commands that would install them."""
    debian, python = [], []
    for target in targets:
        programs = [shlex.split(line)[0] for line in (target.cc, target.emulator) if line]
        if not all(map(shutil.which, programs)):
            debian += target.packages.split()
        if target.cc.startswith(ZIG) and not find_spec("ziglang"):
            python.append("ziglang")
        if target.emulator == WASMTIME and not find_spec("wasmtime"):
            python.append("wasmtime")
    return [
        " ".join([installer, "install", *dict.fromkeys(packages)])
        for installer, packages in (("apt", debian), ("pip", python))
        if packages
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"by default all: {', '.join(TARGETS)}")
    names = parser.parse_args().targets or list(TARGETS)
    if unknown := [name for name in names if name not in TARGETS]:
        parser.error(f"no target {unknown[0]!r}: choose among {', '.join(TARGETS)}")
    if commands := missing_tools([TARGETS[name] for name in names]):
        parser.error(f"tools are missing; on Debian, run: {' && '.join(commands)}")
    jobs = find_jobs()
    passed = [check_all(name, jobs) for name in names]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
