"""Runs the C compiler in a scratch folder. However a build ends, no file or process is left."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from simplc.backends.c import flags
from simplc.native import BuildError
from simplc.native.interruptions import ignoring, is_interruption
from simplc.native.key import PROCESSOR
from simplc.native.processes import Launcher, Outcome
from simplc.native.scratch import scratch_folder, temporary_folders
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


class CCompiler:
    def __init__(self, toolchain: Toolchain, folder: str) -> None:
        self._toolchain = toolchain
        self._folder = folder
        self.is_zig = toolchain.is_zig
        self._name = (" ".join if os.name == "nt" else shlex.join)(toolchain.command)
        self._launcher = Launcher(folder, self._zig_caches() if self.is_zig else {})
        user_flags = [flag for flag in toolchain.user_flags if not flag.startswith(_INEXACT)]
        self._macros = self._find_macros(user_flags)
        self._command = [*toolchain.command, *self._own_flags(), *user_flags]

    def path(self, name: str) -> str:
        return os.path.join(self._folder, name)

    def write(self, name: str, text: str) -> str:
        with open(self.path(name), "w", encoding="utf-8") as file:
            file.write(text)
        return self.path(name)

    def link(self, arguments: Sequence[str], name: str, linker_flags: Sequence[str]) -> bytes:
        """Compiles to a file of that name, and returns its content."""
        [output] = self.compile([*arguments, "-o", self.path(name), *linker_flags])
        with ignoring(FileNotFoundError), open(self.path(name), "rb") as file:
            if content := file.read():
                return content
        raise self._failure("wrote nothing", output)

    @property
    def chooses_cpu(self) -> bool:
        """Whether the user has said which processor to build for."""
        words = [*self._toolchain.command, *self._toolchain.user_flags]
        return any(word.startswith(("-march", "-mcpu")) for word in words)

    def native_flags(self) -> tuple[str, ...]:
        """For code that stays on this machine, if the cache's key can tell which that is."""
        is_free_to_choose = self.defines("__GNUC__") and not self.chooses_cpu
        return flags.NATIVE if PROCESSOR and is_free_to_choose else ()

    def defines(self, macro: str) -> bool:
        """Whether the compiler predefines `macro`, which tells its family and its target."""
        return macro in self._macros

    def compile(self, *jobs: Sequence[str]) -> list[str]:
        """Runs the compiler for each list of arguments, all at once. Returns what each printed."""
        outcomes = self._run([[*self._command, *map(self._spell, each)] for each in jobs])
        for status, output in outcomes:
            if status and status > 0:
                raise self._failure(f"failed with status {status}", output)
            if status:
                raise self._failure(f"was killed by signal {-status}", output)
        return [outcome.output for outcome in outcomes]

    def _zig_caches(self) -> dict[str, str]:
        """zig should keep the C library that it builds, if it has a home, but not our programs."""
        names = ("ZIG_GLOBAL_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA")
        has_home = any(map(os.environ.get, names)) or os.access(os.environ.get("HOME", ""), os.W_OK)
        scopes = ["LOCAL"] if has_home else ["LOCAL", "GLOBAL"]
        return {f"ZIG_{scope}_CACHE_DIR": self.path("zig") for scope in scopes}

    def _spell(self, flag: str) -> str:
        if self.is_zig and flag.startswith("-march=x86-64-"):
            return flag.replace("x86-64-", "x86_64_")
        return flag

    def _find_macros(self, user_flags: list[str]) -> dict[str, str]:
        probe = [*user_flags, "-w", "-dM", "-E", self.write("empty.c", "\n")]
        ((status, output),) = self._run([[*self._toolchain.command, *probe]])
        # It fails for an unknown compiler, or for a fault that the real build will report.
        return {} if status else dict(re.findall(r"#define (\w+) ?(\w*)", output))

    def _own_flags(self) -> list[str]:
        if not self.defines("__GNUC__"):
            return [*flags.COMMON]
        family: tuple[str, ...] = flags.CLANG
        if not self.defines("__clang__"):
            is_old = self._macros["__GNUC__"] in ("4", "5")  # as in many a bundle for Windows
            family = flags.GCC if is_old else flags.GCC + flags.GCC_6
        # The x87's numbers are wider than doubles.
        doubles = ["-msse2", "-mfpmath=sse"] if self.defines("__i386__") else []
        # Left to itself, zig builds for this very processor.
        processor = ["-mcpu=baseline"] if self.is_zig and not self.chooses_cpu else []
        return [*flags.COMMON, *family, *doubles, *processor]

    def _run(self, commands: list[list[str]]) -> list[Outcome]:
        try:
            return self._launcher.run(commands)
        except OSError as error:
            if is_interruption(error):
                raise
            message = f"cannot start the C compiler `{self._name}`: {error.strerror}"
            raise BuildError(message) from None

    def _failure(self, how: str, output: str) -> BuildError:
        lines = [f"the C compiler `{self._name}` {how}"]
        lines += output.replace(self.path(""), "").splitlines()[:_MAX_LINES_SHOWN]
        if any(sign in output for sign in _SIGNS_OF_NO_C_LIBRARY):
            advice = install_advice(debian="libc6-dev", fedora="glibc-devel", alpine="musl-dev")
            lines.append(f"help: if the C library's headers are missing, {advice}")
        elif self._toolchain.user_flags:
            lines.append(f"help: CFLAGS is `{shlex.join(self._toolchain.user_flags)}`")
        return BuildError("\n  ".join(lines))


@contextmanager
def open_compiler(toolchain: Toolchain) -> Iterator[CCompiler]:
    try:
        with scratch_folder(*temporary_folders()) as folder:
            yield CCompiler(toolchain, folder)
    except OSError as error:
        if is_interruption(error):
            raise
        help = "help: TMPDIR chooses the folder for them"
        raise BuildError(f"cannot write temporary files: {error.strerror}\n  {help}") from None
