"""The record that `--explain` prints, and of the optimiser's own faults."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from simplc.base.records import dataclass
from simplc.ir import walk
from simplc.ir.nodes import Function, Origin, Program
from simplc.optimize.budget import OUT_OF_BUDGET


@dataclass(frozen=True, order=True)
class Note:
    """What became of one loop or recursive function."""

    origin: Origin
    text: str


@dataclass(frozen=True)
class Fault:
    """A pass failed through a bug in simplc, and was left out."""

    origin: Origin | None  # of the function
    stage: str
    error: str


@dataclass(frozen=True)
class Optimisation:
    """What `optimize` did to a program."""

    notes: list[Note]
    faults: list[Fault]


@dataclass
class _Entry:
    owner: str | None = None  # the first function in which it was examined; later ones hold copies
    prefix: str = ""
    outcome: str = "removed, because it is never reached or never repeats"
    improved: bool = True
    elsewhere: str = ""


class NoteLog:
    def __init__(self, program: Program) -> None:
        self._entries = {
            origin: _Entry() for f in program.functions.values() for origin in _loop_origins(f)
        }
        self._cut_short: dict[Origin, None] = {}
        self._faults: list[Fault] = []
        self._pending: list[Callable[[], object]] = []

    @contextmanager
    def draft(self) -> Iterator[list[Callable[[], object]]]:
        """Holds back a pass's notes until it finishes. Clearing the list discards them."""
        self._pending = []
        yield self._pending
        for write in self._pending:
            write()

    def became_loop(self, function: Function, how: str) -> None:
        if function.origin:
            entry = _Entry(function.name, f"{how}; the loop is ")
            self._pending.append(partial(self._entries.setdefault, function.origin, entry))

    def mentions(self, function: Function) -> bool:
        return function.origin in self._entries

    def improved(self, origin: Origin | None, within: Function, outcome: str) -> None:
        self._pending.append(partial(self._record, origin, within, outcome, improved=True))

    def left_alone(self, origin: Origin | None, within: Function, reason: str) -> None:
        outcome = f"left alone, because {reason}"
        self._pending.append(partial(self._record, origin, within, outcome, improved=False))

    def gave_up(self, function: Function, reason: str) -> None:
        """Notes that a whole pass gave up, perhaps before it looked at the function's loops."""
        if function.origin and reason == OUT_OF_BUDGET:
            self._cut_short[function.origin] = None
        for origin in _loop_origins(function):
            if self._entries[origin].owner is None or self._entries[origin].improved:
                self._record(origin, function, f"left alone, because {reason}", improved=False)

    def fault(self, function: Function, stage: str, error: Exception) -> None:
        self._faults.append(Fault(function.origin, stage, type(error).__name__))
        self.gave_up(function, "the optimiser failed")

    def _record(
        self, origin: Origin | None, within: Function, outcome: str, improved: bool
    ) -> None:
        if origin is None:
            return
        entry = self._entries.setdefault(origin, _Entry())
        if entry.owner in (None, within.name):
            entry.owner, entry.outcome, entry.improved = within.name, outcome, improved
        elif improved and not entry.improved and not entry.elsewhere:
            place = within.origin.label if within.origin else "the top level"
            entry.elsewhere = f"; but its copy in {place} is {outcome}"

    def summary(self) -> Optimisation:
        notes = [Note(at, e.prefix + e.outcome + e.elsewhere) for at, e in self._entries.items()]
        notes += [
            Note(at, f"not fully optimised, because {OUT_OF_BUDGET}") for at in self._cut_short
        ]
        return Optimisation(sorted(notes), list(dict.fromkeys(self._faults)))


def _loop_origins(function: Function) -> Iterator[Origin]:
    return (loop.origin for loop in walk.loops(function.body) if loop.origin)
