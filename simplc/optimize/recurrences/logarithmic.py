"""The short loops that stand in for long ones where no formula does: bisection and matrix powers.

A bisection only returns a count that it has tested, so it is right even if its condition is not
monotonic. Matrices of wrapping words multiply associatively, so a power by squaring is exact.
"""

from simplc.ir import operations as op
from simplc.ir.nodes import Block, Branch, Loop, Repeat, Value, Var, Yield
from simplc.ir.types import Type, word
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.lowering import Lowering
from simplc.optimize.algebra.rewriting import substitute
from simplc.optimize.algebra.rules import all_of, apply, eq, lt, select, shr, truthy
from simplc.optimize.algebra.terms import ONE, ZERO, Number, Symbol, Term, collect
from simplc.optimize.recurrences.interpolation import emit_search
from simplc.optimize.recurrences.recurrence import Progress, State

_LARGEST_SYSTEM = 5


def _brief_loop(
    lowering: Lowering, start: State, continues: Term, step: State, results: list[Symbol]
) -> list[Value]:
    """Emit a recurrence that repeats at most once for each bit, and return the final `results`."""
    args = [lowering.value(term) for term in start.values()]
    params = {symbol: Var(Type.INT, symbol.name) for symbol in start}
    head = lowering.nested(dict(params.items()))
    test, rest = head.value(continues), head.nested()
    again = rest.close(Repeat([rest.value(step[symbol]) for symbol in start]))
    body = head.close(Branch(test, again, Block([], Yield([params[symbol] for symbol in results]))))
    outputs = [Var(Type.INT, symbol.name) for symbol in results]
    return list(lowering.builder.add(Loop(outputs, list(params.values()), args, body, brief=True)))


def farthest_state(
    lowering: Lowering, count: Symbol, progress: Conditional[Progress, Term], least: int = 1
) -> list[Value]:
    """The variables after a large `count` for which `progress` holds, or else at the start."""
    conditions: list[Term] = []
    reached = progress.accept(conditions.append)
    _bisect(lowering, count, all_of(conditions), least)
    starts = reached.recurrence.start.items()
    return [lowering.value(select(count, reached.state[v], start), v.name) for v, start in starts]


def _bisect(lowering: Lowering, unknown: Symbol, condition: Term, least: int) -> None:
    """Bind `unknown` to a natural number that satisfies `condition`, or else to 0.

    If the condition holds up to some number and not beyond, that is the one found, provided that
    it reaches `least`, a power of two.
    """
    if word().is_wide:
        lowering.bind(unknown, emit_search(lowering, unknown, condition, least))
        return
    bit, beyond, found = Symbol("bit"), Symbol("beyond"), Symbol("found")
    climbs = all_of([lt(0, bit), substitute(condition, {unknown: bit})])
    [top] = _brief_loop(lowering, {bit: Number(least)}, climbs, {bit: 2 * bit}, [bit])
    lowering.bind(beyond, top)
    start: State = {found: ZERO, bit: select(eq(beyond, least), 0, shr(beyond, 1))}
    fits = substitute(condition, {unknown: found + bit})
    step: State = {found: found + select(fits, bit, 0), bit: shr(bit, 1)}
    lowering.bind(unknown, _brief_loop(lowering, start, truthy(bit), step, [found])[0])


class LinearSystem:
    """Variables that step by a matrix, which is raised to the trip count by squaring."""

    def __init__(self, rows: dict[Symbol, dict[Term, Term]]) -> None:
        self._rows = rows  # by column; the column ONE holds the constants
        self.break_even = 16 * len(rows) ** 2
        """Roughly the trip count from which this beats the loop."""

    @staticmethod
    def read(wanted: list[Symbol], steps: State) -> "LinearSystem | None":
        """The system of the wanted variables and those they depend on, if it is linear."""
        rows: dict[Symbol, dict[Term, Term]] = {}
        pending = list(wanted)
        while pending and len(rows) <= _LARGEST_SYSTEM:
            variable = pending.pop()
            groups = collect(steps[variable], steps.keys())
            if any(len(m) > 1 or (m and not isinstance(m[0], Symbol)) for m in groups):
                return None
            rows[variable] = {m[0] if m else ONE: value for m, value in groups.items()}
            pending = [v for v in steps if v not in rows and (v in pending or v in rows[variable])]
        return LinearSystem(rows) if len(rows) <= _LARGEST_SYSTEM else None

    def emit(self, lowering: Lowering, start: State, count: Term) -> dict[Symbol, Value]:
        variables = list(self._rows)
        columns: list[Term] = [*variables, ONE]
        initial = {(v, c): self._rows[v].get(c, ZERO) for v in variables for c in columns}
        # Entries that squaring leaves unchanged, such as most zeros, need no variable.
        entries = dict(initial)
        names: dict[tuple[Symbol, Term], Symbol] = {}
        while True:
            squared = {
                (row, column): sum(
                    (entries[row, middle] * entries[middle, column] for middle in variables),
                    entries[row, ONE] if column is ONE else ZERO,
                )
                for row, column in entries
            }
            changed = [at for at in entries if at not in names and squared[at] != entries[at]]
            if not changed:
                break
            for at in changed:
                entries[at] = names[at] = Symbol(f"entry{len(names)}")
        rest = Symbol("rest")
        state = {v: Symbol(f"{v.name}_{n}") for n, v in enumerate(variables)}
        begin: State = {rest: count} | {state[v]: start[v] for v in variables}
        step: State = {rest: shr(rest, 1)}
        for v in variables:
            stepped = sum((entries[v, c] * state[c] for c in variables), entries[v, ONE])
            step[state[v]] = select(apply(op.AND, rest, 1), stepped, state[v])
        for at, name in names.items():
            begin[name], step[name] = initial[at], squared[at]
        values = _brief_loop(lowering, begin, truthy(rest), step, list(state.values()))
        return dict(zip(variables, values, strict=True))
