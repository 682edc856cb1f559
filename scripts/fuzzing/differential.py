"""Differential fuzzing: generate valid programs from a seed, and compare ways of running them.

    CC=tcc python -m scripts.fuzzing.differential simplang --cases 100000 --jobs 2

The unoptimised IR is the reference. A difference, an exception in the optimiser or a slow compile
is shrunk and printed, and the exit status is then 1. The summary says how often each rule fired.
"""

import argparse
import gc
import multiprocessing
import os
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from scripts.fuzzing import loop_programs, simpl_programs, simplang_programs, watchdog
from scripts.fuzzing.cases import Batch, Call, needed_by
from scripts.fuzzing.census import census
from scripts.fuzzing.comparison import WAYS, Comparison, Fault, Settings, translate
from scripts.fuzzing.watchdog import STEPS_OF_A_PROGRAM
from simplc import CompileError
from simplc.generation.shrinking import shrink


def _simpl_batch(rng: random.Random, cases: int) -> Batch:
    text = "".join(simpl_programs.generate(rng, f"p{number}_") for number in range(cases))
    return Batch("simpl", text, [Call(None)], cases)


GENERATORS: dict[str, tuple[Callable[[random.Random, int], Batch], int]] = {
    "simplang": (simplang_programs.generate, 100),
    "loop": (loop_programs.generate, 100),
    "simpl": (_simpl_batch, 10),
}
"""Each language's generator, and how many cases go into one build."""

_USUAL_WAYS = ("ir", "native")  # these share one optimisation
_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # the usual 700 cost a fifth of the time
_SECONDS_A_BATCH = 600  # after which its process is taken to have died


@dataclass
class Findings:
    cases: int = 0
    tally: Counter[str] = field(default_factory=Counter)
    failures: list[str] = field(default_factory=list)


def try_batch(
    language: str,
    ways: Collection[str],
    shrink_for: float,
    seed: int,
    steps: int = STEPS_OF_A_PROGRAM,
) -> Findings:
    generate, cases = GENERATORS[language]
    rng = random.Random(f"{language} {seed}")
    batch = generate(rng, cases)
    # Running out of budget must be harmless, wherever it happens.
    budgets = [steps] * 8 + [None, int(10 ** rng.uniform(2.5, 4.3))]
    settings = Settings(small_width=rng.choice([4, 5, 5, 6]), steps=rng.choice(budgets))
    comparison = Comparison(batch, settings)
    with census() as fired:
        fault = next(comparison.faults(ways), None)
    findings = Findings(batch.cases, Counter({**fired, **comparison.tally}))
    if fault:
        fault, text = _shrunk(replace(batch, calls=fault.calls), settings, fault, shrink_for)
        heading = f"{fault.symptom} at seed {seed}, way {fault.way}, budget {settings.steps}"
        findings.failures.append(f"{heading}: {fault.details}\n{text.strip()}\n")
    return findings


def _shrunk(batch: Batch, settings: Settings, fault: Fault, seconds: float) -> tuple[Fault, str]:
    def fails(text: str) -> bool:
        nonlocal fault
        smaller = replace(batch, text=text)
        if _is_valid(smaller):
            for found in Comparison(smaller, settings).faults([fault.way]):
                if found.symptom == fault.symptom:
                    fault = found
                    return True
        return False

    alone = needed_by(fault.function, batch.text) if fault.function else batch.text
    text = shrink(alone if fails(alone) else batch.text, fails, seconds)
    return fault, text


def _is_valid(batch: Batch) -> bool:
    try:
        exports = translate(batch).exports
    except CompileError:
        return False
    arities = {name: len(export.params) for name, export in exports.items()}
    return all(
        not call.export or arities.get(call.export) == len(call.args) for call in batch.calls
    )


def _try_seed(options: argparse.Namespace, seed: int) -> Findings:
    watchdog.SECONDS_A_FUNCTION = options.slow
    ways = options.ways or (WAYS if seed % options.all_ways_every == 0 else _USUAL_WAYS)
    return try_batch(options.language, ways, options.shrink, seed, options.steps)


def _all_findings(options: argparse.Namespace) -> Iterator[Findings]:
    seeds = range(options.seed, options.seed - (-options.cases // GENERATORS[options.language][1]))
    with tempfile.TemporaryDirectory() as cache:
        os.environ["SIMPLC_CACHE_DIR"] = cache
        # Extensions cannot be unloaded, so each worker retires after a while.
        with multiprocessing.Pool(
            options.jobs, gc.set_threshold, [_OBJECTS_BETWEEN_COLLECTIONS], 50
        ) as pool:
            results = pool.imap(partial(_try_seed, options), seeds)
            for seed in seeds:
                try:
                    yield results.next(_SECONDS_A_BATCH + options.shrink)
                except multiprocessing.TimeoutError:
                    yield Findings(failures=[f"seed {seed}: its process died or hangs\n"])
                    return


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("language", choices=GENERATORS)
    parser.add_argument("--cases", type=int, default=1000, help="functions or programs to generate")
    parser.add_argument("--seed", type=int, default=0, help="of the first batch")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--ways", nargs="+", choices=WAYS, help="these alone, in every batch")
    parser.add_argument(
        "--all-ways-every",
        type=int,
        default=10,
        metavar="BATCHES",
        help=f"the others get only {' and '.join(_USUAL_WAYS)}",
    )
    parser.add_argument(
        "--steps", type=int, default=STEPS_OF_A_PROGRAM, help="the optimiser's budget for a case"
    )
    parser.add_argument(
        "--slow",
        type=float,
        default=watchdog.SECONDS_A_FUNCTION,
        metavar="SECONDS",
        help="the passes' time for one function that counts as a failure",
    )
    parser.add_argument("--shrink", type=float, default=60, metavar="SECONDS")
    parser.add_argument("--max-failures", type=int, default=1)
    options = parser.parse_args()
    total = Findings()
    for findings in _all_findings(options):
        total.cases += findings.cases
        total.tally.update(findings.tally)
        total.failures += findings.failures
        print(*findings.failures, end="", flush=True)
        if sys.stderr.isatty():
            print(f"{total.cases} cases", end="\r", file=sys.stderr)
        if len(total.failures) >= options.max_failures:
            break
    for name, count in sorted(total.tally.items()):
        print(f"{count:9}  {name}")
    print(f"{total.cases} cases, {len(total.failures)} failures")
    return int(bool(total.failures))


if __name__ == "__main__":
    sys.exit(main())
