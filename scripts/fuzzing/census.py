"""Counts how often each pass and each of the solver's rules changes something."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

from simplc import optimize
from simplc.ir import walk
from simplc.ir.nodes import Function
from simplc.optimize.context import Context
from simplc.optimize.pass_manager import Pass
from simplc.optimize.passes import accelerate, idioms, solve_loops
from simplc.optimize.recurrences import closed_forms, counters, solver, sums, trip_counts
from simplc.optimize.recurrences.logarithmic import LinearSystem

_RULES: list[tuple[object, str]] = [
    *[(closed_forms, name) for name in ("_speculatively", "_when_needed", "_in_pieces")],
    *[(trip_counts, name) for name in ("_linear", "_doubling", "_halving", "_first_zero")],
    *[(trip_counts, name) for name in ("_earliest", "_all_empty", "_within_a_word")],
    (trip_counts, "_multiplied_out"),
    (solve_loops, "farthest_state"),
    (counters, "lagging"),
    *[(sums, name) for name in ("accumulation", "_total_of_powers", "_total_of_bits")],
    (solver, "solve_cycle"),
    (accelerate, "_leap"),
    (accelerate, "leave_when_settled"),
    (idioms, "solve"),
    (LinearSystem, "emit"),
]


def _shape(function: Function) -> object:
    return function.plain_twin, [len(block.instructions) for block in walk.blocks(function.body)]


@contextlib.contextmanager
def census() -> Iterator[Counter[str]]:
    """Every name has an entry, so one that never fired shows as 0."""
    fired: Counter[str] = Counter()

    def counted(rule: Callable[..., Any], succeeds: Callable[..., Any]) -> Callable[..., Any]:
        name = f"{rule.__module__.rpartition('.')[2]}.{rule.__name__.lstrip('_')}"
        fired[name] = 0

        def run(*args: Any, **keywords: Any) -> Any:
            result, did_something = succeeds(rule, *args, **keywords)
            fired[name] += bool(did_something)
            return result

        run.__module__ = rule.__module__
        return run

    def by_result(rule: Callable[..., Any], *args: Any, **keywords: Any) -> tuple[Any, Any]:
        result = rule(*args, **keywords)
        return result, result

    def by_shape(run: Pass, function: Function, context: Context) -> tuple[bool, bool]:
        before = _shape(function)
        return run(function, context), _shape(function) != before

    passes = {run: counted(run, by_shape) for run in optimize.PASSES + optimize.LATE_PASSES}
    rules_by_cases = [counted(rule, by_result) for rule in closed_forms._RULES_BY_CASES]
    with contextlib.ExitStack() as patches:
        replacements: list[tuple[object, str, object]] = [
            (optimize, "PASSES", [passes[run] for run in optimize.PASSES]),
            (optimize, "LATE_PASSES", [passes[run] for run in optimize.LATE_PASSES]),
            (closed_forms, "_RULES_BY_CASES", rules_by_cases),
            *[(owner, name, counted(getattr(owner, name), by_result)) for owner, name in _RULES],
        ]
        for owner, name, replacement in replacements:
            patches.enter_context(mock.patch.object(owner, name, replacement))
        yield fired
