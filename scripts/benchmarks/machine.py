"""Race compiled machine code against a plain `switch` interpreter, which `cc -O2` compiles.

    python -m scripts.benchmarks.machine [NAME ...]

Both run what `--emit sbc` makes of the programs in workloads/. The runs take turns, and the best
CPU time counts. A figure is the interpreter's time over simplc's, and the target is 3.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import simplc
from scripts.benchmarks.timing import run_timed

WORKLOADS = Path(__file__).resolve().with_name("workloads")
ARGUMENTS = {
    "bit_mixing": 50_000,
    "branching": 15,
    "chaos": 20_000_000,
    "digit_sums": 4000,
    "euclid": 3000,
    "modular_powers": 20_000,
    "partitions": 70,
    "random_skips": 3000,
    "square_roots": 6000,
}
TARGET = 3


def call_timed(program: simplc.Program, argument: int) -> tuple[float, str]:
    start = time.process_time()
    result = program(argument)
    return time.process_time() - start, f"{result}\n"


def race(name: str, folder: str, rounds: int) -> list[float]:
    """The best times of the interpreter, the executable and the loaded program."""
    code, executable, argument = f"{folder}/{name}.sbc", f"{folder}/{name}", ARGUMENTS[name]
    command = [sys.executable, "-m", "simplc"]
    subprocess.run([*command, f"{WORKLOADS / name}.sl", "--emit", "sbc", "-o", code], check=True)
    subprocess.run([*command, code, "--exe", "-o", executable], check=True)
    contenders: list[Callable[[], tuple[float, str]]] = [
        partial(run_timed, f"{folder}/switch", code, str(argument)),
        partial(run_timed, executable, str(argument)),
        partial(call_timed, simplc.load(code), argument),
    ]
    runs = [[contender() for contender in contenders] for _ in range(rounds)]
    if len({printed for run in runs for _, printed in run}) != 1:
        sys.exit(f"{name}: the results differ: {runs[0]}")
    return [min(times)[0] for times in zip(*runs, strict=True)]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(ARGUMENTS))
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if unknown := set(options.names) - set(ARGUMENTS):
        parser.error(f"there is no workload {min(unknown)}")
    rows = []
    print(f"{'':16}{'switch':>9}{'--exe':>8}{'load':>8}")
    with tempfile.TemporaryDirectory() as folder:
        rival = WORKLOADS / "switch_machine.c"
        subprocess.run(["cc", "-O2", rival, "-o", f"{folder}/switch"], check=True)
        for name in options.names or ARGUMENTS:
            switch, *ours = race(name, folder, options.rounds)
            rows.append([switch / seconds for seconds in ours])
            print(f"{name:16}{switch:7.2f} s" + "".join(f"{ratio:7.1f}x" for ratio in rows[-1]))
    means = map(geometric_mean, zip(*rows, strict=True))
    print(f"{'geometric mean':25}" + "".join(f"{mean:7.1f}x" for mean in means))
    return int(min(map(min, rows)) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
