"""Raises this thread's recursion limit, by writing to CPython's private thread state.

Since Python 3.11 a call from Python code to Python code takes no C stack, so all that is needed is
a higher limit. The stages must therefore never recurse *through* C: not from inside a
generator, `map`, `sorted`, a call with `*args`, or a generated `__eq__` or `__repr__`.

`sys.setrecursionlimit` would raise it for every thread, also for one that recurses in C and would
then crash. CPython keeps in each thread's state how many more calls it may nest, so a stage adds to
that number, and subtracts the same when it ends.
"""

from collections.abc import Callable
from functools import cache, wraps
from types import SimpleNamespace
from typing import ParamSpec, TypeVar

try:
    import ctypes
except ImportError:  # this Python was built without libffi
    _CAN_SEE_THREAD_STATE = False
else:
    _CAN_SEE_THREAD_STATE = hasattr(ctypes, "pythonapi")

_P = ParamSpec("_P")
_R = TypeVar("_R")

_FRAMES = 1_000_000
_FIELDS = 24  # the start of a PyThreadState, which is far longer


def deep_recursion() -> Callable[[Callable[_P, _R]], Callable[_P, _R]]:
    """Decorates a function that may recurse deeply."""

    def decorate(function: Callable[_P, _R]) -> Callable[_P, _R]:
        @wraps(function)
        def with_room(*args: _P.args, **named: _P.kwargs) -> _R:
            calls_left = _calls_left()
            added = max(0, _FRAMES - calls_left.value)
            # Nothing is called between here and `try`, so no signal handler can run there.
            calls_left.value += added
            try:
                return function(*args, **named)
            finally:
                calls_left.value -= added

        return with_room

    return decorate


def _calls_left() -> "ctypes.c_int | SimpleNamespace":
    """This thread's count. In a Python that has none it is a dummy, and the usual limit holds."""
    offset = _offset_of_count()
    if offset is None:
        return SimpleNamespace(value=0)
    return ctypes.c_int.from_address(_thread_state() + offset)


def _thread_state() -> int:
    return int(ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_Get", ctypes.pythonapi))())


@cache
def _offset_of_count() -> int | None:
    """The field moves between versions, so look for the one that falls by 1 with each call."""
    if not _CAN_SEE_THREAD_STATE:
        return None
    fields = (ctypes.c_int * _FIELDS).from_address(_thread_state())

    def read(depth: int) -> list[int]:
        return read(depth - 1) if depth else fields[:]

    readings = zip(read(0), read(3), read(10), strict=True)
    found = [index for index, (a, b, c) in enumerate(readings) if a == b + 3 == c + 10]
    return found[0] * ctypes.sizeof(ctypes.c_int) if len(found) == 1 else None
