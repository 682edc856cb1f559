"""Room for the stages that recurse over deeply nested programs.

Since Python 3.11 a call from Python code to Python code takes no C stack, so a higher recursion
limit is all that is needed. The stages must therefore never recurse *through* C: not from inside a
generator, `map`, `sorted`, a call with `*args`, or a generated `__eq__` or `__repr__`.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_FRAMES = 1_000_000

# The limit belongs to the whole interpreter, so the last thread to leave puts it back.
_lock = threading.Lock()
_saved_limits: list[int] = []


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Raise Python's recursion limit for the duration. Also usable as a decorator."""
    with _lock:
        _saved_limits.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(_FRAMES, _saved_limits[0]))
    try:
        yield
    finally:
        with _lock:
            sys.setrecursionlimit(_saved_limits.pop())
