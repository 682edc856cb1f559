"""The engine that runs a temporary executable, where simplc's runtime extension is missing."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress

from simplc.base.diagnostics import Diagnostic
from simplc.driver.builds import build_executable
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Host, Stop, timed_out
from simplc.driver.targets import Target
from simplc.ir.types import Datum
from simplc.native import EXECUTABLE_SUFFIX, BuildError
from simplc.native.publish import PROGRAM_MODE, publish
from simplc.native.scratch import scratch_folder, temporary_folders
from simplc.native.toolchain import Toolchain

_FAILED = 1  # the status of an executable that has said why
_SECONDS_TO_STOP = 1


class Executable:
    """It calls only the entry. It prints its own result and its own stops, and so returns none."""

    def __init__(self, compilation: Compilation, host: Host, timeout: float | None) -> None:
        on_alarm = timed_out(timeout) if timeout else ""
        self._content = host.build(lambda: build_executable(compilation, Toolchain(), on_alarm))
        host.warn(compilation.optimiser_warnings)
        self._name = compilation.source.name
        self._has_line_table = not compilation.language.is_machine_code
        self._host = host
        self._timeout = timeout

    def call(self, target: Target, args: Sequence[Datum]) -> Sequence[Datum]:
        words = list(map(str, args))
        if target.by_name:
            words = [f"{name}={n}" for name, n in zip(target.names, args, strict=True) if n]
        sys.stdout.flush()
        self._host.supervise(lambda: self._run(words))
        return []

    def _run(self, words: list[str]) -> None:
        with scratch_folder(*temporary_folders()) as folder:
            path = os.path.join(folder, f"program{EXECUTABLE_SUFFIX}")
            publish(path, self._content, PROGRAM_MODE)
            try:
                process = subprocess.Popen([path, *words])
            except OSError as error:
                raise BuildError(
                    f"the program was built, but cannot be started: {error.strerror}\n"
                    "  help: TMPDIR must allow running code, and CC must build for this machine"
                ) from None
            try:
                self._wait(process)
            finally:
                process.kill()
                process.wait()

    def _wait(self, process: "subprocess.Popen[bytes]") -> None:
        try:
            status = process.wait(self._timeout)
        except subprocess.TimeoutExpired:
            _ask_to_stop(process, "SIGALRM")
            if (status := process.returncode) not in (0, _FAILED):
                raise Stop(TimeoutError, timed_out(self._timeout), self._unplaced) from None
        except KeyboardInterrupt:
            _ask_to_stop(process, "SIGINT")
            if process.returncode is None or not self._has_line_table:
                raise
            raise Stop(KeyboardInterrupt, "interrupted", None) from None
        if status == _FAILED:
            raise Stop(RuntimeError, "the program failed", None)
        if status:
            reason = f"the program ended abnormally, with status {status}"
            raise Stop(RuntimeError, reason, self._unplaced)

    def _unplaced(self, cause: type[BaseException], reason: str) -> Diagnostic:
        return Diagnostic("error", reason, self._name)


def _ask_to_stop(process: "subprocess.Popen[bytes]", name: str) -> None:
    """Lets it finish its output and say where it was."""
    if os.name == "posix":
        process.send_signal(getattr(signal, name))
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_STOP)
