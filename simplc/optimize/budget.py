"""The budget for symbolic work, and the one place where giving up on such work is handled.

It is counted in steps, each a microsecond or two of work, so that a source always gives the same C.
Arithmetic on large numbers is counted by their size (`ir/metering.py`). It has steps of its own,
so that a proof that uses those up does not stop the rules that need none. All steps are also
reported to the caller's meter, by which a run that optimises as it goes keeps its timeout.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, TypeVar

from simplc.base.records import dataclass
from simplc.ir.metering import current_meter, metered_by

_T = TypeVar("_T")

OUT_OF_BUDGET = "the optimiser's budget ran out"
_STEPS_PER_REPORT = 1000
_ARITHMETIC_PER_STEP = 3


class Unsolved(Exception):
    """Gives up the current `attempt`. Its argument completes "left alone, because ..."."""


class TooComplex(Unsolved):
    def __init__(self) -> None:
        super().__init__("its formulas grow too large")


@dataclass(frozen=True)
class GaveUp:
    reason: str

    def __bool__(self) -> Literal[False]:
        return False


class Budget:
    __slots__ = ("_for_arithmetic", "left", "next_report", "outer_meter", "reserved")

    def __init__(self, steps: int) -> None:
        self.left = steps
        self._for_arithmetic = _ARITHMETIC_PER_STEP * steps
        self.reserved = 0  # for work that comes after the current attempt
        self.outer_meter = current_meter()
        self.next_report = steps - _STEPS_PER_REPORT

    def spend_on_arithmetic(self, steps: int) -> None:
        if steps > self._for_arithmetic:
            raise Unsolved(OUT_OF_BUDGET)
        self._for_arithmetic -= steps
        if self.outer_meter:
            self.outer_meter(steps)


_current: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def budget_of(steps: int) -> Iterator[Budget]:
    budget = Budget(steps)
    token = _current.set(budget)
    try:
        with metered_by(budget.spend_on_arithmetic):
            yield budget
    finally:
        _current.reset(token)


def spend(steps: int) -> None:
    if budget := _current.get():
        if budget.left <= budget.reserved:
            raise Unsolved(OUT_OF_BUDGET)
        budget.left -= steps
        if budget.outer_meter and budget.left < budget.next_report:
            budget.next_report = budget.left - _STEPS_PER_REPORT
            budget.outer_meter(_STEPS_PER_REPORT)


def attempt(work: Callable[[], _T], most_steps: int = sys.maxsize) -> _T | GaveUp:
    """The result of `work`, or why it gave up. It must leave nothing half changed if it does."""
    budget = _current.get() or Budget(sys.maxsize)
    reserved = budget.reserved
    budget.reserved = max(reserved, budget.left - most_steps)
    try:
        return work()
    except Unsolved as reason:
        # An inner attempt that ran out looks to `work` like a rule that does not fit.
        return GaveUp(OUT_OF_BUDGET if budget.left <= budget.reserved else str(reason))
    finally:
        budget.reserved = reserved
