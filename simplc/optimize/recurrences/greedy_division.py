"""Division that subtracts the largest doubling of the divisor that fits, until none does.

Each iteration takes m * divisor from the remainder for some m >= 1 without making it negative, so
the loop ends, and the m add up to the quotient. How many iterations that takes does not matter.
"""

from simplc.ir import operations as op
from simplc.ir.types import word
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.rewriting import same, simplify
from simplc.optimize.algebra.rules import all_of, apply, le, lt, power_of_two
from simplc.optimize.algebra.terms import TRUE, Term, args_of, collect, subterms
from simplc.optimize.recurrences.recurrence import Recurrence, State
from simplc.optimize.recurrences.trip_counts import Order


def greedy_division(recurrence: Recurrence) -> tuple[State, Term] | None:
    """The variables' final values, and the guard under which they hold."""
    order = Order.read(recurrence.continues)
    variables = recurrence.step.keys()
    remainder = next((v for v in variables if order and order.high == v), None)
    if not order or not remainder or order.low.mentions(variables) or recurrence.exit_assumptions:
        return None
    divisor, dividend = order.low + order.strict, recurrence.start[remainder]
    proper = all_of([lt(0, divisor), lt(divisor, word().half // 2)])
    facts = (
        NO_FACTS.assume(proper).within(remainder, 0, word().half - 1).assume(le(divisor, remainder))
    )
    taken = simplify(remainder - recurrence.step[remainder], facts)
    counts = [part for part in subterms(taken) if args_of(part, op.DOUBLINGS)]
    if len(counts) != 1:
        return None
    base, limit = args_of(counts[0], op.DOUBLINGS)
    if base == 2 * divisor and limit in (remainder, remainder - 1):
        times = power_of_two(counts[0])
    elif base == divisor and limit == remainder:
        facts = facts.within(counts[0], 1, word().bits - 2)
        times = power_of_two(counts[0] - 1)
    else:
        return None
    if not same(taken, times * divisor, facts):
        return None
    if any(simplify(assumption, facts) != TRUE for assumption in recurrence.assumptions):
        return None
    final: State = {}
    for variable, step in recurrence.step.items():
        groups = collect(simplify(step - variable, facts), variables)
        if groups.keys() - {(times,)}:
            return None
        scale = groups.get((times,), 0)
        final[variable] = recurrence.start[variable] + scale * apply(op.UDIV, dividend, divisor)
    return final, all_of([proper, le(0, dividend), lt(dividend, word().half)])
