"""Turns recursion that doubles an argument into two loops: one down, and one back up.

With no way to halve, this is how long division is often written: recurse with twice the divisor,
and use the divisor on the way back. The arguments at each depth have closed forms, so the way back
can recompute them and needs no stack. The solver then takes both loops.
"""

from collections import ChainMap

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.nodes import Block, Branch, Call, Const, Function, Loop, Repeat, Var, Yield
from simplc.ir.types import Type
from simplc.optimize.algebra.lowering import Lowering
from simplc.optimize.algebra.meanings import Reader, Surroundings, Unsolved
from simplc.optimize.algebra.rewriting import substitute
from simplc.optimize.algebra.rules import power_of_two
from simplc.optimize.algebra.terms import TRUE, Number, Symbol, Term, TooComplex
from simplc.optimize.context import Context
from simplc.optimize.recursion import call_sites, is_linearly_recursive


def run(function: Function, context: Context) -> bool:
    types = {param.type for param in function.params}
    if types != {Type.INT} or function.result_types != [Type.INT]:
        return False
    if not is_linearly_recursive(function, context):
        return False
    sites = list(call_sites(function))
    if len(sites) != 1 or sum(c.callee == function.name for c in walk.calls(function.body)) != 1:
        return False
    [(block, index, call, rest)] = sites
    outer = [param.twin() for param in function.params]
    level, inner_result = Var(Type.INT, "level"), Var(Type.INT, "result")
    surroundings = Surroundings(function, context.functions)
    try:
        returned = _on_the_way_back(
            function, block, index, call, rest, surroundings, outer, level, inner_result
        )
    except (Unsolved, TooComplex):
        return False

    depth = Var(Type.INT, "depth")
    builder = Builder()
    builder.extend(block.instructions[:index])
    deeper = builder.apply(op.ADD, depth, Const(1))
    block.instructions = builder.close(Yield([])).instructions
    block.exit = Repeat([*call.args, deeper])
    for leaf in walk.tails(function.body):
        if isinstance(leaf.exit, Yield):
            leaf.exit.values.append(depth)
    bottom = [Var(Type.INT, "base"), Var(Type.INT, "depth")]
    down = Loop(bottom, [*function.params, depth], [*outer, Const(0)], function.body)

    builder = Builder()
    builder.open()
    value = Lowering(builder, ChainMap({}, surroundings.variables)).value(returned)
    step = builder.close(Repeat([value, builder.apply(op.SUB, level, Const(1))]))
    body = builder.close(Branch(level, step, Block([], Yield([inner_result]))))
    up = Loop([Var(Type.INT)], [inner_result, level], list(bottom), body, function.origin)

    function.params, function.body = outer, Block([down, up], Yield(list(up.results)))
    context.notes.became_loop(function, "the recursion became a loop down and a loop back up")
    return True


def _on_the_way_back(
    function: Function,
    block: Block,
    index: int,
    call: Call,
    rest: Block,
    surroundings: Surroundings,
    outer: list[Var],
    level: Var,
    inner_result: Var,
) -> Term:
    """What the call at `level` - 1 returns, given the result of the one at `level`."""
    params = [Symbol(f"argument {position}") for position in range(len(outer))]
    known: dict[Var, Term] = dict(zip(function.params, params, strict=True))
    reader = Reader(surroundings, known | {call.results[0]: surroundings.symbol(inner_result)})
    for earlier in walk.path_to(block, function.body)[:-1]:
        reader.run(earlier.instructions, TRUE)
    reader.run(block.instructions[:index], TRUE)
    steps = reader.terms(call.args)
    [returned] = reader.evaluate(rest, TRUE)
    depth = surroundings.symbol(level) - 1
    arguments: dict[Symbol, Term] = {}
    for param, step, var in zip(params, steps, outer, strict=True):
        if step == 2 * param:
            arguments[param] = surroundings.symbol(var) * power_of_two(depth)
        elif isinstance(step - param, Number):
            arguments[param] = surroundings.symbol(var) + depth * (step - param)
    doubles = any(step == 2 * param for param, step in zip(params, steps, strict=True))
    if not doubles or len(arguments) < len(params) or reader.assumptions:
        raise Unsolved("its arguments do not double")
    return substitute(returned, arguments)
