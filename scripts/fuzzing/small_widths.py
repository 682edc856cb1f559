"""Compare the plain and the optimised IR on every input, at 4 to 8 bits.

    python -m scripts.fuzzing.small_widths                       all of tests/optimize/spellings/
    python -m scripts.fuzzing.small_widths division.sl sum_up    some of its files and functions
    python -m scripts.fuzzing.small_widths prog.sl --widths 5    every function of another program

Results, errors and their places, output, lines read and "never ends" must all agree. The exit
status is 1 if they do not, if the optimiser raises or hangs, or if at some width none of the
catalogue is solved.
"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from scripts.fuzzing import near_misses
from scripts.fuzzing.cases import SPELLINGS, spellings_in
from scripts.fuzzing.exhaustive import WIDTHS, mismatches
from scripts.fuzzing.watchdog import OptimiserFault
from simplc.base.source import Source
from simplc.driver.compilation import Compilation
from simplc.ir.verifier import InvalidIR
from simplc.languages import language_of

_COLUMNS = ("functions", "solved", "unfinished", "inputs", "endless", "overflows")


@dataclass(frozen=True)
class Subject:
    path: Path
    names: list[str]


def subjects(wanted: Sequence[str]) -> list[Subject]:
    """Each of `wanted` is a file, or the name of a file or function in the catalogue."""
    catalogue = {path: _functions(path) for path in sorted(SPELLINGS.iterdir())}
    chosen: dict[Path, list[str]] = {} if wanted else catalogue
    for each in wanted:
        files = [path for path in (Path(each), SPELLINGS / each) if path.is_file()][:1]
        homes = [path for path, names in catalogue.items() if each in names]
        if not files and not homes:
            sys.exit(f"`{each}` is neither a file nor a function in {SPELLINGS}")
        for path in files or homes:
            chosen.setdefault(path, []).extend(_functions(path) if files else [each])
    return [Subject(path, names) for path, names in chosen.items()]


def _functions(path: Path) -> list[str]:
    source = Source.from_text(path.name, path.read_text())
    return list(Compilation(source, language_of(path.name)).ir.exports)


def failures(
    subject: Subject, bits: int, misses: int, seed: int, tally: Counter[str]
) -> Iterator[str]:
    """Check the functions, and `misses` near misses of each, which differ from width to width."""
    language = language_of(subject.path.name).name
    mutate = near_misses.of_procedure if language == "loop" else near_misses.of_function
    variants: dict[str, str] = {}
    for spelling in spellings_in(subject.path.read_text()):
        if spelling.name not in subject.names or spelling.text.startswith("PROGRAM"):
            continue
        for number in range(misses):
            name = f"{spelling.name}_miss{number}"
            rng = random.Random(f"{seed} {bits} {name}")
            variants[name] = mutate(rng, spelling.renamed(name).text)
    text = "\n".join([subject.path.read_text(), *variants.values()])

    def check(names: list[str]) -> Iterator[str]:
        try:
            found = [(m.name, str(m)) for m in mismatches(language, text, names, bits, tally)]
        except (OptimiserFault, InvalidIR) as fault:
            if len(names) > 1:  # find the function that is to blame, and check the others
                yield from check(names[: len(names) // 2])
                yield from check(names[len(names) // 2 :])
                return
            found = [(names[0], f"at {bits} bits, `{names[0]}`: {fault}")]
        for name, what in found:
            yield f"{subject.path.name}: {what}\n{variants.get(name, '')}"

    return check([*subject.names, *variants])


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("wanted", nargs="*", metavar="FILE_OR_FUNCTION")
    parser.add_argument("--widths", type=int, nargs="+", choices=WIDTHS, default=WIDTHS)
    parser.add_argument("--misses", type=int, default=1, help="near misses of each, at each width")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    chosen, failed = subjects(options.wanted), 0
    print("bits", *(f"{column:>10}" for column in _COLUMNS))
    for bits in options.widths:
        tally: Counter[str] = Counter()
        for subject in chosen:
            for failure in failures(subject, bits, options.misses, options.seed, tally):
                failed += 1
                print(failure, flush=True)
        print(f"{bits:4}", *(f"{tally[column]:10}" for column in _COLUMNS), flush=True)
        if not options.wanted and not tally["solved"]:
            failed += 1
            print("nothing was solved, so nothing was shown")
    print(f"{failed} failures")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
