"""Runs commands that may hang, flood their output or leave children behind."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from typing import IO, Any, NamedTuple

FLOOD_BYTES = 16 * 2**20  # how much more than the expected output a run may write
TIMED_OUT = "timed out"

_WINDOWS_CRASHES = {
    0xC0000005: "access violation",
    0xC0000094: "division by zero",
    0xC00000FD: "stack overflow",
    0xC0000409: "aborted",
}


class Outcome(NamedTuple):
    stdout: bytes
    stderr: bytes
    trouble: str  # "" if it ended by itself, with status 0


def execute(
    command: list[str],
    seconds: float,
    limit: int = FLOOD_BYTES,
    cancelled: threading.Event | None = None,
) -> Outcome:
    """Run a command, and leave none of its processes behind."""
    # Files, unlike pipes, cannot be held open by a child that outlives the command.
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        try:
            tree = _ProcessTree(command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        except (OSError, ValueError) as fault:
            return Outcome(b"", b"", f"could not be started: {_why_not_started(command[0], fault)}")
        try:
            trouble = _supervise(tree.head, [stdout, stderr], seconds, limit, cancelled)
        finally:
            tree.kill()
            tree.head.kill()
            tree.head.wait()
        stdout.seek(0)
        stderr.seek(0)
        return Outcome(stdout.read(limit), stderr.read(limit), trouble)


if sys.platform == "win32":
    import ctypes

    _CREATE_SUSPENDED = 4
    _NO_CRASH_DIALOGS = 3

    class _ProcessTree:
        """A process and its descendants, in a job that it joins before it can have any."""

        def __init__(self, command: list[str], **streams: Any) -> None:
            self._kernel = ctypes.WinDLL("kernel32")
            self._kernel.SetErrorMode(_NO_CRASH_DIALOGS)  # children inherit this
            flags = _CREATE_SUSPENDED | subprocess.CREATE_NEW_PROCESS_GROUP
            self.head = subprocess.Popen(command, creationflags=flags, **streams)
            handle = int(self.head._handle)  # type: ignore[attr-defined]
            self._job = self._kernel.CreateJobObjectW(None, None)
            self._kernel.AssignProcessToJobObject(self._job, handle)
            ctypes.WinDLL("ntdll").NtResumeProcess(handle)

        def kill(self) -> None:
            self._kernel.TerminateJobObject(self._job, 1)
            self._kernel.CloseHandle(self._job)

else:

    class _ProcessTree:
        """A process and its descendants, in a process group."""

        def __init__(self, command: list[str], **streams: Any) -> None:
            self.head = subprocess.Popen(command, start_new_session=True, **streams)

        def kill(self) -> None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.head.pid, signal.SIGKILL)


def _why_not_started(exe: str, fault: Exception) -> str:
    """Explains errors whose cause is a script's `#!` line, which the system's message omits."""
    if sys.platform == "win32":
        return f"{fault}; a script needs its interpreter before it, as in `python student.py`"
    if isinstance(fault, FileNotFoundError) and shutil.which(exe):
        return f"the interpreter that {exe} names is missing, or its `#!` line ends in CRLF"
    if isinstance(fault, OSError) and fault.errno == errno.ENOEXEC:
        return f"{exe} is no program for this machine, and has no `#!` line"
    return str(fault)


def _supervise(
    process: subprocess.Popen[Any],
    outputs: list[IO[bytes]],
    seconds: float,
    limit: int,
    cancelled: threading.Event | None,
) -> str:
    deadline = time.monotonic() + seconds
    while True:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(0.02)
        if any(os.fstat(output.fileno()).st_size > limit for output in outputs):
            return f"stopped after writing more than {limit >> 20} MB"
        if process.returncode is not None:
            return _trouble_of(process.returncode)
        if time.monotonic() > deadline:
            return f"{TIMED_OUT} after {seconds:g} s"
        if cancelled and cancelled.is_set():
            return "was cancelled"


def _trouble_of(status: int) -> str:
    if status < 0:
        return f"crashed with signal {-status}: {signal.strsignal(-status)}"
    if status in _WINDOWS_CRASHES:
        return f"crashed with status 0x{status:X}: {_WINDOWS_CRASHES[status]}"
    return f"exited with status {status}" if status else ""
