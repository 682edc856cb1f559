"""Race `simplc --exe` against its own -O0, gcc, clang and Numba on the programs in workloads/.

    python -m scripts.benchmarks.optimiser [NAME ...] [--chart FILE.svg]

The rivals get a word-for-word translation; gcc and clang compile it at -O3 -march=native. The runs
take turns, and the best CPU time counts. A figure is the rival's time over simplc's. Executables
are timed with their start-up, and Numba without its start-up or compilation.
"""

import argparse
import importlib.util
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from scripts.benchmarks import chart
from scripts.benchmarks.passes import optimiser_seconds
from scripts.benchmarks.timing import run_timed
from scripts.benchmarks.transliterate import to_c, to_numba
from simplc.base.source import read
from simplc.driver.compilation import Compilation
from simplc.ir.nodes import Program
from simplc.languages import LANGUAGES

WORKLOADS = Path(__file__).resolve().with_name("workloads")
COMPILERS = ("gcc", "clang", "clang-22")
RIVALS = ("-O0", *COMPILERS, "Numba")

Contender = Callable[[str], tuple[float, str]]


def translate(path: Path) -> Program:
    return Compilation(read(str(path)), LANGUAGES["simplang"]).ir


def call_timed(function: Callable[[int], int], argument: str) -> tuple[float, str]:
    start = time.process_time()
    result = function(int(argument))
    return time.process_time() - start, f"{result}\n"


def contenders(path: Path, folder: str) -> dict[str, Contender]:
    found: dict[str, Contender] = {}
    for name, options in ("simplc", []), ("-O0", ["-O0"]):
        build = [sys.executable, "-m", "simplc", str(path), *options, "--exe"]
        subprocess.run([*build, "-o", f"{folder}/{name}"], check=True)
        found[name] = partial(run_timed, f"{folder}/{name}")
    for compiler in filter(shutil.which, COMPILERS):
        flags = ["-O3", "-march=native", "-fwrapv", "-xc", "-", "-o", f"{folder}/{compiler}"]
        subprocess.run([compiler, *flags], input=to_c(translate(path)), text=True, check=True)
        found[compiler] = partial(run_timed, f"{folder}/{compiler}")
    if importlib.util.find_spec("numba"):
        module = Path(folder, f"{path.stem}.py")
        module.write_text(to_numba(translate(path)))
        sys.path.append(folder)
        found["Numba"] = partial(call_timed, importlib.import_module(module.stem).f_main)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--chart", metavar="FILE.svg", help="also draw the speed-ups")
    options = parser.parse_args()
    paths = [WORKLOADS / f"{name}.sl" for name in options.names] or WORKLOADS.glob("*.sl")
    # A workload's first line is `# KIND: ARGUMENT`.
    rows = sorted((path.read_text().split()[1:3], path) for path in paths)
    print(f"{'kind':9}{'workload':16}{'simplc':>10}", *[f"{r:>9}" for r in (*RIVALS, "passes")])
    bars = []
    for (kind, argument), path in rows:
        with tempfile.TemporaryDirectory() as folder:
            entrants = contenders(path, folder)
            runs = [
                {n: run(argument) for n, run in entrants.items()} for _ in range(options.rounds)
            ]
        if len({printed for _, printed in runs[0].values()}) != 1:
            sys.exit(f"{path.name}: the results differ: {runs[0]}")
        best = {name: max(min(times[name][0] for times in runs), 1e-4) for name in entrants}
        ratios = [f"{best[r] / best['simplc']:8.2f}x" if r in best else f"{'-':>9}" for r in RIVALS]
        passes = f"{optimiser_seconds(read(str(path))) * 1e3:6.0f} ms"
        print(f"{kind[:-1]:9}{path.stem:16}{best['simplc'] * 1e3:7.1f} ms", *ratios, passes)
        fastest = min(best[compiler] for compiler in COMPILERS if compiler in best)
        bars.append(chart.Bar(path.stem, kind[:-1], fastest / best["simplc"]))
    if options.chart:
        chart.draw(bars, options.chart)


if __name__ == "__main__":
    main()
