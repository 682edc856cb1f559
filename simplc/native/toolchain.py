"""Finds the C compiler, and tells one from another without running it."""

import os
import stat
import sys

from simplc.native import BuildError, NoCompilerError
from simplc.native.fingerprints import sample
from simplc.native.interruptions import ignoring, is_interruption

_IS_WINDOWS = sys.platform == "win32"
_ZIG_NAMES = ("zig", "ziglang", "python-zig")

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

# Without one of these, the compilers in a Mac's /usr/bin only offer to install it.
_APPLE_TOOLS = (
    "/Library/Developer/CommandLineTools/usr/bin",
    "/Applications/Xcode.app",
    "/var/db/xcode_select_link",
)


class Toolchain:
    """The compiler that `CC` names, or else one that is installed, with the flags in `CFLAGS`.

    Raises NoCompilerError if there is neither, and BuildError if a variable is wrong.
    """

    def __init__(self, cc: str | None = None, cflags: str | None = None) -> None:
        named = _named_command(os.environ.get("CC", "") if cc is None else cc)
        self.command = named or _choose_command()
        if _IS_WINDOWS:  # which would look in the current folder first
            self.command[0] = _executables(self.command[0])[0]
        cflags = os.environ.get("CFLAGS", "") if cflags is None else cflags
        self.user_flags = _split("CFLAGS", cflags)

    @property
    def is_zig(self) -> bool:
        names = (os.path.basename(word).lower().removesuffix(".exe") for word in self.command)
        return any(name in _ZIG_NAMES for name in names)

    def identity(self) -> list[object]:
        """Changes when another compiler would run, also behind a launcher such as ccache."""
        paths = [path for word in self.command for path in _executables(word)]
        if "ziglang" in self.command:  # as in `python -m ziglang cc`
            paths += _packaged_zig()
        variables = [os.environ.get(name) for name in _SEARCH_VARIABLES]
        return [self.command, sample(paths), self.user_flags, variables]


def install_advice(*, debian: str, fedora: str, alpine: str) -> str:
    if sys.platform == "darwin":
        return "run `xcode-select --install`"
    if _IS_WINDOWS:
        return "put MinGW-w64 on the PATH"
    return (
        f"run `apt install {debian}` on Debian or Ubuntu, `dnf install {fedora}` on Fedora, "
        f"or `apk add {alpine}` on Alpine"
    )


def _choose_command() -> list[str]:
    """The best of the installed compilers."""
    for name in ("cc", "gcc", "clang"):
        if (paths := _executables(name)) and not _is_apple_stub(paths[0]):
            return [name]
    if paths := _packaged_zig() or _executables("zig"):
        return [paths[0], "cc"]
    if _executables("tcc"):
        return ["tcc"]
    raise NoCompilerError(f"no C compiler was found\n{_compiler_advice()}")


def _named_command(cc: str) -> list[str]:
    # A path with spaces in it is taken whole, so that it needs no quotes.
    command = [cc] if cc and _executables(cc) else _split("CC", cc)
    if command and not _executables(command[0]):
        fault = f"the C compiler `{command[0]}`, which CC names, was not found"
        raise BuildError(f"{fault}\n{_compiler_advice()}")
    return command


def _compiler_advice() -> str:
    advice = install_advice(debian="gcc libc6-dev", fedora="gcc", alpine="build-base")
    return (
        f"  help: install gcc or clang: {advice}\n"
        "  help: or run `pip install ziglang`, which brings a C compiler of its own\n"
        "  help: CC chooses the compiler, and `simplc --interpret` needs none"
    )


def _packaged_zig() -> list[str]:
    """The program in the package `ziglang`. Its own launcher would start Python for each run."""
    folders = [folder for folder in sys.path if isinstance(folder, str) and os.path.isabs(folder)]
    return _executables("zig", [os.path.join(folder, "ziglang") for folder in folders])[:1]


def _is_apple_stub(path: str) -> bool:
    if sys.platform != "darwin" or os.path.dirname(path) != "/usr/bin":
        return False
    places = [*_APPLE_TOOLS, os.environ.get("DEVELOPER_DIR", "")]
    return not any(os.access(place, os.F_OK) for place in places)


def _split(variable: str, text: str) -> list[str]:
    """The variable's words, with quotes read as a shell reads them. Nothing is expanded."""
    if not any(char in text for char in "\"'\\"):
        return text.split()
    import shlex

    words = shlex.shlex(text, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if _IS_WINDOWS:
        words.escape, words.quotes = "", '"'  # the others are common in paths
    try:
        return list(words)
    except ValueError as fault:
        if is_interruption(fault):
            raise
        raise BuildError(f"cannot read {variable}: {str(fault).lower()}") from None


def _executables(word: str, folders: list[str] | None = None) -> list[str]:
    """Every program that `word` could mean. A launcher of the same name runs a later one."""
    if _IS_WINDOWS and not word.lower().endswith(".exe"):
        word += ".exe"
    if os.path.dirname(word):
        folders = [""]
    elif folders is None:
        folders = os.environ.get("PATH", os.defpath).split(os.pathsep)
        if _IS_WINDOWS:
            folders = [folder.strip('"') for folder in folders if folder]
    return list(filter(_is_executable, [os.path.join(folder, word) for folder in folders]))


def _is_executable(path: str) -> bool:
    if os.access(path, os.X_OK):
        with ignoring(OSError):
            return stat.S_ISREG(os.stat(path).st_mode)
    return False
