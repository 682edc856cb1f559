"""Gives each memoised function its table of results, for the interpreter. C has csrc/memo.h.

A memoised function neither prints nor reads, so its results depend only on its arguments.
"""

from collections.abc import Mapping

from simplc.base.records import replace
from simplc.ir.builder import Builder
from simplc.ir.nodes import Branch, Const, Function, Join, Var, Yield
from simplc.ir.operations import Effect, Operation
from simplc.ir.types import Type

MOST_BYTES = 64 << 20
"""Of all tables together. When they are full, they are emptied."""

_BYTES_PER_ENTRY = 100  # besides its numbers


class _Tables:
    """An entry's key is the function's name and its arguments."""

    def __init__(self) -> None:
        self.entries: dict[tuple[object, ...], tuple[int, ...]] = {}
        self._bytes = 0

    def store(self, key: tuple[object, ...], results: tuple[int, ...]) -> None:
        self._bytes += _BYTES_PER_ENTRY + sum([each.__sizeof__() for each in key[1:] + results])
        if self._bytes > MOST_BYTES:
            self.entries.clear()
            self._bytes = 0
        self.entries[key] = results


def run(functions: Mapping[str, Function]) -> dict[str, Function]:
    """The tables belong to the functions that are returned, so only one thread may run those."""
    tables = _Tables()
    return {
        name: _with_table(function, tables) if function.plain_twin else function
        for name, function in functions.items()
    }


def _with_table(function: Function, tables: _Tables) -> Function:
    """The body runs only for arguments that are not in the table."""
    name, params, code = function.name, function.params, Builder()

    def holds(*args: int) -> bool:
        return (name, *args) in tables.entries

    def recall(index: int, *args: int) -> int:
        return tables.entries[name, *args][index]

    def store(*values: int) -> None:
        tables.store((name, *values[: len(params)]), values[len(params) :])

    key_types = (Type.INT,) * len(params)
    is_known = code.apply(Operation("is_known", key_types, Type.INT, holds, ""), *params)

    code.open()
    recalling = Operation("recall", (Type.INT, *key_types), Type.INT, recall, "")
    indices = range(len(function.result_types))
    recalled = code.close(Yield([code.apply(recalling, Const(i), *params) for i in indices]))

    code.open()
    results = code.add(Join([Var(type) for type in function.result_types], function.body))
    entry_types = (*key_types, *function.result_types)
    code.perform(Operation("store", entry_types, None, store, "", Effect.CHECK), *params, *results)
    computed = code.close(Yield([*results]))

    return replace(function, body=code.close(Branch(is_known, recalled, computed)), plain_twin=None)
