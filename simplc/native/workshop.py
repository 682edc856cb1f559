"""Runs the C compiler in a scratch folder. However a build ends, no file or process is left."""

import os
import shlex
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from simplc.emit import flags
from simplc.native import BuildError
from simplc.native.forking import allowing_forks
from simplc.native.toolchain import Toolchain, install_advice

_MAX_LINES_SHOWN = 20
_SIGNS_OF_NO_C_LIBRARY = ("stdint.h", "stdio.h", "stdlib.h", "assert.h", "crt1.o", "crti.o")

# These change results, and some link in code that changes the rounding of the whole process.
_INEXACT = (
    "-Ofast",
    "-fassociative-math",
    "-ffast-math",
    "-ffinite-math-only",
    "-ffp-contract",
    "-ffp-model",
    "-fno-signed-zeros",
    "-freciprocal-math",
    "-funsafe-math-optimizations",
)


class Workshop:
    def __init__(self, toolchain: Toolchain, folder: str) -> None:
        self._toolchain = toolchain
        self._folder = folder
        self._name = shlex.join(toolchain.command)
        user_flags = [flag for flag in toolchain.user_flags if not flag.startswith(_INEXACT)]
        self._macros = self._find_macros(user_flags)
        self._command = [*toolchain.command, *self._own_flags(), *user_flags]

    def path(self, name: str) -> str:
        return os.path.join(self._folder, name)

    def write(self, name: str, text: str) -> str:
        with open(self.path(name), "w", encoding="utf-8") as file:
            file.write(text)
        return self.path(name)

    def read(self, name: str) -> bytes:
        """What the compiler wrote."""
        with suppress(FileNotFoundError), open(self.path(name), "rb") as file:
            if content := file.read():
                return content
        raise BuildError(f"the C compiler `{self._name}` reported success, but wrote nothing")

    @property
    def chooses_cpu(self) -> bool:
        """Whether the user has said which processor to build for."""
        words = [*self._toolchain.command, *self._toolchain.user_flags]
        return any(word.startswith(("-march", "-mcpu")) for word in words)

    def defines(self, macro: str) -> bool:
        """Whether the compiler predefines `macro`, which tells its family and its target."""
        return macro in self._macros

    def compile(self, *jobs: Sequence[str]) -> None:
        """Run the compiler once for each list of arguments, all at the same time."""
        self._run([[*self._command, *arguments] for arguments in jobs])

    def _find_macros(self, user_flags: list[str]) -> set[str]:
        probe = [*user_flags, "-w", "-dM", "-E", self.write("empty.c", "\n")]
        try:
            (output,) = self._run([[*self._toolchain.command, *probe]])
        except BuildError:
            return set()  # an unknown compiler, or a fault that the real build will report
        return set(output.split())

    def _own_flags(self) -> list[str]:
        if not self.defines("__GNUC__"):
            return [*flags.COMMON]
        family = flags.CLANG if self.defines("__clang__") else flags.GCC
        # The x87's numbers are wider than doubles.
        doubles = ["-msse2", "-mfpmath=sse"] if self.defines("__i386__") else []
        return [*flags.COMMON, *family, *doubles]

    def _run(self, commands: list[list[str]]) -> list[str]:
        processes: list[subprocess.Popen[bytes]] = []
        try:
            with _interrupts_deferred():
                for command in commands:
                    processes.append(self._start(command))
            return [self._finish(process) for process in processes]
        finally:
            with _interrupts_deferred():
                for process in processes:
                    _stop(process)

    def _start(self, command: list[str]) -> subprocess.Popen[bytes]:
        try:
            return subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env={**os.environ, "TMPDIR": self._folder},
                process_group=0,  # so that the passes it starts can be stopped with it
            )
        except OSError as error:
            raise BuildError(
                f"cannot start the C compiler `{self._name}`: {error.strerror}"
            ) from None

    def _finish(self, process: subprocess.Popen[bytes]) -> str:
        output = allowing_forks(process.communicate)[0].decode(errors="replace")
        if process.returncode == 0:
            return output
        status = process.returncode
        how = f"failed with status {status}" if status > 0 else f"was killed by signal {-status}"
        lines = [f"the C compiler `{self._name}` {how}"]
        lines += output.replace(self.path(""), "").splitlines()[:_MAX_LINES_SHOWN]
        if any(sign in output for sign in _SIGNS_OF_NO_C_LIBRARY):
            advice = install_advice(debian="libc6-dev", fedora="glibc-devel", alpine="musl-dev")
            lines.append(f"help: if the C library's headers are missing, {advice}")
        elif self._toolchain.user_flags:
            lines.append(f"help: CFLAGS is `{shlex.join(self._toolchain.user_flags)}`")
        raise BuildError("\n  ".join(lines))


@contextmanager
def open_workshop(toolchain: Toolchain) -> Iterator[Workshop]:
    folder = None
    try:
        # Not a TemporaryDirectory, which a child forked meanwhile would remove as it exits.
        with _interrupts_deferred():
            folder = os.path.abspath(tempfile.mkdtemp(prefix="simplc-build-"))
        yield Workshop(toolchain, folder)
    except OSError as error:
        raise BuildError(
            f"cannot write temporary files: {error.strerror}\n"
            "  help: TMPDIR chooses the folder for them"
        ) from None
    finally:
        if folder:
            with _interrupts_deferred():
                shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Keep Ctrl-C from coming between making something and knowing that it must be removed."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _stop(process: subprocess.Popen[bytes]) -> None:
    with process:  # which closes its pipe and waits for it
        if process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
