"""A loop as a recurrence: where its variables start, how they step, and while it goes on."""

from collections.abc import Set

from simplc.base.records import dataclass
from simplc.ir.nodes import Block, Loop
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.reading import Assumption, Environment, ReadMode, read_iteration
from simplc.optimize.algebra.terms import Symbol, Term
from simplc.optimize.budget import Unsolved

_MOST_VARIABLES = 64
_MOST_READINGS = 4

State = dict[Symbol, Term]


@dataclass(frozen=True)
class Recurrence:
    start: State
    step: State
    continues: Term


@dataclass(frozen=True)
class Progress:
    """Where a recurrence is after `count` iterations."""

    recurrence: Recurrence
    count: Term
    state: State  # of the variables that have a closed form


def read_loop(
    loop: Loop, repeating: Set[Block], environment: Environment, mode: ReadMode = ReadMode.GUARDED
) -> Conditional[Recurrence, Assumption]:
    """Variables that start as 0 or 1 are taken to stay so, until that is refuted.

    That is an induction over steps, so it holds only under all that the steps assume.
    """
    if len(loop.params) > _MOST_VARIABLES:
        raise Unsolved(f"it has more than {_MOST_VARIABLES} variables")
    starts = [environment.term(arg) for arg in loop.args]
    flags = [NO_FACTS.is_boolean(start) for start in starts]
    readings = 0
    while True:
        pairs = zip(loop.params, flags, strict=True)
        symbols = [environment.symbol(param, (0, 1) if flag else None) for param, flag in pairs]
        assumptions: list[Assumption] = []
        reading = read_iteration(loop, repeating, symbols, environment, mode)
        continues, steps = reading.accept(assumptions.append)
        confirmed = [f and NO_FACTS.is_boolean(step) for f, step in zip(flags, steps, strict=True)]
        if confirmed == flags:
            start, step = [dict(zip(symbols, terms, strict=True)) for terms in (starts, steps)]
            return Conditional(Recurrence(start, step, continues), assumptions)
        readings += 1  # a chain of copies would be refuted one variable at a time
        flags = confirmed if readings < _MOST_READINGS else [False] * len(flags)
