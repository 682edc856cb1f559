"""Time the edit-and-run loop: whole commands, against gcc and against Python's own start.

    python -m scripts.benchmarks.answers

The runs take turns, and the best time of each counts.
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
from simplc.base.source import read
from simplc.driver.compilation import Compilation
from simplc.languages import LANGUAGES

ROOT = Path(__file__).resolve().parents[2]
SHORT = ROOT / "examples" / "collatz.sl", "27"
LONG = ROOT / "scripts" / "benchmarks" / "workloads" / "digit_sums.sl", "40000"
ENDLESS = "let main n = n * main (n + -1) end\n"

Job = Callable[[], str]
"""Runs one or more processes, and returns what the last one printed."""


class Bench:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._edits = itertools.count()

    def process(self, *words: object, status: int = 0) -> str:
        env = os.environ | {
            "PYTHONPATH": str(ROOT),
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

    def simplc(self, source: Path, *words: str, status: int = 0) -> Job:
        start = "import sys; from simplc.cli import main; sys.exit(main())"  # as the command does
        return lambda: self.process(sys.executable, "-c", start, source, *words, status=status)

    def edited(self, source: Path, argument: str) -> Job:
        def run() -> str:
            changed = self._folder / "changed.sl"
            changed.write_text(f"{source.read_text()}\n# edit {next(self._edits)}\n")
            return self.simplc(changed, argument)()

        return run

    def gcc(self, source: Path, argument: str) -> Job:
        plain = self._folder / f"{source.stem}.c"
        plain.write_text(to_c(Compilation(read(source), LANGUAGES["simplang"]).ir))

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
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--cpu", action="store_true", help="processor time, for a busy machine")
    parser.add_argument("--only", default="", help="the rows whose title holds this")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        simplc = bench.simplc
        endless = Path(folder, "endless.sl")
        endless.write_text(ENDLESS)

        def python() -> str:
            return bench.process(sys.executable, "-c", "pass")

        start = "Python's start", python
        rows = [
            ("first answer, short", bench.edited(*SHORT), "gcc -O2", bench.gcc(*SHORT)),
            ("first answer, long", bench.edited(*LONG), "gcc -O2", bench.gcc(*LONG)),
            ("again, short", simplc(*SHORT), *start),
            ("--check", simplc(SHORT[0], "--check"), *start),
            ("endless recursion", simplc(endless, "--interpret", "5", status=1), *start),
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
