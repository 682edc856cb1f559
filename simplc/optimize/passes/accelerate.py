"""Loop acceleration: a loop that has run for a while leaps over the rest of its present phase.

A phase is a run of iterations in which every test that picks a step comes out the same way. Within
one, the variables may have closed forms, and "the phase lasts n more iterations" is a condition on
n. A bisection finds a large n that satisfies it, and the loop goes on from there. It is used only
if it passes the condition, and the loop keeps its own exit, so no result depends on the bisection.

That solves a search with a monotonic test, whatever the loop does before and after it has found its
answer. The attempt is made only every few thousand iterations, so a short loop pays just a counter.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from math import isqrt

from simplc.base.records import replace
from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.counted_loops import has_few_rounds, longest_strip, strip_mine
from simplc.ir.nodes import Apply, Block, Branch, Const, Function, Loop, Repeat, Var, Yield
from simplc.ir.types import Type, word
from simplc.optimize.algebra.conditional import Conditional
from simplc.optimize.algebra.facts import NO_FACTS, Facts
from simplc.optimize.algebra.reading import Assumption, Environment, ReadMode
from simplc.optimize.algebra.rewriting import simplify, substitute, tests_in
from simplc.optimize.algebra.rules import lt, negate
from simplc.optimize.algebra.terms import FALSE, TRUE, Symbol, Term, args_of
from simplc.optimize.budget import TooComplex, Unsolved, attempt
from simplc.optimize.context import Context
from simplc.optimize.passes.fixed_points import leave_when_settled
from simplc.optimize.recurrences.logarithmic import farthest_state
from simplc.optimize.recurrences.recurrence import Recurrence, read_loop
from simplc.optimize.recurrences.solver import Solver

_LARGEST = 300
_MOST_SPLITS = 40
_MOST_PHASES = 8

_Phase = Conditional[Recurrence, Assumption]


def run(function: Function, context: Context) -> bool:
    loops = [loop for loop in walk.loops(function.body) if _is_worth_trying(loop)]
    if not loops:
        return False
    environment = Environment(function, context.functions)
    leaps = [context.attempt_on(loop, partial(_leap, loop, environment)) for loop in loops]
    for loop, leap in zip(loops, leaps, strict=True):
        if leap:
            call = context.outline(leap, f"{function.name}.leap", fallback=False)
            _try_now_and_then(loop, call, context)
            outcome = "a long run of similar iterations is skipped by bisection"
        elif leave_when_settled(loop, context):
            outcome = "it is left as soon as an iteration changes nothing"
        else:
            continue
        context.notes.improved(loop.origin, function, f"kept, but {outcome}")
    return False


def _is_worth_trying(loop: Loop) -> bool:
    is_large = walk.is_larger(loop.body, _LARGEST)
    return not (is_large or loop.brief or has_few_rounds(loop, word().bits))


def _leap(loop: Loop, environment: Environment) -> Block:
    """A block that reads the loop's variables, and yields what they are some iterations later."""
    repeating = walk.tails_reaching(Repeat, loop.body)
    if not repeating or not walk.tails_reaching(Yield, loop.body):
        raise Unsolved("it has no end to leap to")
    assumptions: list[Assumption] = []
    from_here = replace(loop, args=list(loop.params))
    reading = read_loop(from_here, repeating, environment, ReadMode.SPECULATIVE)
    recurrence = reading.accept(assumptions.append)
    lowering = environment.lowering()
    values = [lowering.value(start) for start in recurrence.start.values()]
    phases = 0
    for phase in _phases(recurrence, assumptions):
        count = Symbol("count", (0, word().max))
        progress = attempt(lambda: Solver(phase, count=count).complete().progress())  # noqa: B023
        if progress and phases < _MOST_PHASES:
            inside = lowering.nested(dict(zip(recurrence.start.values(), values, strict=True)))
            values = farthest_state(inside, count, progress, least=isqrt(longest_strip()))
            lowering.builder.extend(inside.close(Yield([])).instructions)
            phases += 1
    if not phases:
        raise Unsolved("no phase of it has a closed form")
    return lowering.close(Yield(values))


def _phases(whole: Recurrence, assumptions: list[Assumption]) -> Iterator[_Phase]:
    variables = whole.step.keys()
    pending: list[tuple[list[Term], Facts]] = [([], NO_FACTS.assume(whole.continues))]
    for _ in range(_MOST_SPLITS):
        if not pending:
            return
        outcomes, facts = pending.pop()
        needs = [simplify(a.condition, facts) for a in assumptions if not a.decides_exit]
        step = {variable: simplify(term, facts) for variable, term in whole.step.items()}
        step |= {v: v for v, term in step.items() if simplify(v, facts) == term}
        if FALSE in needs or any(substitute(test, step, facts) == FALSE for test in outcomes):
            continue  # it cannot be read, or is over after one iteration
        tests = (test for term in step.values() for test in tests_in(term))
        undecided = [t for t in tests if t.mentions(variables) and facts.truth(t) is None]
        test = min(undecided, key=lambda each: each.size, default=None)  # a flag may settle others
        if test is None and not _is_steady(step, [whole.continues, *outcomes]):
            continue
        if test is None:
            # The outcomes hold only while the phase lasts, so they are conditions and not facts.
            conditions = [Assumption(c) for c in [*outcomes, *needs] if c != TRUE]
            yield Conditional(replace(whole, step=step), conditions)
        else:
            pending += [([*outcomes, way], facts.assume(way)) for way in _outcomes(test, facts)]
    raise TooComplex


def _is_steady(step: Mapping[Symbol, Term], tests: list[Term]) -> bool:
    """Whether no tested variable is scaled, since one that is soon ends its phase."""
    tested = {variable for test in tests for variable in test.symbols} & step.keys()
    return not any(v in step[v].symbols and v in (step[v] - v).symbols for v in tested)


def _outcomes(test: Term, facts: Facts) -> list[Term]:
    """An `==` is split three ways, since `<` is easier to show for a whole phase than `!=`."""
    if sides := args_of(test, op.EQ):
        ways = [test, lt(sides[0], sides[1]), lt(sides[1], sides[0])]
        return [way for way in ways if simplify(way, facts) != FALSE]
    return [test, negate(test)]


def _try_now_and_then(loop: Loop, leap: Block, context: Context) -> None:
    if not leave_when_settled(loop, context) and (
        strip := strip_mine(loop, context.functions, is_polled=False)
    ):
        # Between strips, so that the C compiler finds the loop itself as it was.
        block, rounds = strip
        reached = list(walk.operands(block.exit))
        further = walk.copy(leap, walk.renaming(loop.params, reached))
        further.exit, is_short = Repeat(list(walk.operands(further.exit))), Var(Type.INT)
        block.instructions.append(Apply([is_short], op.LT, [rounds, Const(longest_strip())]))
        block.exit = Branch(is_short, Block([], Repeat(reached)), further)
        return
    period = Const(longest_strip())
    patience, less = Var(Type.INT, "patience"), Var(Type.INT, "patience")
    for repeat in walk.repeats(loop.body):
        repeat.values.append(less)
    loop.body.instructions.insert(0, Apply([less], op.SUB, [patience, Const(1)]))
    leap.exit = Repeat([*walk.operands(leap.exit), period])
    loop.body = Block([], Branch(patience, loop.body, leap))
    loop.params.append(patience)
    loop.args.append(period)
