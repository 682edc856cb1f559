"""Variables that cycle through a few states, and have a closed form over whole cycles.

The step is composed with itself p times, which is exact, and that longer step is solved. The state
after k iterations is then that after k / p cycles, and k % p single steps.
"""

from functools import partial

from simplc.ir import operations as op
from simplc.optimize.algebra.rewriting import simplify, substitute
from simplc.optimize.algebra.rules import apply, eq, select
from simplc.optimize.algebra.terms import ONE, args_of, linear_in, subterms
from simplc.optimize.budget import GaveUp, TooComplex, attempt
from simplc.optimize.recurrences.closed_forms import solve_in_order
from simplc.optimize.recurrences.derivation import Derivation
from simplc.optimize.recurrences.recurrence import State

_PERIODS = (2, 3, 4)
_MAX_VARIABLES = 6
_LARGEST_STEP = 40


def solve_cycle(derivation: Derivation, start: State, steps: State) -> State | None:
    entangled = all(step.mentions(steps.keys() - {v}) for v, step in steps.items())
    masks = [args_of(part, op.AND) for step in steps.values() for part in subterms(step)]
    alternating = any(args[1] == ONE and linear_in(args[0], derivation.k) for args in masks if args)
    if len(steps) > _MAX_VARIABLES or not (entangled or alternating):
        return None
    for period in _PERIODS:
        trial = derivation.fork()
        closed = attempt(partial(_with_period, trial, start, steps, period))
        if isinstance(closed, GaveUp):
            return None
        if closed:
            derivation.adopt(trial)
            derivation.used(f"a cycle of {period} states")
            return closed
    return None


def _with_period(derivation: Derivation, start: State, steps: State, period: int) -> State | None:
    # Here k counts whole cycles. That is below the trip count too, so the facts on k still hold.
    phases: list[State] = [{variable: variable for variable in steps}]
    for phase in range(period):
        values = {**phases[-1], derivation.k: period * derivation.k + phase}
        if any(term.size > _LARGEST_STEP for term in [*phases[-1].values(), *steps.values()]):
            raise TooComplex
        phases.append({v: simplify(substitute(step, values)) for v, step in steps.items()})
    remaining = phases.pop()
    cycles = {v: form.closed for v, form in solve_in_order(derivation, start, remaining)}
    if remaining:
        return None
    laps, phase_now = apply(op.UDIV, derivation.k, period), apply(op.UREM, derivation.k, period)
    closed: State = {}
    for index, state in enumerate(phases):
        for variable, term in state.items():
            value = derivation.at(substitute(term, cycles), laps)
            closed[variable] = select(eq(phase_now, index), value, closed.get(variable, value))
    return closed
