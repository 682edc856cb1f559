"""Time the edit-and-run loop: whole commands, against gcc and against an earlier checkout.

    python -m scripts.benchmarks.answers BASE SHORT.sl LONG.sl

BASE is a checkout of the release to compare with, with its runtime built. SHORT.sl is a factorial,
and LONG.sl finds the next prime. The runs are interleaved, and the best time of each counts.
"""

import argparse
import itertools
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from scripts.benchmarks.transliterate import to_c
from simplc.languages import LANGUAGES
from simplc.source import read

ROOT = Path(__file__).resolve().parents[2]
LONG_ARGUMENT, INTERPRETED_ARGUMENT = "1000000000000", "1000000"
ENDLESS = "let main n = n * main (n + -1) end\n"

Job = Callable[[], str]
"""Runs one or more processes, and returns what the last one printed."""


class Bench:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._edits = itertools.count()

    def process(self, *words: object, tree: Path = ROOT, status: int = 0) -> str:
        env = os.environ | {
            "PYTHONPATH": str(tree),
            "SIMPLC_CACHE_DIR": str(self._folder / "cache"),
            # Bytecode is kept, as it is in any installed package.
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(self._folder / "bytecode"),
        }
        command = [str(word) for word in words]
        done = subprocess.run(command, cwd=self._folder, env=env, capture_output=True, text=True)
        if done.returncode != status:
            sys.exit(f"{command} failed:\n{done.stderr}")
        return done.stdout

    def simplc(self, source: Path, *words: str, tree: Path = ROOT, status: int = 0) -> Job:
        start = "import sys; from simplc.cli import main; sys.exit(main())"  # as the command does
        return lambda: self.process(
            sys.executable, "-c", start, source, *words, tree=tree, status=status
        )

    def edited(self, source: Path, argument: str) -> Job:
        def run() -> str:
            changed = self._folder / "changed.sl"
            changed.write_text(f"{source.read_text()}\n# edit {next(self._edits)}\n")
            return self.simplc(changed, argument)()

        return run

    def gcc(self, source: Path, argument: str) -> Job:
        plain = self._folder / f"{source.stem}.c"
        plain.write_text(to_c(LANGUAGES["simplang"].translate(read(source))[0]))

        def run() -> str:
            self.process("gcc", "-O2", "-fwrapv", plain, "-o", "plain")
            return self.process("./plain", argument)

        return run


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def best(jobs: list[Job], rounds: int, clock: Callable[[], float]) -> list[float]:
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        answers = set()
        for job, taken in zip(jobs, times, strict=True):
            start = clock()
            answers.add(job())
            taken.append(clock() - start)
        if len(answers - {""}) > 1:
            sys.exit(f"the answers differ: {answers}")
    return [min(taken) for taken in times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("base", "short", "long"):
        parser.add_argument(name, type=lambda path: Path(path).resolve())
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--cpu", action="store_true", help="processor time, for a busy machine")
    parser.add_argument("--only", default="", help="the rows whose title holds this")
    options = parser.parse_args()
    base, short, long = options.base, options.short, options.long
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        simplc, page = bench.simplc, ROOT / "examples" / "primes.sl"
        endless = Path(folder, "endless.sl")
        endless.write_text(ENDLESS)
        interpret = (long, "--interpret", INTERPRETED_ARGUMENT)

        def python() -> str:
            return bench.process(sys.executable, "-c", "pass")

        rows = [
            ("first answer, short", bench.edited(short, "5"), "gcc -O2", bench.gcc(short, "5")),
            (
                "first answer, long",
                bench.edited(long, LONG_ARGUMENT),
                "gcc -O2",
                bench.gcc(long, LONG_ARGUMENT),
            ),
            ("again, short", simplc(short, "5"), "Python's start", python),
            (
                "again, long",
                simplc(long, LONG_ARGUMENT),
                "base",
                simplc(long, LONG_ARGUMENT, tree=base),
            ),
            ("--check", simplc(page, "--check"), "base", simplc(page, "--check", tree=base)),
            ("--interpret", simplc(*interpret), "base", simplc(*interpret, tree=base)),
            (
                "endless recursion",
                simplc(endless, "--interpret", "5", status=1),
                "Python's start",
                python,
            ),
        ]
        clock = processor_seconds if options.cpu else time.perf_counter
        for title, ours, rival, theirs in rows:
            if options.only in title:
                mine, other = best([ours, theirs], max(2, options.rounds), clock)
                print(
                    f"{title:20}{mine * 1000:7.0f} ms   {rival:15}{other * 1000:7.0f} ms"
                    f"{mine / other:9.3f}x",
                    flush=True,
                )


if __name__ == "__main__":
    main()
