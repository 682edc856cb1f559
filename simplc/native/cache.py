"""Keeps built extensions between runs.

An entry is one file: the shared library, then its label, then a seal that covers both and the key.
Loaders ignore what follows a library. Entries appear by renaming, so there are no locks for a
killed build to leave behind; processes that miss together each build, and any may win.

The label has the notes that came with the library, and says which simplc built it: by a digest of
our code, and by the stamp of that installation, which is far quicker to compare. Another
installation compares the digest once, and records a match as an empty marker file. A hit never
rewrites an entry, since a process on another host may have it mapped.
"""

from __future__ import annotations

import marshal
import os
import stat
import sys
import time

from simplc.native import DRAFT_PREFIX
from simplc.native.fingerprints import DIGEST_BYTES, digest
from simplc.native.interruptions import ignoring
from simplc.native.key import OWN_CODE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

MAX_BYTES = 256 * 2**20
MAX_ENTRIES = 2000
MAX_MARKERS = 64

_PREFIX, _ENTRY_SUFFIX, _MARKER_SUFFIX = "simplc-", ".so", ".same"
_LENGTH_BYTES = 8


def find(key: str) -> Iterator[tuple[str, Any]]:
    """The path and the notes of each intact entry for `key`."""
    for folder in _folders():
        path = _entry_path(folder, key)
        body = _unsealed(path, key)
        if not body:
            continue
        start = -_LENGTH_BYTES - int.from_bytes(body[-_LENGTH_BYTES:])
        notes, code, stamp = marshal.loads(body[start:-_LENGTH_BYTES])
        if stamp == OWN_CODE.stamp or _is_own_code(code, folder):
            with ignoring(OSError):  # many file systems would not record the access themselves
                os.utime(path, ns=(time.time_ns(), os.stat(path).st_mtime_ns))
            yield path, notes


def store(key: str, library: bytes, notes: Any) -> Iterator[str]:
    """Write an entry and yield its path. If that will not load, ask for the next.

    `notes` is anything that `marshal` can write.
    """
    from simplc.native.scratch import scratch_folder, temporary_folders

    content = _sealed(key, library, notes)
    for folder in _folders():
        if _add(_entry_path(folder, key), content):
            yield _entry_path(folder, key)
    # A library stays loaded after its file is gone, so this last resort leaves nothing behind.
    for parent in temporary_folders():
        with ignoring(OSError), scratch_folder(parent) as folder:
            _write(_entry_path(folder, key), content)
            yield _entry_path(folder, key)


def clear() -> None:
    """Remove the entries, markers and drafts, and nothing else that is in their folders."""
    for folder in _folders():
        with ignoring(FileNotFoundError, NotADirectoryError):
            files = _own_files(folder, _PREFIX, _ENTRY_SUFFIX)
            files += _own_files(folder, _PREFIX, _MARKER_SUFFIX) + _own_files(folder, DRAFT_PREFIX)
            for path, _ in files:
                with ignoring(FileNotFoundError):  # another process was quicker
                    os.unlink(path)


def _is_own_code(code: bytes, folder: str) -> bool:
    """Whether this installation's code has that digest. A marker in `folder` saves reading it."""
    marker = os.path.join(folder, _PREFIX + digest(OWN_CODE.stamp + code).hex() + _MARKER_SUFFIX)
    if os.access(marker, os.F_OK):
        return True
    if code != OWN_CODE.content():
        return False
    with ignoring(OSError):
        open(marker, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)).close()
        for path, _ in _own_files(folder, _PREFIX, _MARKER_SUFFIX)[MAX_MARKERS:]:
            os.unlink(path)
    return True


def _sealed(key: str, library: bytes, notes: Any) -> bytes:
    label = marshal.dumps((notes, OWN_CODE.content(), OWN_CODE.stamp))
    body = library + label + len(label).to_bytes(_LENGTH_BYTES)
    return body + digest(key.encode() + body)


