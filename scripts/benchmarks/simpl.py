"""Race numeric SimpL programs against the same code written in C.

    python -m scripts.benchmarks.simpl

Each pair in workloads/ is built with the same C compiler (CC, or cc), must print the same
numbers, and is run in turns. A ratio is C's best CPU time over SimpL's: above 1, SimpL is faster.
"""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.benchmarks.timing import run_timed

WORKLOADS = Path(__file__).resolve().with_name("workloads")
TARGET = 0.9


def numbers(program: str) -> list[float]:
    return [float(word) for word in subprocess.check_output([program]).split()]


def race(name: str, folder: str, rounds: int) -> tuple[float, float]:
    """The best times of C and of SimpL."""
    source, c, simpl = WORKLOADS / name, f"{folder}/c", f"{folder}/simpl"
    compiler = shlex.split(os.environ.get("CC") or "cc")
    flags = ["-O3", "-ffp-contract=off"]
    subprocess.run([*compiler, *flags, f"{source}.c", "-o", c, "-lm"], check=True)
    build = [sys.executable, "-m", "simplc", f"{source}.simpl", "--exe", "-o", simpl]
    subprocess.run(build, check=True, cwd=WORKLOADS.parent.parent)
    if numbers(c) != numbers(simpl):
        sys.exit(f"{name}: the two programs print different numbers")
    times = [(run_timed(c)[0], run_timed(simpl)[0]) for _ in range(rounds)]
    return min(pair[0] for pair in times), min(pair[1] for pair in times)


def main() -> int:
    names = sorted(path.stem for path in WORKLOADS.glob("*.simpl"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=names, help=", ".join(names))
    parser.add_argument("--rounds", type=int, default=7)
    options = parser.parse_args()
    if options.rounds < 1 or not set(options.workloads) <= set(names):
        parser.error(f"give at least one round, and workloads from: {', '.join(names)}")
    print(f"{'workload':12}{'C':>10}{'SimpL':>10}{'ratio':>9}")
    ratios = []
    for name in options.workloads:
        with tempfile.TemporaryDirectory() as folder:
            c, simpl = race(name, folder, options.rounds)
        ratios.append(c / simpl)
        print(f"{name:12}{c * 1e3:7.0f} ms{simpl * 1e3:7.0f} ms{c / simpl:8.2f}x", flush=True)
    print(f"lowest {min(ratios):.2f}x; the target is {TARGET}x")
    return 0 if min(ratios) >= TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
