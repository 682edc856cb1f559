"""Room for the stages that recurse over large and deeply nested programs.

Since Python 3.11 a call from Python code to Python code takes no C stack, so a higher recursion
limit is all that is needed. The stages must therefore never recurse *through* C: not from inside a
generator, `map`, `sorted`, a call with `*args`, or a generated `__eq__` or `__repr__`.

The cycle collector is paused too. It would walk the growing trees again and again, which makes the
stages' time grow faster than the program.
"""

import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_FRAMES = 1_000_000


class _Room:
    """Both settings belong to the whole interpreter, so the last thread to leave restores them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._threads: list[int] = []
        self._saved: tuple[int, bool] | None = None

    def enter(self) -> None:
        with self._lock:
            self._threads.append(threading.get_ident())
            self._saved = self._saved or (sys.getrecursionlimit(), gc.isenabled())
            sys.setrecursionlimit(max(_FRAMES, self._saved[0]))
            gc.disable()

    def leave(self) -> None:
        with self._lock:
            self._threads.remove(threading.get_ident())
            self._restore_if_empty()

    def forget_other_threads(self) -> None:
        self._lock = threading.Lock()
        self._threads = [thread for thread in self._threads if thread == threading.get_ident()]
        self._restore_if_empty()

    def _restore_if_empty(self) -> None:
        if self._saved and not self._threads:
            (limit, collecting), self._saved = self._saved, None
            sys.setrecursionlimit(limit)
            if collecting:
                gc.enable()


_room = _Room()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_room.forget_other_threads)


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Make room for the duration. Also usable as a decorator."""
    _room.enter()
    try:
        yield
    finally:
        _room.leave()
