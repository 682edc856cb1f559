"""Writes files so that a reader sees the old content or the new, and never a part of it."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from simplc.native import DRAFT_PREFIX
from simplc.native.interruptions import ignoring, is_interruption
from simplc.native.scratch import scratch

TEXT_MODE = 0o666
PROGRAM_MODE = 0o777

_PRIVATE = 0o600
_WRITABLE = 0o222
_MOST_LINKS = 40


def publish(path: str, content: bytes, mode: int) -> None:
    """Put `content` at `path`. The umask applies to `mode`."""
    with publishing(path, content, mode):
        pass


@contextmanager
def publishing(path: str, content: bytes, mode: int) -> Iterator[None]:
    """Write a draft now, and move it to `path` if the block succeeds.

    Nest these to publish several files, none of which appears unless all could be written.
    """
    if _is_stream(path):
        yield
        with _errors_naming(path), open(path, "wb") as stream:
            stream.write(content)
        return
    with _errors_naming(path):
        target = _follow_links(path)
    with scratch(os.path.dirname(target), DRAFT_PREFIX) as draft:
        opener = partial(os.open, mode=mode)
        with _errors_naming(path), open(draft.path, "xb", opener=opener) as file:
            draft.claim()
            file.write(content)
        yield
        with _errors_naming(path):
            os.replace(draft.path, target)


def rewrite(path: str, old: bytes, new: bytes) -> None:
    """Replace a user's file, if it still holds `old`. Its permissions and its owner stay."""
    import shutil

    with _errors_naming(path, "cannot write it: "):
        target, status = _follow_links(path), os.stat(path)
        if _is_stream(path):
            raise OSError(errno.EINVAL, "it is not a regular file")
        # Its folder's permission would be enough to replace it, and root needs none.
        if not (status.st_mode & _WRITABLE and os.access(target, os.W_OK)):
            raise OSError(errno.EACCES, "it is read-only")
        with scratch(os.path.dirname(target), DRAFT_PREFIX) as draft:
            with open(draft.path, "xb", opener=partial(os.open, mode=_PRIVATE)) as file:
                draft.claim()
                _copy_owner(status, file.fileno())
                shutil.copystat(target, draft.path)  # before the write, which sets the time
                file.write(new)
                file.flush()
                os.fsync(file.fileno())
            with open(target, "rb") as current:
                if current.read(len(old) + 1) != old:
                    raise OSError(errno.EBUSY, "it was changed in the meantime")
            os.replace(draft.path, target)


def _copy_owner(status: os.stat_result, descriptor: int) -> None:
    """Sets the group and the owner, each only if this user is allowed to."""
    if sys.platform != "win32":
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with ignoring(OSError):
                os.fchown(descriptor, owner, group)


def _follow_links(path: str) -> str:
    """The file that `path` leads to. Replacing that leaves a symbolic link in place."""
    for _ in range(_MOST_LINKS):
        link = None
        with ignoring(OSError):
            if stat.S_ISLNK(os.lstat(path).st_mode):
                link = os.readlink(path)
        if link is None:
            return path if os.path.isabs(path) else os.path.join(os.getcwd(), path)
        path = os.path.join(os.path.dirname(path), link)
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))


def _is_stream(path: str) -> bool:
    """Whether `path` is a device, a pipe or an open descriptor, which must not be replaced."""
    with ignoring(OSError):
        mode = os.stat(path).st_mode
        is_descriptor = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/"))
        return is_descriptor or not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))
    return False


@contextmanager
def _errors_naming(path: str, preface: str = "") -> Iterator[None]:
    """Make errors name the file that the user asked for, and not its draft."""
    try:
        yield
    except OSError as error:
        if is_interruption(error):
            raise
        raise OSError(error.errno, f"{preface}{error.strerror}", path) from None
