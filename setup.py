"""Builds the runtime extension, and ships the emitter's headers and the runner's suites.

Where the runtime cannot be built, simplc installs without it, and `load` interprets.
"""

import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterable
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

CSRC = Path("csrc")
ZIG_MACHINES = ("x86_64", "aarch64", "arm64")  # for which the package `ziglang` has wheels


class BuildWithData(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return  # they are found beside the package
        self._ship(CSRC.glob("*.h"), "simplc")
        cases = [*Path("tests").glob("*/*.tests"), *Path("tests").glob("*/*.out")]
        for folder in {Path("examples"), *(case.parent for case in cases)}:
            self._ship(folder.glob("*.*"), "simplc/marking/shipped")

    def _ship(self, files: Iterable[Path], home: str) -> None:
        for file in files:
            copy = Path(self.build_lib, home, file)
            copy.parent.mkdir(parents=True, exist_ok=True)
            self.copy_file(str(file), str(copy))


class BuildRuntime(build_ext):
    """Tells a missing tool, which is no error, from a fault in the runtime, which is."""

    def run(self) -> None:
        if compiler := find_compiler():
            os.environ["CC"] = shlex.join(compiler)
            super().run()
        else:
            self.warn("no C compiler finds Python's headers, so `simplc.load` can only interpret")
            self.extensions = []


def build_requirements() -> list[str]:
    """Asks for zig if nothing else can build the runtime.

    An isolated build cannot see the environment that it is for, nor the extras that were chosen.
    """
    has_headers = Path(sysconfig.get_path("include"), "Python.h").exists()
    has_wheel = sys.platform in ("linux", "darwin") and platform.machine() in ZIG_MACHINES
    if has_headers and has_wheel and not os.environ.get("CC") and not find_compiler():
        return ["ziglang>=0.14"]
    return []


def find_compiler() -> list[str] | None:
    """The one that CC names, or else Python's own, the system's, or zig."""
    if os.environ.get("CC"):
        candidates = [shlex.split(os.environ["CC"])]
    else:
        pythons_own = shlex.split(sysconfig.get_config_var("CC") or "cc")
        candidates = [pythons_own, ["cc"], ["gcc"], ["clang"]]
        # pip takes the environment that it installs into off the path, but it is still `platlib`.
        folders = [*sys.path, sysconfig.get_path("platlib")]
        zigs = [*(str(Path(folder, "ziglang", "zig")) for folder in folders), "zig"]
        candidates += [[zig, "cc", "-mcpu=baseline"] for zig in zigs]
    return next(filter(finds_python_headers, candidates), None)


def finds_python_headers(compiler: list[str]) -> bool:
    if not shutil.which(compiler[0]):
        return False
    folders = [f"-I{sysconfig.get_path(name)}" for name in ("include", "platinclude")]
    flags = shlex.split(" ".join(os.environ.get(name, "") for name in ("CFLAGS", "CPPFLAGS")))
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "probe.c")
        source.write_text("#include <Python.h>\n")
        command = [*compiler, *flags, *folders, "-E", str(source)]
        return subprocess.run(command, stdout=subprocess.DEVNULL).returncode == 0


runtime = Extension(
    "simplc._runtime",
    sources=sorted(path.as_posix() for path in CSRC.glob("runtime/*.c")),
    depends=sorted(path.as_posix() for path in CSRC.rglob("*.h")),
    extra_compile_args=["-std=gnu11", "-O3", "-fvisibility=hidden", "-fno-strict-aliasing"],
    extra_link_args=["-pthread"],
)

with tempfile.TemporaryDirectory() as zig_cache:  # zig fails if it cannot write to the user's home
    os.environ["ZIG_GLOBAL_CACHE_DIR"] = zig_cache
    setup(
        ext_modules=[] if sys.platform == "win32" else [runtime],  # it needs POSIX
        cmdclass={"build_py": BuildWithData, "build_ext": BuildRuntime},
        setup_requires=build_requirements(),
    )
