"""Replaces loops by their closed forms, inner loops first.

A solved loop becomes: compute the variables as they are in the last iteration, then run the body
once with its repeating paths cut off. So whatever the loop does on its way out stays as written.
If the closed form has a guard, the other inputs go to the original loop, which is moved to a
function of its own to keep the fast path small. An enclosing loop sees through the guard.
"""

from collections.abc import Callable
from dataclasses import dataclass

from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.nodes import (
    Block,
    Branch,
    Call,
    Function,
    Instruction,
    Join,
    Loop,
    Repeat,
    Value,
    Var,
    Yield,
)
from simplc.ir.types import word
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.intervals import UNSIGNED
from simplc.optimize.algebra.lowering import Lowering
from simplc.optimize.algebra.meanings import Surroundings, Unsolved
from simplc.optimize.algebra.rules import all_of, select, ule, ult
from simplc.optimize.algebra.terms import FALSE, TRUE, Symbol, Term, TooComplex
from simplc.optimize.context import Behaviour, Context
from simplc.optimize.recurrences.greedy_division import greedy_division
from simplc.optimize.recurrences.logarithmic import LinearSystem, bisect
from simplc.optimize.recurrences.recurrence import Recurrence, State, read_loop
from simplc.optimize.recurrences.solver import Solver

_Emit = Callable[[Lowering], list[Value]]


@dataclass(frozen=True)
class _Plan:
    methods: tuple[str, ...]
    guard: Term
    last_state: _Emit
    solver: Solver | None = None


def run(function: Function, context: Context) -> bool:
    blocks = [
        b for b in walk.blocks(function.body) if any(isinstance(n, Loop) for n in b.instructions)
    ]
    if not blocks:
        return False
    surroundings = Surroundings(function, context.functions)
    changed = False
    for block in reversed(blocks):
        instructions: list[Instruction] = []
        for node in block.instructions:
            solved = isinstance(node, Loop) and _solve(node, function, surroundings, context)
            instructions += solved or [node]
            changed |= bool(solved)
        block.instructions = instructions
    return changed


def _solve(
    loop: Loop, function: Function, surroundings: Surroundings, context: Context
) -> list[Instruction]:
    repeating = walk.tails_reaching(Repeat, loop.body)
    if not repeating or (loop.brief and loop.origin is None):
        return []  # one for `simplify` to remove, or part of an earlier solution
    try:
        if not walk.tails_reaching(Yield, loop.body):
            raise Unsolved("it never ends")
        recurrence = read_loop(loop, repeating, surroundings)
        plan = _plan(loop, recurrence)
        builder = Builder()
        lowering = surroundings.lowering(builder)
        if plan.solver and plan.solver.search:
            bisect(lowering, *plan.solver.search, least=1 << word().bits.bit_length() - 1)
        if plan.guard == TRUE:
            state = builder.close(Yield(plan.last_state(lowering)))
        else:
            test = lowering.value(plan.guard)
            builder.open()
            fast = builder.close(Yield(plan.last_state(lowering.nested())))
            original = _original(loop, repeating, plan.solver, lowering.nested(), context)
            state = builder.close(Branch(test, fast, _outline(original, function, context)))
    except Unsolved as reason:
        context.notes.left_alone(loop.origin, function, str(reason))
        return []
    except TooComplex:
        context.notes.left_alone(loop.origin, function, "its formulas grow too large")
        return []
    outcome = f"solved: {', '.join(plan.methods) or 'a linear closed form'}"
    if plan.guard != TRUE:
        outcome += " (a run-time test keeps the loop for inputs where that does not hold)"
    context.notes.improved(loop.origin, function, outcome)
    return [Join(loop.params, state), Join(loop.results, walk.cut_repeats(loop.body))]


def _plan(loop: Loop, recurrence: Recurrence) -> _Plan:
    def lowered(state: State) -> _Emit:
        return lambda lowering: [lowering.value(state[v], v.name) for v in recurrence.step]

    if division := greedy_division(recurrence):
        return _Plan(("hardware division",), division[1], lowered(division[0]))
    solver = Solver(recurrence)
    solver.solve()
    if not solver.unsolved:
        guard = solver.guard()
        return _Plan(solver.d.methods, guard, lowered(solver.state_after(solver.count)), solver)
    system = LinearSystem.read(list(solver.unsolved), recurrence.step)
    if system is None or any(a.mentions(recurrence.step.keys()) for a in recurrence.assumptions):
        is_certain = not (solver.d.guards or solver.d.assumptions or recurrence.assumptions)
        loop.brief |= is_certain and NO_FACTS.range(solver.count, UNSIGNED)[1] <= word().bits
        raise solver.failure()
    guard = all_of([solver.guard(), ult(system.break_even, solver.count)])
    if guard == FALSE:
        raise Unsolved("it is too short to gain from a matrix power")
    known = solver.state_after(solver.count)

    def last_state(lowering: Lowering) -> list[Value]:
        powered = system.emit(lowering, recurrence.start, solver.count)
        return [lowering.value(known[v]) if v in known else powered[v] for v in recurrence.step]

    return _Plan(("a matrix power in logarithmic time",), guard, last_state, solver)


def _original(
    loop: Loop, repeating: set[Block], solver: Solver | None, lowering: Lowering, context: Context
) -> Block:
    """Runs the loop up to its last iteration, and yields its variables. Shares code with `loop`."""

    def stepping(block: Block) -> Block:
        if block not in repeating:
            return Block([], Yield(list(loop.params)))
        exit = block.exit
        if isinstance(exit, Branch):
            exit = Branch(exit.condition, stepping(exit.then), stepping(exit.otherwise))
        return Block(block.instructions, exit)

    body = stepping(loop.body)
    builder = lowering.builder
    builder.open()
    args = loop.args
    if solver and not solver.unsolved and Behaviour.FAILS in context.behaviour_in(body):
        args = _skip_to_failure(solver, lowering)
    results = [param.twin() for param in loop.params]
    builder.add(Loop(results, loop.params, args, body))
    return builder.close(Yield(list(results)))


def _skip_to_failure(solver: Solver, lowering: Lowering) -> list[Value]:
    """Skip the iterations that cannot overflow. The loop then meets and locates the error."""
    safe = Symbol("safe", (0, word().max))
    bisect(lowering, safe, all_of([ule(safe, solver.count), solver.guard_for(safe)]))
    reached = solver.state_after(safe)
    starts = solver.recurrence.start
    return [lowering.value(select(safe, reached[v], start), v.name) for v, start in starts.items()]


def _outline(body: Block, function: Function, context: Context) -> Block:
    """Copy `body` to a fallback function, and return a block that calls it."""
    inputs = walk.free_variables(body)
    params = [var.twin() for var in inputs]
    copied = walk.copy(body, dict(zip(inputs, params, strict=True)))
    results = [Var(value.type) for value in walk.operands(body.exit)]
    types = [result.type for result in results]
    fallback = Function(f"{function.name}.loop", params, types, copied, fallback=True)
    context.add_function(fallback)
    return Block([Call(results, fallback.name, list(inputs))], Yield(list(results)))
