"""Optimised IR for the interpreter, where no code can be compiled.

The optimiser leaves two things to the C that is emitted: the tables of memoised functions, and the
checks that stop a runaway recursion once it has become a loop. Here both become operations.
"""

from simplc.base.nesting import deep_recursion
from simplc.base.records import replace
from simplc.ir import walk
from simplc.ir.builder import Builder
from simplc.ir.nodes import Apply, Branch, Const, Export, Function, Join, Program, Var, Yield
from simplc.ir.operations import Effect, Operation
from simplc.ir.types import Type
from simplc.optimize import optimize
from simplc.transforms.runaway_checks import with_runaway_checks

_MOST_ENTRIES = 500_000


@deep_recursion()
def optimised(program: Program, entry: str) -> Program:
    """What is needed to call the function `entry`. It uses up `program`."""
    result = Program(program.functions, entry=Export(entry, entry, (), ()))
    optimize(result)
    result.functions = with_runaway_checks(result.functions)
    for function in result.functions.values():
        for node in walk.instructions(function.body):
            if isinstance(node, Apply) and node.operation.name == "require_end":
                node.operation = replace(node.operation, evaluate=_require_end)
        if function.plain_twin:
            _add_table(function)
    return result


def _require_end(may_end: int) -> None:
    if not may_end:
        raise RecursionError("stack overflow")


def _add_table(function: Function) -> None:
    """The body runs only for arguments that are not in the table."""
    table: dict[tuple[int, ...], tuple[int, ...]] = {}
    params, code = function.params, Builder()

    def store(*values: int) -> None:
        if len(table) == _MOST_ENTRIES:
            table.clear()
        table[values[: len(params)]] = values[len(params) :]

    key_types = (Type.INT,) * len(params)
    lookup = Operation("is_known", key_types, Type.INT, lambda *key: key in table, "")
    is_known = code.apply(lookup, *params)

    code.open()
    recall = Operation(
        "recall", (Type.INT, *key_types), Type.INT, lambda n, *key: table[key][n], ""
    )
    indices = range(len(function.result_types))
    recalled = code.close(Yield([code.apply(recall, Const(index), *params) for index in indices]))

    code.open()
    results = code.add(Join([Var(type) for type in function.result_types], function.body))
    entry_types = (*key_types, *function.result_types)
    code.perform(Operation("store", entry_types, None, store, "", Effect.CHECK), *params, *results)
    computed = code.close(Yield([*results]))

    function.body = code.close(Branch(is_known, recalled, computed))
