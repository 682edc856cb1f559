"""Shows that a loop or a recursion ends, by a lexicographic ranking function of a few measures."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from simplc.optimize.budget import spend
from simplc.optimize.invariants.conjectures import Conjectures
from simplc.optimize.invariants.features import SymbolicFeatures
from simplc.optimize.prover.knowledge import Knowledge
from simplc.optimize.prover.polynomials import Poly, term

_MOST_TRIES = 4
_MOST_LEVELS = 3


class Step(NamedTuple):
    known: Knowledge
    before: list[Poly]
    after: list[Poly]


def always_ends(conjectures: Conjectures, steps: Sequence[Step]) -> bool:
    """Takes a measure that rises in no step, removes the steps in which it falls, and repeats."""
    seen = conjectures.steps
    for _ in range(_MOST_LEVELS):
        if not steps:
            return True
        for measure in _promising(conjectures, seen):
            left = [step for step in steps if not _falls(conjectures, measure, step, 1)]
            if len(left) < len(steps) and all(_falls(conjectures, measure, s, 0) for s in left):
                column = conjectures.features.column(measure)
                steps, seen = left, [(old, new) for old, new in seen if column[old] == column[new]]
                break
        else:
            return all(step.known.is_impossible() for step in steps)
    return not steps


def _promising(conjectures: Conjectures, seen: Sequence[tuple[int, int]]) -> Iterator[Poly]:
    """Measures that never rose in the samples, made positive. Those that always fell are first."""
    features, later = conjectures.features, list[tuple[int, int, Poly]]()
    tries = 0
    for measure in conjectures.measures:
        columns = [(c, features.column(term(m))) for m, c in measure.items()]
        first = (sum(c * (column[new] - column[old]) for c, column in columns) for old, new in seen)
        spend(4)
        if any(change > 0 for change in islice(first, 12)):
            continue
        column = features.column(measure)
        spend(len(seen) // 8)
        changes = [column[new] - column[old] for old, new in seen]
        least = min(column)
        is_bounded = least >= -2 or column.count(least) >= 6
        if is_bounded and max(changes, default=0) <= 0 and min(changes, default=-1) < 0:
            shifted = measure - min(least, 0) + 1
            if max(changes, default=-1) < 0 and tries < _MOST_TRIES:
                tries += 1
                yield shifted
            else:
                later.append((changes.count(0), len(later), shifted))
    for _, _, measure in sorted(later)[:_MOST_TRIES]:
        yield measure


def _falls(conjectures: Conjectures, measure: Poly, step: Step, by: int) -> bool:
    """Whether `measure` falls by at least `by`, and from a natural number if `by` is not 0."""

    def holds(known: Knowledge) -> bool:
        old = SymbolicFeatures(conjectures.features, known, step.before)(measure)
        new = SymbolicFeatures(conjectures.features, known, step.after)(measure)
        return known.proves(old - new - by) and (not by or known.proves(old))

    return step.known.confirms(holds)
