"""Differential fuzzing: generate valid programs from a seed, and compare ways of running them.

    python -m scripts.fuzz simplang --cases 100000 --jobs 2

The interpreter on unoptimised IR is the reference. A difference is shrunk and printed, and the exit
status is then 1. The summary says how often each optimisation fired.
"""

import argparse
import multiprocessing
import os
import random
import sys
import tempfile
import traceback
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from scripts.fuzzing import loop_programs, simpl_programs, simplang_programs
from scripts.fuzzing.cases import Batch, Call
from scripts.fuzzing.census import census
from scripts.fuzzing.comparison import Comparison, translate
from scripts.fuzzing.shrinking import shrink
from simplc import CompileError


def _simpl_batch(rng: random.Random, cases: int) -> Batch:
    text = "".join(simpl_programs.generate(rng, f"p{number}_") for number in range(cases))
    return Batch("simpl", text, [Call(None)], cases)


GENERATORS: dict[str, tuple[Callable[[random.Random, int], Batch], int]] = {
    "simplang": (simplang_programs.generate, 100),
    "loop": (loop_programs.generate, 50),
    "simpl": (_simpl_batch, 10),
}
"""Each language's generator, and how many cases go into one build."""

NATIVE = ("native -O0", "native")
IN_PYTHON = ("optimised IR", "audited IR")


@dataclass
class Findings:
    cases: int = 0
    calls: int = 0
    fired: Counter[str] = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)


def try_batch(language: str, ways: tuple[str, ...], shrink_for: float, seed: int) -> Findings:
    generate, cases = GENERATORS[language]
    batch = generate(random.Random(f"{language} {seed}"), cases)
    comparison = Comparison(batch, ways)
    failure: tuple[str, list[Call], tuple[str, ...]] | None = None
    with census() as fired:
        try:
            if found := next(comparison.differences(), None):
                failure = str(found), [found.call], (found.way,)
        except Exception:
            failure = traceback.format_exc(), [], ways
    findings = Findings(batch.cases, comparison.compared, fired)
    if failure:
        what, calls, ways = failure
        text = shrink(batch.text, partial(_fails, replace(batch, calls=calls), ways), shrink_for)
        findings.failures.append(f"seed {seed}: {what}\n{text.strip()}\n")
    return findings


def _fails(batch: Batch, ways: tuple[str, ...], text: str) -> bool:
    """With no calls, the failure in question is an exception in the compiler."""
    batch = replace(batch, text=text)
    try:
        exports = translate(batch).exports
    except CompileError:
        return False
    for call in batch.calls:
        export = call.export and exports.get(call.export)
        if call.export and not (export and len(export.params) == len(call.args)):
            return False
    try:
        return any(Comparison(batch, ways).differences())
    except Exception:
        return not batch.calls


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("language", choices=GENERATORS)
    parser.add_argument("--cases", type=int, default=1000, help="functions or programs to generate")
    parser.add_argument("--seed", type=int, default=0, help="of the first batch")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--ways", choices=["native", "python", "all"], default="all")
    parser.add_argument("--shrink", type=float, default=60, metavar="SECONDS")
    parser.add_argument("--max-failures", type=int, default=1)
    options = parser.parse_args()
    ways = {"native": NATIVE, "python": IN_PYTHON, "all": IN_PYTHON + NATIVE}[options.ways]
    batches = -(-options.cases // GENERATORS[options.language][1])
    work = partial(try_batch, options.language, ways, options.shrink)
    total = Findings()
    with tempfile.TemporaryDirectory() as cache:
        os.environ["SIMPLC_CACHE_DIR"] = cache
        # Extensions cannot be unloaded, so each worker retires after a while.
        with multiprocessing.Pool(options.jobs, maxtasksperchild=20) as pool:
            for findings in pool.imap(work, range(options.seed, options.seed + batches)):
                total.cases += findings.cases
                total.calls += findings.calls
                total.fired.update(findings.fired)
                total.failures += findings.failures
                print(*findings.failures, end="", flush=True)
                print(f"{total.cases} cases", end="\r", file=sys.stderr)
                if len(total.failures) >= options.max_failures:
                    break
    for name, count in sorted(total.fired.items()):
        print(f"{count:9}  {name}")
    print(f"{total.cases} cases, {total.calls} calls compared, {len(total.failures)} differences")
    return int(bool(total.failures))


if __name__ == "__main__":
    sys.exit(main())
