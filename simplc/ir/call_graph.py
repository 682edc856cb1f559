"""Who calls whom."""

from collections.abc import Iterable, Mapping

from simplc.ir import walk
from simplc.ir.nodes import Function, Program


def callees(function: Function) -> list[str]:
    names = [call.callee for call in walk.calls(function.body)]
    if function.plain_twin is not None:
        names.append(function.plain_twin)
    return list(dict.fromkeys(names))


def roots(program: Program) -> list[str]:
    """The functions that can be called from outside."""
    if program.machine_code:
        return []
    exports = [*program.exports.values(), program.entry]
    return list(dict.fromkeys(export.function for export in exports if export and export.function))


def reached(functions: Mapping[str, Function], starts: Iterable[str]) -> dict[str, Function]:
    """Those of the functions that `starts` lead to, in the same order."""
    names = {name for group in components(functions, starts) for name in group}
    return {name: function for name, function in functions.items() if name in names}


def components(functions: Mapping[str, Function], starts: Iterable[str]) -> list[list[str]]:
    """The functions reachable from `starts`, in groups that call one another, callees first.

    This is Tarjan's algorithm with an explicit stack, since call chains can be long.
    """
    groups: list[list[str]] = []
    unfinished: list[str] = []
    lowest: dict[str, int] = {}  # the earliest unfinished function that each is known to reach
    finished: set[str] = set()
    path = [("", 0, iter(starts))]
    while True:
        name, position, remaining = path[-1]
        callee = next(remaining, None)
        if callee is None:
            path.pop()
            if not path:
                return groups
            if lowest[name] == position:
                groups.append(unfinished[position:])
                finished.update(unfinished[position:])
                del unfinished[position:]
            callee, name = name, path[-1][0]
        elif callee not in lowest:
            lowest[callee] = len(unfinished)
            path.append((callee, len(unfinished), iter(callees(functions[callee]))))
            unfinished.append(callee)
            continue
        if callee not in finished:
            lowest[name] = min(lowest[name], lowest[callee])