def _unsealed(path: str, key: str) -> bytes:
    """The entry without its seal, or nothing if it cannot be trusted."""
    with ignoring(OSError):
        if _is_usable(os.path.dirname(path)):
            with open(path, "rb") as file:
                content = file.read() if _is_private(os.fstat(file.fileno())) else b""
            body, seal = content[:-DIGEST_BYTES], content[-DIGEST_BYTES:]
            if seal == digest(key.encode() + body):
                return body
    return b""


def _add(path: str, content: bytes) -> bool:
    folder = os.path.dirname(path)
    with ignoring(OSError):
        _make_folder(folder, 0o700)
        if _is_usable(folder):
            _make_room(folder, len(content))
            _write(path, content)
            return True
    return False


def _write(path: str, content: bytes) -> None:
    from simplc.native.publish import publish

    publish(path, content, 0o600)


def _make_folder(path: str, mode: int) -> None:
    parent = os.path.dirname(path)
    if parent != path and not os.access(parent, os.F_OK):
        _make_folder(parent, 0o777)
    with ignoring(FileExistsError):
        os.mkdir(path, mode)


def _folders() -> list[str]:
    """The cache, and then a fallback for when it cannot be written or cannot run code."""
    chosen = os.path.expanduser(os.environ.get("SIMPLC_CACHE_DIR") or _default_folder())
    if chosen.startswith("~"):  # the user has no home
        chosen = os.path.join(os.devnull, "simplc")
    chosen = os.path.abspath(chosen)
    # Each cache has a fallback of its own, so that choosing a new cache really starts afresh.
    name = f"simplc-{_user()}-{digest(os.fsencode(chosen))[:4].hex()}"
    return [chosen, os.path.abspath(os.path.join(_temporary_folder(), name))]


def _entry_path(folder: str, key: str) -> str:
    return os.path.join(folder, _PREFIX + key + _ENTRY_SUFFIX)


def _own_files(folder: str, prefix: str, suffix: str = "") -> list[tuple[str, os.stat_result]]:
    """This user's files whose names are a digest between those two, most recently used first."""
    import re

    pattern = f"{re.escape(prefix)}[0-9a-f]{{{2 * DIGEST_BYTES}}}{re.escape(suffix)}"
    files = []
    for name in filter(re.compile(pattern).fullmatch, os.listdir(folder)):
        path = os.path.join(folder, name)
        with ignoring(FileNotFoundError):
            status = os.lstat(path)
            if stat.S_ISREG(status.st_mode) and status.st_uid == _user():
                files.append((path, status))
    return sorted(files, key=lambda file: file[1].st_atime_ns, reverse=True)


def _make_room(folder: str, size: int) -> None:
    """Remove the least recently used entries, so that one more of `size` bytes fits."""
    for count, (path, status) in enumerate(_own_files(folder, _PREFIX, _ENTRY_SUFFIX), start=2):
        size += status.st_size
        if count > MAX_ENTRIES or size > MAX_BYTES:
            with ignoring(OSError):  # it is gone already, or Windows keeps it while it runs
                os.unlink(path)


if sys.platform == "win32":
    # `stat` shows neither owners nor rights here, but both folders are the user's own.

    def _default_folder() -> str:
        return os.path.join(os.environ.get("LOCALAPPDATA") or r"~\AppData\Local", "simplc")

    def _temporary_folder() -> str:
        return os.path.expanduser(r"~\AppData\Local\Temp")

    def _user() -> int:
        return 0

    def _is_private(status: os.stat_result) -> bool:
        return True

    def _is_usable(folder: str) -> bool:
        return True

else:

    def _default_folder() -> str:
        base = os.environ.get("XDG_CACHE_HOME", "")
        return os.path.join(base if os.path.isabs(base) else "~/.cache", "simplc")

    def _temporary_folder() -> str:
        return os.environ.get("TMPDIR") or "/tmp"

    def _user() -> int:
        return os.geteuid()

    def _is_private(status: os.stat_result) -> bool:
        return status.st_uid == _user() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)

    def _is_usable(folder: str) -> bool:
        """Whether code can run from `folder`, and nobody else could have put it there."""
        return (
            _is_private(os.stat(folder))
            and os.lstat(folder).st_uid in (_user(), 0)
            and not os.statvfs(folder).f_flag & getattr(os, "ST_NOEXEC", 0)
        )
