"""Builds the runtime extension, and ships the headers that the emitter pastes into programs."""

from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_py import build_py

CSRC = Path("csrc")


class BuildWithHeaders(build_py):
    def run(self) -> None:
        super().run()
        if self.editable_mode:
            return  # the emitter finds csrc/ beside the package
        folder = Path(self.build_lib, "simplc", "csrc")
        folder.mkdir(parents=True, exist_ok=True)
        for header in CSRC.glob("*.h"):
            self.copy_file(str(header), str(folder / header.name))


runtime = Extension(
    "simplc._runtime",
    sources=sorted(path.as_posix() for path in CSRC.glob("runtime/*.c")),
    depends=sorted(path.as_posix() for path in CSRC.rglob("*.h")),
    extra_compile_args=["-std=gnu11", "-O3", "-fvisibility=hidden", "-fno-strict-aliasing"],
    extra_link_args=["-pthread"],
)

setup(ext_modules=[runtime], cmdclass={"build_py": BuildWithHeaders})
