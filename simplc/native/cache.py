"""Keeps built extensions between runs.

An entry is one file: the shared library, then the notes that came with it, then a seal that covers
both and the key. Loaders ignore what follows a library. Entries appear by renaming, so there are no
locks for a killed build to leave behind; processes that miss together each build, and any may win.
"""

from __future__ import annotations

import marshal
import os
import stat
import time

from simplc.native import DRAFT_PREFIX
from simplc.native.key import DIGEST_BYTES, digest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

MAX_BYTES = 256 * 2**20
MAX_ENTRIES = 2000

_ENTRY_PREFIX, _ENTRY_SUFFIX = "simplc-", ".so"
_LENGTH_BYTES = 8
_ABANDONED_SECONDS = 3600


def find(key: str) -> Iterator[tuple[str, Any]]:
    """The path and the notes of each intact entry for `key`."""
    for folder in _folders():
        path = _entry_path(folder, key)
        try:
            if not _is_usable(folder):
                continue
            with open(path, "rb") as file:
                if not _is_private(os.fstat(file.fileno())):
                    continue
                content = file.read()
        except OSError:
            continue
        body, seal = content[:-DIGEST_BYTES], content[-DIGEST_BYTES:]
        if seal == digest(key.encode() + body):
            _mark_used(path)
            length = int.from_bytes(body[-_LENGTH_BYTES:])
            yield path, marshal.loads(body[-_LENGTH_BYTES - length : -_LENGTH_BYTES])


def store(key: str, library: bytes, notes: Any) -> Iterator[str]:
    """Write an entry and yield its path. If that will not load, ask for the next.

    `notes` is anything that `marshal` can write.
    """
    import tempfile

    from simplc.native.publish import publish

    packed = marshal.dumps(notes)
    body = library + packed + len(packed).to_bytes(_LENGTH_BYTES)
    content = body + digest(key.encode() + body)
    for folder in _folders():
        try:
            os.makedirs(folder, mode=0o700, exist_ok=True)
            if not _is_usable(folder):
                continue
            _make_room(folder, len(content))
            publish(_entry_path(folder, key), content, 0o600)
        except OSError:
            continue
        yield _entry_path(folder, key)
    # A library stays loaded after its file is gone, so this last resort leaves nothing behind.
    for parent in (None, os.environ.get("XDG_RUNTIME_DIR"), "/var/tmp"):
        try:
            with tempfile.TemporaryDirectory(prefix="simplc-", dir=parent) as folder:
                publish(_entry_path(folder, key), content, 0o600)
                yield _entry_path(folder, key)
        except OSError:
            continue


def clear() -> None:
    """Remove the entries, and nothing else that is in their folders."""
    for folder in _folders():
        if os.path.isdir(folder):
            for path, _ in _own_files(folder):
                _remove(path)


def _folders() -> list[str]:
    """The cache, and then its stand-in for when it cannot be written or cannot run code."""
    chosen = os.environ.get("SIMPLC_CACHE_DIR")
    if not chosen:
        base = os.environ.get("XDG_CACHE_HOME", "")
        chosen = os.path.join(base if os.path.isabs(base) else "~/.cache", "simplc")
    chosen = os.path.expanduser(chosen)
    if chosen.startswith("~"):  # the user has no home
        chosen = os.path.join(os.devnull, "simplc")
    chosen = os.path.abspath(chosen)
    # Each cache has a stand-in of its own, so that choosing a new cache really starts afresh.
    name = f"simplc-{os.geteuid()}-{digest(os.fsencode(chosen))[:4].hex()}"
    return [chosen, os.path.abspath(os.path.join(os.environ.get("TMPDIR") or "/tmp", name))]


def _entry_path(folder: str, key: str) -> str:
    return os.path.join(folder, _ENTRY_PREFIX + key + _ENTRY_SUFFIX)


def _is_private(status: os.stat_result) -> bool:
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _is_usable(folder: str) -> bool:
    """Whether code can run from `folder`, and nobody else could have put it there."""
    return (
        _is_private(os.stat(folder))
        and os.lstat(folder).st_uid in (os.geteuid(), 0)
        and not os.statvfs(folder).f_flag & getattr(os, "ST_NOEXEC", 0)
    )


def _mark_used(path: str) -> None:
    try:  # noqa: SIM105 - contextlib is slow to import
        os.utime(path)
    except OSError:
        pass


def _remove(path: str) -> None:
    from contextlib import suppress

    with suppress(FileNotFoundError):  # another process was quicker
        os.unlink(path)


def _own_files(folder: str) -> list[tuple[str, os.stat_result]]:
    """The entries, and the drafts of killed builds, most recently used first."""
    import re

    digits = f"[0-9a-f]{{{2 * DIGEST_BYTES}}}"
    entry = _ENTRY_PREFIX + digits + re.escape(_ENTRY_SUFFIX)
    draft = re.escape(DRAFT_PREFIX) + digits
    files = []
    for name in filter(re.compile(f"{entry}|{draft}").fullmatch, os.listdir(folder)):
        path = os.path.join(folder, name)
        try:
            status = os.lstat(path)
        except FileNotFoundError:
            continue
        if stat.S_ISREG(status.st_mode) and status.st_uid == os.geteuid():
            files.append((path, status))
    return sorted(files, key=lambda file: file[1].st_mtime_ns, reverse=True)


def _make_room(folder: str, size: int) -> None:
    """Remove the least recently used entries, so that one more of `size` bytes fits."""
    count = 1
    for path, status in _own_files(folder):
        if os.path.basename(path).startswith(DRAFT_PREFIX):
            if time.time() - status.st_mtime > _ABANDONED_SECONDS:
                _remove(path)
            continue
        count, size = count + 1, size + status.st_size
        if count > MAX_ENTRIES or size > MAX_BYTES:
            _remove(path)
