"""Finds the C compiler, and tells one from another without running it."""

import os
import sys

from simplc.native import BuildError

_DEFAULT_COMPILERS = ("cc", "gcc", "clang", "tcc")

# What gcc and clang read from the environment to find their parts, headers and libraries.
_SEARCH_VARIABLES = (
    "COMPILER_PATH",
    "CPATH",
    "C_INCLUDE_PATH",
    "DEVELOPER_DIR",
    "GCC_EXEC_PREFIX",
    "LIBRARY_PATH",
    "MACOSX_DEPLOYMENT_TARGET",
    "SDKROOT",
)


class Toolchain:
    """The compiler that `CC` names, or else the system's, with the flags in `CFLAGS`."""

    def __init__(self, cc: str | None = None, cflags: str | None = None) -> None:
        self.command = _find_command(os.environ.get("CC", "") if cc is None else cc)
        self.user_flags = _split(
            "CFLAGS", os.environ.get("CFLAGS", "") if cflags is None else cflags
        )

    def identity(self) -> list[object]:
        """Changes when another compiler would run, also behind a launcher such as ccache."""
        files = {stamp(path) for word in self.command for path in _executables(word)}
        variables = [os.environ.get(name) for name in _SEARCH_VARIABLES]
        return [self.command, sorted(files), self.user_flags, variables]


def stamp(path: str) -> tuple[int, ...]:
    """Changes whenever the file does, even if its modification time is put back."""
    try:
        status = os.stat(path)
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def install_advice(*, debian: str, fedora: str, alpine: str) -> str:
    if sys.platform == "darwin":
        return "run `xcode-select --install`"
    return (
        f"run `apt install {debian}` on Debian or Ubuntu, `dnf install {fedora}` on Fedora, "
        f"or `apk add {alpine}` on Alpine"
    )


def _find_command(chosen: str) -> list[str]:
    if os.name != "posix":
        raise BuildError(
            "simplc cannot build on Windows itself\n"
            "  help: use WSL, `simplc --interpret`, or `simplc --emit c` and compile that"
        )
    # A path with spaces in it is taken whole, so that it needs no quotes.
    command = [chosen] if _executables(chosen) else _split("CC", chosen)
    for candidate in [command] if command else [[name] for name in _DEFAULT_COMPILERS]:
        if _executables(candidate[0]):
            return candidate
    fault = "no C compiler was found"
    if command:
        fault = f"the C compiler `{command[0]}`, which CC names, was not found"
    advice = install_advice(debian="gcc libc6-dev", fedora="gcc", alpine="build-base")
    raise BuildError(
        f"{fault}\n  help: install gcc or clang: {advice}\n"
        "  help: CC chooses the compiler, and `simplc --interpret` needs none"
    )


def _split(variable: str, text: str) -> list[str]:
    """The variable's words, with quotes read as a shell reads them. Nothing is expanded."""
    if not any(char in text for char in "\"'\\"):
        return text.split()
    import shlex

    try:
        return shlex.split(text)
    except ValueError as fault:
        raise BuildError(f"cannot read {variable}: {str(fault).lower()}") from None


def _executables(word: str) -> list[str]:
    """Every program that `word` could mean. A launcher of the same name runs a later one."""
    if os.path.dirname(word):
        paths = [word]
    else:
        folders = os.environ.get("PATH", os.defpath).split(os.pathsep)
        paths = [os.path.join(folder, word) for folder in folders]
    return [path for path in paths if os.access(path, os.X_OK) and os.path.isfile(path)]
