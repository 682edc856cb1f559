"""Temporary files and folders. Whoever makes one also clears those of processes that were killed.

On POSIX a live owner holds a lock on each, which works between containers too. On Windows the name
holds the owner's process number.
"""

import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from simplc.native.interruptions import close_all, ignoring, is_interruption

_FOLDER_PREFIX = "simplc-build-"
_ABANDONED_SECONDS = 3600  # for a path whose lock cannot be tested


class Scratch:
    """A new path in `parent`. Make something there, `claim` it, and only then fill it."""

    def __init__(self, parent: str, prefix: str) -> None:
        self._owner = os.getpid()
        self._locks: list[int] = []
        self.path = os.path.join(parent, f"{prefix}{self._owner:08x}{os.urandom(12).hex()}")

    def claim(self) -> None:
        if sys.platform != "win32":
            with ignoring(OSError):  # some file systems have no locks
                _lock(self.path, self._locks)

    def discard(self) -> None:
        if os.getpid() == self._owner:  # and not a child that was forked meanwhile
            _remove(self.path)
        close_all(self._locks)


@contextmanager
def scratch(parent: str, prefix: str) -> Iterator[Scratch]:
    _sweep(parent, prefix)
    made = Scratch(parent, prefix)
    try:
        yield made
    finally:
        try:
            made.discard()
        except BaseException:  # an interruption
            made.discard()
            raise


@contextmanager
def scratch_folder(*parents: str) -> Iterator[str]:
    """A private folder in the first of `parents` that allows one."""
    faults = []
    for parent in parents:
        with scratch(parent, _FOLDER_PREFIX) as folder:
            try:
                os.mkdir(folder.path, 0o700)
            except OSError as error:
                if is_interruption(error):
                    raise
                faults.append(error)
                continue
            folder.claim()
            yield folder.path
            return
    raise faults[0]


def temporary_folders() -> list[str]:
    """The folders that `tempfile` would try. Asking it would fix one for the whole process."""
    chosen = [os.environ.get(name) for name in ("TMPDIR", "TEMP", "TMP")]
    chosen.append(getattr(sys.modules.get("tempfile"), "tempdir", None))
    if sys.platform == "win32":
        chosen.append(os.path.expanduser(r"~\AppData\Local\Temp"))
    else:
        chosen += ["/tmp", os.environ.get("XDG_RUNTIME_DIR"), "/var/tmp"]
    return list(dict.fromkeys(os.path.abspath(os.fsdecode(path)) for path in chosen if path))


def _sweep(parent: str, prefix: str) -> None:
    is_scratch = re.compile(re.escape(prefix) + "[0-9a-f]{32}").fullmatch
    with ignoring(OSError):
        for name in filter(is_scratch, os.listdir(parent)):
            with ignoring(OSError):
                if _is_abandoned(os.path.join(parent, name)):
                    _remove(os.path.join(parent, name))


def _remove(path: str) -> None:
    """Removes a file or a tree, skipping whatever cannot be removed."""
    with ignoring(OSError):
        if stat.S_ISDIR(os.lstat(path).st_mode):
            for name in os.listdir(path):
                _remove(os.path.join(path, name))
            os.rmdir(path)
        else:
            os.unlink(path)


if sys.platform == "win32":
    import _winapi

    _NO_SUCH_PROCESS = 87

    def _is_abandoned(path: str) -> bool:
        if os.lstat(path).st_file_attributes & stat.FILE_ATTRIBUTE_REPARSE_POINT:
            return False
        try:
            process = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, int(path[-32:-24], 16))
        except OSError as error:
            if is_interruption(error):
                raise
            return error.winerror == _NO_SUCH_PROCESS
        try:
            return _winapi.WaitForSingleObject(process, 0) == _winapi.WAIT_OBJECT_0
        finally:
            _winapi.CloseHandle(process)

else:
    import fcntl

    def _lock(path: str, descriptors: list[int]) -> None:
        # `extend` stores the descriptor before any signal handler can run.
        descriptors.extend(map(os.open, [path], [os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK]))
        fcntl.flock(descriptors[-1], fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _is_abandoned(path: str) -> bool:
        status = os.lstat(path)
        is_folder = stat.S_ISDIR(status.st_mode)
        if status.st_uid != os.geteuid() or not (is_folder or stat.S_ISREG(status.st_mode)):
            return False
        descriptors: list[int] = []
        try:
            is_filled = os.listdir(path) if is_folder else status.st_size
            if is_filled:  # an empty one may not be locked yet
                _lock(path, descriptors)
                return True
        except OSError as error:
            if is_interruption(error):
                raise
            if isinstance(error, BlockingIOError):
                return False
        finally:
            close_all(descriptors)
        return time.time() - status.st_mtime > _ABANDONED_SECONDS
