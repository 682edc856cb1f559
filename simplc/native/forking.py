"""Makes `fork` wait for a safe moment while another thread loads a program.

Loading imports modules and takes other locks. A child forked meanwhile would inherit them held, by
a thread that it does not have. So a load holds one lock throughout, which `fork` takes too, and
lets go only to wait for the C compiler. The rest needs the GIL, so no parallelism is lost.
"""

from __future__ import annotations

import os
import sys
from _thread import LockType, RLock, allocate_lock

from simplc.native.interruptions import is_interruption, wait_until

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import ModuleType
    from typing import TypeVar

    _T = TypeVar("_T")

_lock = RLock()
_named_locks: dict[str, LockType] = {}
_imported: set[str] = set()


def without_forks(work: Callable[[], _T]) -> _T:
    try:
        _lock.acquire()
        return work()
    finally:
        try:  # not `_let_go`, since a signal handler can run as any function starts
            _lock.release()
        except RuntimeError as error:
            if is_interruption(error):
                raise


def allowing_forks(wait: Callable[[], _T]) -> _T:
    was_held = _let_go()
    try:
        return wait()
    finally:
        if was_held:
            _lock.acquire()


def import_safely(name: str) -> ModuleType:
    """For what is imported on first use, after the load. Other threads wait until it is whole."""
    if name not in _imported or sys.modules.get(name) is None:
        without_forks(lambda: __import__(name))
        _imported.add(name)
    return sys.modules[name]


def _let_go() -> bool:
    """Whether this thread held the lock. It may not, if Ctrl-C came while it waited for it."""
    try:
        _lock.release()
    except RuntimeError as error:
        if is_interruption(error):
            raise
        return False
    return True


def named_lock(name: str) -> LockType:
    """The lock of that name, once it is free. It is free again in a forked child.

    To block on it could stop a thread one of whose other greenlets holds it.
    """
    for other, old in _named_locks.copy().items():
        if other != name and not old.locked():  # at worst, two threads then do the same work
            _named_locks.pop(other, None)
    lock = allocate_lock()
    wait_until(lambda: not _named_locks.get(name, lock).locked())
    return _named_locks.setdefault(name, lock)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_let_go, after_in_child=_let_go)
    os.register_at_fork(after_in_child=_named_locks.clear)
