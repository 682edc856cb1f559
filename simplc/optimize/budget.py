"""The budget for symbolic work, and the one place where giving up on such work is handled.

It is counted in steps, each a microsecond or two of work, so that a source always gives the same C.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, TypeVar

from simplc.base.records import dataclass

_T = TypeVar("_T")

OUT_OF_BUDGET = "the optimiser's budget ran out"


class Unsolved(Exception):
    """Gives up the current `attempt`. Its argument completes "left alone, because ..."."""


class TooComplex(Unsolved):
    def __init__(self) -> None:
        super().__init__("its formulas grow too large")


@dataclass(frozen=True)
class Failure:
    reason: str

    def __bool__(self) -> Literal[False]:
        return False


class Budget:
    __slots__ = ("left", "reserved")

    def __init__(self, steps: int) -> None:
        self.left = steps
        self.reserved = 0  # for work that comes after the current attempt


_current: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def budget_of(steps: int) -> Iterator[Budget]:
    budget = Budget(steps)
    token = _current.set(budget)
    try:
        yield budget
    finally:
        _current.reset(token)


def spend(steps: int) -> None:
    if budget := _current.get():
        if budget.left <= budget.reserved:
            raise Unsolved(OUT_OF_BUDGET)
        budget.left -= steps


def attempt(work: Callable[[], _T], most_steps: int = sys.maxsize) -> _T | Failure:
    """The result of `work`, or why it gave up. It must leave nothing half changed if it does."""
    budget = _current.get() or Budget(sys.maxsize)
    reserved = budget.reserved
    budget.reserved = max(reserved, budget.left - most_steps)
    try:
        return work()
    except Unsolved as reason:
        # An inner attempt that ran out looks to `work` like a rule that does not fit.
        return Failure(OUT_OF_BUDGET if budget.left <= budget.reserved else str(reason))
    finally:
        budget.reserved = reserved
