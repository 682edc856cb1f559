"""Gives each memoised function its table of results, for the interpreter. C has csrc/memo.h.

A memoised function neither prints nor reads, so its results depend only on its arguments.
"""

from collections.abc import Mapping

from simplc.base.records import replace
from simplc.ir.builder import Builder
from simplc.ir.nodes import Branch, Call, Const, Function, Join, Var, Yield
from simplc.ir.operations import Effect, Operation
from simplc.ir.types import Type

MOST_BYTES = 64 << 20
"""Of all tables together. When they are full, the older half of their entries is dropped."""

_BYTES_PER_ENTRY = 100  # besides its numbers
_MOST_ENTRIES_PER_HIT = 64

_Entries = dict[tuple[object, ...], tuple[int, ...]]  # by the function and its arguments


class Tables:
    """A transform, and the tables of the functions that it returns. Only one thread may run those.

    If half the room fills with hardly a hit, the tables do not pay, and the plain twins take over.
    """

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.newer: _Entries = {}
        self.older: _Entries = {}
        self.are_paying = True
        self.hits = self._bytes = 0

    def __call__(self, functions: Mapping[str, Function]) -> dict[str, Function]:
        return {
            name: _with_table(function, self) if function.plain_twin else function
            for name, function in functions.items()
        }

    def store(self, key: tuple[object, ...], results: tuple[int, ...]) -> None:
        self._bytes += _BYTES_PER_ENTRY + sum([each.__sizeof__() for each in key[1:] + results])
        if self._bytes > MOST_BYTES // 2 and self.are_paying:
            self.are_paying = len(self.newer) <= _MOST_ENTRIES_PER_HIT * self.hits
            self.newer, self.older = {}, self.newer
            self.hits = self._bytes = 0
        if self.are_paying:
            self.newer[key] = results


def _with_table(function: Function, tables: Tables) -> Function:
    """The body runs only for arguments that are not in the table."""
    params, code = function.params, Builder()

    def holds(*args: int) -> bool:
        return (key := (function, *args)) in tables.newer or key in tables.older

    def recall(index: int, *args: int) -> int:
        tables.hits += 1
        return (tables.newer.get(key := (function, *args)) or tables.older[key])[index]

    def store(*values: int) -> None:
        tables.store((function, *values[: len(params)]), values[len(params) :])

    is_paying = code.apply(Operation("is_paying", (), Type.INT, lambda: tables.are_paying, ""))
    code.open()
    call = Call([Var(type) for type in function.result_types], str(function.plain_twin), [*params])
    plain = code.close(Yield([*code.add(call)]))

    code.open()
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

    looked_up = code.close(Branch(is_known, recalled, computed))
    return replace(function, body=code.close(Branch(is_paying, looked_up, plain)), plain_twin=None)
