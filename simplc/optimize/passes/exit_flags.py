"""Removes `done` flags: a loop that sets one and repeats only to leave, leaves at once.

If a loop repeats only while a variable keeps its first value, then giving it any other value makes
the next iteration the last. That iteration is copied to where the value is given, and the variable
becomes a constant. It runs before the solver, which then finds the real exit test in the body.
"""

from functools import partial

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.nodes import Apply, Block, Branch, Const, Function, Loop, Repeat, Var, Yield
from simplc.ir.types import Type
from simplc.optimize.algebra.facts import NO_FACTS
from simplc.optimize.algebra.reading import Environment, ReadMode
from simplc.optimize.algebra.rewriting import simplify
from simplc.optimize.algebra.rules import eq
from simplc.optimize.algebra.terms import FALSE
from simplc.optimize.budget import attempt
from simplc.optimize.context import Context
from simplc.optimize.recurrences.recurrence import read_loop

_LARGEST = 120
_MOST_PATHS = 4


def run(function: Function, context: Context) -> bool:
    loops = [loop for loop in walk.loops(function.body) if _is_worth_trying(loop, context)]
    if not loops:
        return False
    environment = Environment(function, context.functions)
    flags = [(loop, attempt(partial(_find_flag, loop, environment))) for loop in reversed(loops)]
    changed = False
    for loop, position in flags:
        if isinstance(position, int) and not walk.is_larger(loop.body, _LARGEST):
            _leave_at_once(loop, position)
            changed = True
    return changed


def _is_worth_trying(loop: Loop, context: Context) -> bool:
    if walk.is_larger(loop.body, _LARGEST) or not _possible_flags(loop):
        return False
    paths = len(walk.repeats(loop.body))
    if not (0 < paths <= _MOST_PATHS and walk.tails_reaching(Yield, loop.body)):
        return False
    # If the last iteration and the others both talk, the solver has no use for the copy.
    parts = walk.until_exit(loop, []), walk.cut_repeats(walk.copy(loop.body, {}))
    return not all(map(context.summaries.talks, parts))


def _possible_flags(loop: Loop) -> list[int]:
    """Variables that start as a constant and are not stepped by arithmetic, as counters are."""
    arithmetic = (op.ADD, op.SUB, op.MUL, op.SHL)
    applied = walk.applications(loop.body).values()
    stepped = {arg for node in applied if node.operation in arithmetic for arg in node.args}
    pairs = enumerate(zip(loop.params, loop.args, strict=True))
    return [i for i, (param, arg) in pairs if isinstance(arg, Const) and param not in stepped]


def _find_flag(loop: Loop, environment: Environment) -> int | None:
    repeating = walk.tails_reaching(Repeat, loop.body)
    recurrence = read_loop(loop, repeating, environment, ReadMode.CONSERVATIVE).unconditional()
    starts = list(recurrence.start.items())
    for position in _possible_flags(loop):
        changed = NO_FACTS.assume(eq(*starts[position]), False)
        if simplify(recurrence.continues, changed) == FALSE:
            return position
    return None


def _leave_at_once(loop: Loop, position: int) -> None:
    first, original = loop.args[position], walk.copy(loop.body, {})
    for block in walk.repeating_tails(loop.body):
        values = list(walk.operands(block.exit))
        last = walk.cut_repeats(walk.copy(original, walk.renaming(loop.params, values)))
        unchanged = Var(Type.INT)
        block.instructions.append(Apply([unchanged], op.EQ, [values[position], first]))
        values[position] = first
        block.exit = Branch(unchanged, Block([], Repeat(values)), last)
