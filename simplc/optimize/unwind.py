"""Turns recursion that doubles an argument into two loops: one down, and one back up.

With no way to halve, this is how long division is often written: recurse with twice the divisor,
and use the divisor on the way back. The arguments at each depth have closed forms, so the way back
can recompute them and needs no stack. The solver then takes both loops.
"""

from simplc.ir import operations as op
from simplc.ir import walk
from simplc.ir.nodes import Apply, Block, Branch, Const, Function, Loop, Repeat, Var, Yield
from simplc.ir.types import Type
from simplc.optimize.algebra.reading import Surroundings, read_block
from simplc.optimize.algebra.rewriting import substitute
from simplc.optimize.algebra.rules import power_of_two
from simplc.optimize.algebra.terms import Number, Symbol, Term
from simplc.optimize.budget import Unsolved, attempt
from simplc.optimize.context import Context
from simplc.optimize.recursion import CallSite, call_sites, is_linearly_recursive


def run(function: Function, context: Context) -> bool:
    types = {param.type for param in function.params}
    if types != {Type.INT} or function.result_types != [Type.INT]:
        return False
    if not is_linearly_recursive(function, context):
        return False
    sites = list(call_sites(function))
    if len(sites) != 1 or sum(c.callee == function.name for c in walk.calls(function.body)) != 1:
        return False
    params = [param.twin() for param in function.params]
    surroundings = Surroundings(function, context.functions)
    if not (up := attempt(lambda: _way_up(function, sites[0], params, surroundings))):
        return False
    down = _way_down(function, sites[0], params)
    up.args = list(down.results)
    function.params, function.body = params, Block([down, up], Yield(list(up.results)))
    context.notes.became_loop(function, "the recursion became a loop down and a loop back up")
    return True


def _way_down(function: Function, site: CallSite, params: list[Var]) -> Loop:
    """Makes a loop of the function's body, which yields the innermost result and its depth."""
    depth, deeper = Var(Type.INT, "depth"), Var(Type.INT, "depth")
    site.block.instructions[site.position :] = [Apply([deeper], op.ADD, [depth, Const(1)])]
    site.block.exit = Repeat([*site.call.args, deeper])
    for leaf in walk.tails(function.body):
        if isinstance(leaf.exit, Yield):
            leaf.exit.values.append(depth)
    results = [Var(Type.INT, "base"), depth.twin()]
    return Loop(results, [*function.params, depth], [*params, Const(0)], function.body)


def _way_up(
    function: Function, site: CallSite, params: list[Var], surroundings: Surroundings
) -> Loop:
    """A loop that has the result of the call at `level`, and works out that of its caller."""
    result, level = Var(Type.INT, "result"), Var(Type.INT, "level")
    arguments = [Symbol(f"argument {position}") for position in range(len(params))]
    known: dict[Var, Term] = dict(zip(function.params, arguments, strict=True))
    known[site.call.results[0]] = surroundings.symbol(result)
    earlier = walk.path_to(site.block, function.body)[:-1]
    before = [node for block in earlier for node in block.instructions]
    before += site.block.instructions[: site.position]
    passed = read_block(Block(before, Yield(site.call.args)), known, surroundings).unconditional()
    steps = dict(zip(arguments, passed, strict=True))
    whole = Block(before + site.rest.instructions, site.rest.exit)
    [returned] = read_block(whole, known, surroundings).unconditional()
    if all(step != 2 * argument for argument, step in steps.items()):
        raise Unsolved("no argument doubles")

    depth = surroundings.symbol(level) - 1
    at_depth: dict[Symbol, Term] = {}
    for (argument, step), param in zip(steps.items(), params, strict=True):
        if step == 2 * argument:
            at_depth[argument] = surroundings.term(param) * power_of_two(depth)
        elif isinstance(step - argument, Number):
            at_depth[argument] = surroundings.term(param) + depth * (step - argument)
        else:
            raise Unsolved("an argument has no simple closed form")
    lowering = surroundings.lowering()
    again = Repeat([lowering.value(substitute(returned, at_depth)), lowering.value(depth)])
    body = Block([], Branch(level, lowering.close(again), Block([], Yield([result]))))
    return Loop([Var(Type.INT)], [result, level], [], body, function.origin)
