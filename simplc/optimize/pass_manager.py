"""Runs passes so that none can fail a build: each finishes, or leaves the function as it was."""

from collections.abc import Callable, Sequence

from simplc.ir import walk
from simplc.ir.nodes import Function
from simplc.ir.verifier import InvalidIR, verify_function
from simplc.optimize.budget import Failure, attempt
from simplc.optimize.context import Context

Pass = Callable[[Function, Context], bool]
"""Rewrites a function in place, and says whether there is anything new for other passes to see."""


def run_passes(passes: Sequence[Pass], name: str, context: Context, verify: bool) -> None:
    original = context.functions[name]
    up_to_date: set[Pass] = set()  # these have seen the function as it is now
    for run in passes:
        if run in up_to_date:
            continue
        if (_run_on_copy if verify else _run_safely)(run, name, context):
            up_to_date.clear()
        up_to_date.add(run)
        if verify:
            _verify(name, context, f"after {run.__module__}")
    if not verify:
        try:
            _verify(name, context, "after the passes")
        except InvalidIR as fault:
            context.functions[name] = original
            context.notes.fault(original, "verifier", fault)


def _run_safely(run: Pass, name: str, context: Context) -> bool:
    try:
        return _run_on_copy(run, name, context)
    except Exception as fault:
        # Our own faults recur. An exception that does not is the host's, from a signal handler.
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
            if isinstance(changed, Failure):
                notes.clear()
                context.notes.gave_up(function, changed.reason)
                return False
        function = draft
        return changed
    finally:
        context.functions[name] = function


def _verify(name: str, context: Context, when: str) -> None:
    try:
        verify_function(context.functions[name], context.functions)
    except InvalidIR as fault:
        raise InvalidIR(f"{when}, {fault}") from None
