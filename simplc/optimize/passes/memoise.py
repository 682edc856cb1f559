"""Marks pure tree recursion for a table of results.

A function that does not talk gives the same results for the same arguments, so a result that is
looked up cannot differ. The function gets a twin without the table, which the runtime uses when
the table does not pay. It runs last, so that both versions are fully optimised.
"""

from simplc.ir import call_graph, walk
from simplc.ir import operations as op
from simplc.ir.behaviour import Behaviour
from simplc.ir.nodes import Function, Value, Var
from simplc.ir.types import Type
from simplc.optimize.context import Context
from simplc.optimize.passes.recursion import self_calls

_WIDEST_ENTRY = 12


def run(function: Function, context: Context) -> bool:
    summary = context.summaries[function.name]
    if not summary.recursive:
        return False
    types = [param.type for param in function.params] + function.result_types
    calls = self_calls(function)[function.body]
    if calls == 0:
        if context.notes.mentions(function):  # it has become a loop
            return False
        if not any(context.summaries[name].recursive for name in call_graph.callees(function)):
            context.notes.improved(function.origin, function, "its recursive call is never reached")
            return False
        reason = "it calls itself only through other functions"
    elif calls == 1:
        reason = "it does more with the result of its call than add and multiply integers"
    elif Behaviour.TALKS & summary.behaviour:
        reason = f"it {summary.behaviour.talk}, so no call can be skipped"
    elif set(types) != {Type.INT} or not function.result_types:
        reason = "only functions from integers to integers are memoised"
    elif len(types) > _WIDEST_ENTRY:
        reason = "it has too many parameters to memoise"
    else:
        function.plain_twin = context.add_twin(function, "plain").name
        function.repeats_likely = not _multiplies_a_parameter(function)
        outcome = "memoised: repeated calls are answered from a table, for as long as that pays"
        context.notes.improved(function.origin, function, outcome)
        return False
    context.notes.left_alone(function.origin, function, reason)
    return False


def _multiplies_a_parameter(function: Function) -> bool:
    """Arguments that are multiplied seldom repeat, unlike those that only move by steps."""
    sources: dict[Value, set[Var]] = {param: {param} for param in function.params}
    scaled: dict[Value, set[Var]] = {}
    for result, node in walk.applications(function.body).items():
        sources[result] = {param for arg in node.args for param in sources.get(arg, ())}
        inherited = {param for arg in node.args for param in scaled.get(arg, ())}
        scaled[result] = sources[result] if node.operation in (op.MUL, op.SHL) else inherited
    return any(
        param in scaled.get(arg, ())
        for call in walk.calls(function.body)
        if call.callee == function.name
        for param, arg in zip(function.params, call.args, strict=True)
    )
