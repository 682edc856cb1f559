"""Checks what Python passes to the machine."""

from __future__ import annotations

from _operator import index

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any


def checked(args: Iterable[Any]) -> list[int]:
    """Raises TypeError or OverflowError, unless each is an integer that fits a slot."""
    values = []
    for number, arg in enumerate(args, 1):
        if not hasattr(arg, "__index__"):
            kind = type(arg).__name__
            raise TypeError(f"main() argument {number} must be an integer, not {kind}")
        values.append(index(arg))
        if not -(2**63) <= values[-1] < 2**63:
            raise OverflowError(f"main() argument {number} is out of range for a 64-bit integer")
    return values
