"""A loop as a recurrence: where its variables start, how they step, and while it goes on."""

from dataclasses import dataclass

from simplc.ir.nodes import Block, Branch, Loop
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.meanings import Reader, Surroundings, Unsolved
from simplc.optimize.algebra.rules import all_of, negate, select
from simplc.optimize.algebra.terms import TRUE, Symbol, Term

_MOST_VARIABLES = 64

State = dict[Symbol, Term]


@dataclass(frozen=True)
class Recurrence:
    start: State
    step: State
    continues: Term
    assumptions: list[Term]
    """What must hold in each iteration that repeats, for `step` to be right."""
    exit_assumptions: list[Term]
    """Those on which `continues` depends, and which must hold in the last iteration too."""


def read_loop(loop: Loop, repeating: set[Block], surroundings: Surroundings) -> Recurrence:
    """Only the `repeating` tails are read. What the loop does on its way out is of no concern."""
    if len(loop.params) > _MOST_VARIABLES:
        raise Unsolved(f"it has more than {_MOST_VARIABLES} variables")
    starts = [surroundings.term(arg) for arg in loop.args]
    flags = [NO_FACTS.is_boolean(start) for start in starts]
    while True:  # variables that start as 0 or 1 are taken to stay so, until that is refuted
        pairs = zip(loop.params, flags, strict=True)
        symbols = [surroundings.symbol(param, (0, 1) if flag else None) for param, flag in pairs]
        recurrence = _read(loop, repeating, surroundings, symbols, starts)
        steps = zip(flags, recurrence.step.values(), strict=True)
        confirmed = [flag and NO_FACTS.is_boolean(step) for flag, step in steps]
        if confirmed == flags:
            return recurrence
        flags = confirmed


def _read(
    loop: Loop,
    repeating: set[Block],
    surroundings: Surroundings,
    symbols: list[Symbol],
    starts: list[Term],
) -> Recurrence:
    reader = Reader(surroundings, dict(zip(loop.params, symbols, strict=True)))
    exit_assumptions: list[Term] = []

    def follow(block: Block, path: Term) -> tuple[Term, list[Term]]:
        reader.run(block.instructions, path)
        branch = block.exit
        if not isinstance(branch, Branch):
            return TRUE, reader.terms(branch.values)
        condition = reader.condition(branch)
        arms = [(condition, branch.then), (negate(condition), branch.otherwise)]
        for (taken, arm), (_, other) in arms, arms[::-1]:
            if other not in repeating:
                exit_assumptions[:] = reader.assumptions
                continues, values = follow(arm, path)
                return all_of([taken, continues]), values
        (go_on, then), (or_go_on, otherwise) = [follow(arm, all_of([path, c])) for c, arm in arms]
        values = [select(condition, a, b) for a, b in zip(then, otherwise, strict=True)]
        return select(condition, go_on, or_go_on), values

    continues, steps = follow(loop.body, TRUE)
    return Recurrence(
        dict(zip(symbols, starts, strict=True)),
        dict(zip(symbols, steps, strict=True)),
        continues,
        reader.assumptions,
        exit_assumptions,
    )
