"""Idiom recognition: replaces code that imitates an operation, in any way, by that operation.

`invariants` guesses the operation and proves it, under a guard. The other inputs go to the code as
it was. Each mixture of signs has a guess and a proof of its own. Outer loops are tried before inner
ones, since an inner loop is often no operation by itself.

Recursive functions are tried before `recursion` turns them into loops, and loops after
`solve_loops` has taken those with a recurrence that it can solve.
"""

from functools import partial

from simplc.ir import walk
from simplc.ir.behaviour import Behaviour
from simplc.ir.nodes import Block, Branch, Call, Function, Join, Loop, Var, Yield
from simplc.optimize.algebra.describing import names_in
from simplc.optimize.budget import attempt
from simplc.optimize.context import Context
from simplc.optimize.invariants import fragments
from simplc.optimize.invariants.solving import Solution, solve

_STEPS_FOR_A_FRAGMENT = 160_000


def in_loops(function: Function, context: Context) -> bool:
    changed = False
    pending = [function.body]
    while pending:
        block, index = pending.pop(), 0
        while index < len(block.instructions):
            if context.has_loops(walk.block_of(block.instructions[index])):
                found = fragments.starting_at(block, index, context)
                changed |= any(_replace(fragment, function, context) for fragment in found)
            if isinstance(node := block.instructions[index], Join | Loop):
                pending.append(node.body)
            index += 1
        if isinstance(block.exit, Branch):
            pending += [block.exit.otherwise, block.exit.then]
    if changed or not context.has_loops(function.body):
        return changed
    whole = fragments.whole(function, context)
    return context.has_loops(whole.code) and _replace(whole, function, context)


def _replace(fragment: fragments.Fragment, function: Function, context: Context) -> bool:
    if not fragment.is_worth_trying(function, context):
        return False
    wider = fragments.with_dependent_inputs(fragment.code, function, context)
    for code in [wider, fragment.code] if wider else [fragment.code]:
        accumulators = fragments.accumulators(code)
        for zeros in [accumulators, []] if accumulators else [[]]:
            if solution := attempt(partial(solve, code, context, zeros), _STEPS_FOR_A_FRAGMENT):
                _record(solution, fragment.code, function, context)
                original = context.outline(fragment.code, f"{function.name}.loop", fallback=True)
                fragment.replace(solution.lower(original))
                return True
    return False


def in_recursion(function: Function, context: Context) -> bool:
    calls_itself = any(call.callee == function.name for call in walk.calls(function.body))
    summary = context.summaries[function.name]
    if not calls_itself or summary.is_mutual or summary.behaviour & Behaviour.TALKS:
        return False
    results = [Var(each) for each in function.result_types]
    call = Call(results, function.name, list(function.params), function.origin)
    code = Block([call], Yield(list(results)))
    if not (solution := attempt(partial(solve, code, context), _STEPS_FOR_A_FRAGMENT)):
        return False
    original = function.body
    call.callee = context.add_twin(function, "recursion", fallback=True).name
    # Other signs are proved on the new body, since they tend to recurse into the solved case.
    for signs in [*solution.other_signs(), None]:
        function.body = solution.lower(code)
        context.summaries.add([function.name])
        if signs:
            solution.extend(original, signs, context)
    _record(solution, original, function, context)
    return True


def _record(solution: Solution, replaced: Block, function: Function, context: Context) -> None:
    context.effects.passing += walk.instructions(replaced)
    outcome = solution.outcome(names_in(function, solution.inputs))
    for origin in solution.origins:
        context.notes.improved(origin, function, outcome)
