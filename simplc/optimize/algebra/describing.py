from collections.abc import Sequence

from simplc.optimize.algebra.terms import Term


def describe_guard(conditions: Sequence[Term]) -> str:
    if not conditions:
        return ""
    return " (a run-time test keeps the loop for inputs where that does not hold)"
