"""Runs the C compiler's processes, whatever the host does with signals and with its children.

On POSIX this avoids `subprocess`, which takes a lost exit status for success, passes the host's
blocked and ignored signals on, and under gevent works only in the main thread.
"""

import os
import signal
import sys
from collections.abc import Mapping
from functools import partial
from itertools import chain, starmap
from typing import NamedTuple

from simplc.native.forking import allowing_forks
from simplc.native.interruptions import close_all, ignoring, wait_until

# Runs the compiler and prints its exit status, for a host that loses the statuses of its children.
_RELAY = """\
import subprocess, sys
status = subprocess.call(sys.argv[1:])
print(end=f"\\0{status}")
"""


class Outcome(NamedTuple):
    status: int | None  # None if there is no way to learn it
    output: str


class Launcher:
    """Runs commands whose temporary files go to `folder`."""

    def __init__(self, folder: str, variables: Mapping[str, str]) -> None:
        self._env = {**os.environ, **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), folder), **variables}
        self._loses_statuses = False  # the host ignores SIGCHLD, or reaps every child itself

    def run(self, commands: list[list[str]]) -> list[Outcome]:
        """All at the same time. Raises OSError if one cannot start. None outlives the call."""
        if not self._loses_statuses:
            outcomes = self._run(commands)
            if all(outcome.status is not None for outcome in outcomes) or not _has_python():
                return outcomes
            self._loses_statuses = True
        relay = [sys.executable, "-I", "-S", "-c", _RELAY]
        return [_relayed(each.output) for each in self._run([relay + words for words in commands])]

    def _run(self, commands: list[list[str]]) -> list[Outcome]:
        children = [_Child() for _ in commands]
        try:
            for child, command in zip(children, commands, strict=True):
                child.start(command, self._env)
            allowing_forks(lambda: wait_until(lambda: not any(map(_Child.is_running, children))))
        finally:
            try:
                for child in children:
                    child.stop()
            except BaseException:  # an interruption
                for child in children:
                    child.stop()
                raise
        return [Outcome(child.status, child.output.decode(errors="replace")) for child in children]


def _has_python() -> bool:
    """In a frozen application or a server that embeds Python, `sys.executable` is no Python."""
    is_python = os.path.basename(sys.executable or "").lower().startswith("python")
    return is_python and not hasattr(sys, "frozen") and os.access(sys.executable, os.X_OK)


def _relayed(text: str) -> Outcome:
    output, mark, status = text.rpartition("\0")
    is_whole = mark and status.removeprefix("-").isdecimal()
    return Outcome(int(status), output) if is_whole else Outcome(None, text)


if sys.platform == "win32":
    import ctypes
    import subprocess
    import tempfile

    class _Child:
        def __init__(self) -> None:
            self.status: int | None = None
            self.output = b""
            self._process: subprocess.Popen[bytes] | None = None
            # A pipe could not be polled. Windows deletes this once the last process closes it.
            self._log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            self._kernel = ctypes.WinDLL("kernel32")
            self._job = 0  # so that the passes it starts can be stopped with it

        def start(self, command: list[str], env: dict[str, str]) -> None:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=self._log,
                stderr=self._log,
                env=env,
                creationflags=subprocess.CREATE_NO_WINDOW,
            )
            self._job = self._kernel.CreateJobObjectW(None, None)
            handle = self._process._handle  # type: ignore[attr-defined]
            self._kernel.AssignProcessToJobObject(self._job, int(handle))

        def is_running(self) -> bool:
            if self.status is None and self._process and self._process.poll() is not None:
                self.status = self._process.returncode
                self._log.seek(0)
                self.output = self._log.read()
            return self.status is None

        def stop(self) -> None:
            if self._process and self.status is None:
                self._kernel.TerminateJobObject(self._job, 1)
                self._process.kill()
                self._process.wait()
            job, self._job = self._job, 0
            if job:
                self._kernel.CloseHandle(job)
            self._log.close()

else:
    import posix  # gevent replaces these functions in `os`

    class _Child:
        """`extend` stores what is made before any signal handler can run, so `stop` knows of it."""

        def __init__(self) -> None:
            self.status: int | None = None
            self.output = b""
            self._pipe: list[int] = []
            self._running: list[int] = []

        def start(self, command: list[str], env: dict[str, str]) -> None:
            self._pipe.extend(chain.from_iterable(starmap(posix.pipe, [()])))
            reader, writer = self._pipe
            os.set_blocking(reader, False)
            spawn = partial(
                posix.posix_spawnp,
                file_actions=[
                    (os.POSIX_SPAWN_DUP2, writer, 1),
                    (os.POSIX_SPAWN_DUP2, writer, 2),
                    (os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0),
                ],
                setpgroup=0,  # so that the passes it starts can be stopped with it
                setsigmask=(),
                setsigdef=(signal.SIGCHLD, signal.SIGPIPE, signal.SIGXFSZ),
            )
            self._running.extend(map(spawn, command[:1], [command], [env]))

        def is_running(self) -> bool:
            if self._running:
                pid, status = self._running[0], None
                with ignoring(ChildProcessError):
                    pid, status = posix.waitpid(pid, os.WNOHANG)
                if pid:
                    self._running.clear()
                    self.status = None if status is None else os.waitstatus_to_exitcode(status)
                with ignoring(BlockingIOError):
                    while more := posix.read(self._pipe[0], 1 << 16):
                        self.output += more
            return bool(self._running)

        def stop(self) -> None:
            for pid in self._running:
                with ignoring(ProcessLookupError, PermissionError):
                    os.killpg(pid, signal.SIGKILL)
                with ignoring(ChildProcessError):
                    posix.waitpid(pid, 0)
            self._running.clear()
            close_all(self._pipe)
