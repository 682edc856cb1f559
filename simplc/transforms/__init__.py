"""What a back end needs of a program, as rewrites from IR to IR that run after the optimiser.

A transform returns equivalent functions. It leaves those that it is given as they are.
"""

from collections.abc import Callable, Mapping, Sequence

from simplc.base.diagnostics import BuildError
from simplc.base.nesting import deep_recursion
from simplc.base.records import replace
from simplc.ir import call_graph
from simplc.ir.nodes import Function, Program
from simplc.ir.verifier import InvalidIR, verify_function
from simplc.transforms import deep_nests, polls, random_branches, runaway_checks

Transform = Callable[[Mapping[str, Function]], dict[str, Function]]

FOR_EXECUTABLE: list[Transform] = [runaway_checks.run, deep_nests.run, random_branches.run]
FOR_LIBRARY: list[Transform] = [runaway_checks.run, deep_nests.run, polls.run, random_branches.run]
FOR_INTERPRETER: list[Transform] = [runaway_checks.run]
"""And then its `tables.Tables`, or `probes.Probes` alone."""


@deep_recursion()
def transformed(program: Program, transforms: Sequence[Transform]) -> Program:
    """Raises BuildError if a transform breaks the rules of the IR."""
    functions = call_graph.reached(program.functions, call_graph.roots(program))
    for transform in transforms:
        before, functions = functions, transform(functions)
        try:
            for name, function in functions.items():
                if function is not before.get(name):
                    verify_function(function, functions)
        except InvalidIR as fault:
            raise BuildError(
                f"simplc made invalid code (after {transform.__module__}, {fault})\n"
                "  help: please report this, with the program; `--interpret` may still run it"
            ) from None
    return replace(program, functions=functions)
