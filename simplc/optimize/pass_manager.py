"""Runs passes so that none can fail a build: each finishes, or leaves the function as it was."""

from collections.abc import Callable, Sequence

from simplc.ir import walk
from simplc.ir.behaviour import Behaviour
from simplc.ir.effect_verifier import Effects
from simplc.ir.nodes import Function
from simplc.ir.verifier import InvalidIR, verify_function
from simplc.optimize.budget import GaveUp, attempt
from simplc.optimize.context import Context

Pass = Callable[[Function, Context], bool]
"""Rewrites a function in place, and says whether there is anything new for other passes to see."""


def run_passes(passes: Sequence[Pass], name: str, context: Context) -> None:
    if context.verify:
        _run_each(passes, name, context)
        return
    original = context.functions[name]
    has_effects = context.summaries[name].behaviour & Behaviour.EFFECTS
    before = context.effects.begin(original) if has_effects else None
    _run_each(passes, name, context)
    try:
        _verify(name, context, before)
    except InvalidIR as fault:
        context.functions[name] = original
        context.notes.fault(original, "verifier", fault)


def _run_each(passes: Sequence[Pass], name: str, context: Context) -> None:
    apply = _run_verified if context.verify else _run_safely
    up_to_date: set[Pass] = set()  # these have seen the function as it is now
    for run in passes:
        if run not in up_to_date:
            if apply(run, name, context):
                up_to_date.clear()
            up_to_date.add(run)


def _run_verified(run: Pass, name: str, context: Context) -> bool:
    before = context.effects.begin(context.functions[name])
    changed = _run_on_copy(run, name, context)
    try:
        _verify(name, context, before)
    except InvalidIR as fault:
        raise InvalidIR(f"after {run.__module__}, {fault}") from None
    return changed


def _run_safely(run: Pass, name: str, context: Context) -> bool:
    try:
        return _run_on_copy(run, name, context)
    except Exception as fault:
        # A bug in the pass fails again. Any other exception came from the host's signal handler.
        try:
            _run_on_copy(run, name, context)
        except type(fault):
            context.notes.fault(context.functions[name], run.__module__.rpartition(".")[2], fault)
            return False
        raise


def _run_on_copy(run: Pass, name: str, context: Context) -> bool:
    function = context.functions[name]
    draft = context.functions[name] = walk.copy_function(function)
    try:
        with context.notes.draft() as notes:
            changed = attempt(lambda: run(draft, context))
            if isinstance(changed, GaveUp):
                notes.clear()
                context.notes.gave_up(function, changed.reason)
                return False
        function = draft
        return changed
    finally:
        context.functions[name] = function


def _verify(name: str, context: Context, before: Effects | None) -> None:
    verify_function(context.functions[name], context.functions)
    context.effects.verify(before, context.functions[name])
