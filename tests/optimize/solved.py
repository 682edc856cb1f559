"""What it means for a function to be solved. A small count of jumps does not show it."""

from simplc.backends.python.interpreter import Interpreter
from simplc.ir import call_graph, walk
from simplc.ir import operations as op
from simplc.ir.nodes import Apply, Const, Program


def repetition_left(program, name):
    """The loops and the recursion that the export `name` reaches outside the fallbacks.

    The short loops that the optimiser writes, as for a matrix power, are part of a closed form.
    """
    functions, found = program.functions, []

    def visit(function, callers):
        loops = walk.loops(function.body)
        found.extend(f"a loop in {function.name}" for n in loops if n.origin or not n.brief)
        for callee in call_graph.callees(function):
            if callee in callers:
                found.append(f"recursion in {callee}")
            elif not functions[callee].fallback:
                visit(functions[callee], {*callers, callee})

    start = program.exports[name].function
    visit(functions[start], {start})
    return found


def by_closed_form(program, name, *args, lines=()):
    """The results of a call, which must meet no loop of the source, and enter no fallback."""
    left = repetition_left(program, name)
    assert not left, left
    functions, unread = program.functions, iter(lines)
    fast = {key: walk.copy_function(function) for key, function in functions.items()}
    for function in fast.values():
        if function.fallback:
            function.body.instructions.insert(0, _refusal(function.name))
    interpreter = Interpreter(Program(fast), print, lambda: next(unread, ""))
    return interpreter.call(program.exports[name].function, args)


def _refusal(name):
    return Apply([], op.REQUIRE, [Const(0), Const(f"the fallback {name} was entered")])
