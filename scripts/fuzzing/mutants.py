"""Shows that the fuzzer can fail: breaks one guard at a time, in a copy, and sees it caught.

python -m scripts.fuzzing.mutants [WORD ...]       all, or those whose descriptions have these words
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_MOST_CASES = 5000


@dataclass(frozen=True)
class Mutant:
    what: str
    file: str  # under simplc/optimize
    right: str
    wrong: str
    language: str = "simplang"
    sign: str = "difference at seed"  # in the fuzzer's report
    options: tuple[str, ...] = ()


MUTANTS = [
    Mutant(
        "a counter may step past its limit and wrap",
        "recurrences/trip_counts.py",
        "hit = le(last, word().max - stride)",
        "hit = TRUE",
    ),
    Mutant(
        "a stride may be 0 or negative",
        "recurrences/trip_counts.py",
        "Count(steps, lt(0, stride), hit)",
        "Count(steps, TRUE, hit)",
    ),
    Mutant(
        "the quotient may have more bits than the loop finds",
        "recurrences/division.py",
        "derivation.guard(lt(shr(shr(start, top), 1), divisor))",
        "pass",
    ),
    Mutant(
        "the doubled remainder may overflow",
        "recurrences/division.py",
        "derivation.guard(proper, eq(start, 0),",
        "derivation.guard(lt(0, divisor), eq(start, 0),",
    ),
    Mutant(
        "a sum is compared as if it could not wrap",
        "algebra/facts.py",
        "excess = intervals.excess(self._exact_range(term.parts), signedness)",
        "excess = 0",
    ),
    Mutant(
        "a product's overflow is not noticed",
        "recurrences/upper_bounds.py",
        "apply(op.SATURATING_MUL, a, b), factors, ONE)",
        "a * b, factors, ONE)",
        "loop",
    ),
    Mutant(
        "a proved operation is used where the code would overflow",
        "invariants/preconditions.py",
        "for limit in self._found:\n            falling",
        "for limit in self._found[:0]:\n            falling",
    ),
    Mutant(
        "a guessed operation is believed without its proof",
        "invariants/solving.py",
        "        prove(claim, precondition)\n",
        "",
    ),
    Mutant(
        "a flag is trusted without the guard that makes it one",
        "passes/exit_flags.py",
        "ReadMode.CONSERVATIVE).unconditional()",
        "ReadMode.GUARDED).accept(id)",
    ),
    Mutant(
        "an effect in an exit test is repeated beside a failed guard",
        "passes/solve_loops.py",
        "and summaries.talks(body):",
        "and False:",
        "loop",
        sign="is repeated",
    ),
    Mutant(
        "two equal calls with an effect are merged",
        "passes/simplify.py",
        "if Behaviour.TALKS & self._context.summaries.of(call):",
        "if False:",
        "loop",
        sign="InvalidIR",
    ),
    Mutant(
        "a loop that has settled is left though it has an effect",
        "passes/fixed_points.py",
        "if context.summaries.talks(counter.going_on) or not",
        "if not",
        "loop",
    ),
    Mutant(
        "iterations with an effect are skipped by bisection",
        "algebra/reading.py",
        "        self._assume(FALSE, path)\n",
        "",
        "loop",
        options=("--ways", "narrow"),  # at 64 bits few calls run for long enough to leap
    ),
    Mutant(
        "giving up on a formula stops the build",
        "pass_manager.py",
        "attempt(lambda: run(draft, context))",
        "run(draft, context)",
        sign="simplc.optimize.budget.",
    ),
    Mutant(
        "a run is skipped though a variable has no closed form",
        "passes/accelerate.py",
        ".complete().progress()",
        ".progress()",
        sign="KeyError",
    ),
    Mutant(
        "rewriting a choice takes exponential time",
        "budget.py",
        "if budget := _current.get():",
        "if budget := None:",
        sign="slow compile",
        options=("--slow", "1.5"),  # the usual limit spares slow machines, and fast ones miss this
    ),
]


def cases_until_caught(mutant: Mutant) -> int | None:
    with tempfile.TemporaryDirectory() as folder:
        for part in "simplc", "csrc", "scripts", "tests/optimize/spellings":
            shutil.copytree(ROOT / part, Path(folder, part))
        victim = Path(folder, "simplc", "optimize", mutant.file)
        victim.write_text(victim.read_text().replace(mutant.right, mutant.wrong))
        options = ["--cases", str(_MOST_CASES), "--ways", "ir", "audit", "--shrink", "0"]
        command = [sys.executable, "-m", "scripts.fuzzing.differential", mutant.language]
        command += [*options, *mutant.options]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    summary = re.search(r"(?m)^(\d+) cases, (\d+) failures", done.stdout)
    if summary is None or (int(summary[2]) and mutant.sign not in done.stdout):
        sys.exit(f"{mutant.what}: another failure:\n{done.stdout[:2000]}{done.stderr}")
    return int(summary[1]) if int(summary[2]) else None


def main() -> int:
    chosen = [each for each in MUTANTS if all(word in each.what for word in sys.argv[1:])]
    missed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for mutant, cases in zip(chosen, pool.map(cases_until_caught, chosen), strict=True):
            missed += cases is None
            outcome = f"caught within {cases} cases" if cases else "MISSED"
            print(f"{mutant.what}: {outcome}", flush=True)
    return int(missed > 0 or not chosen)


if __name__ == "__main__":
    sys.exit(main())
