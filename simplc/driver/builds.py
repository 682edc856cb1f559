"""A compilation's last stages: transforms, C, and the C compiler. A build raises BuildError."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simplc import transforms
from simplc.backends import c
from simplc.base.records import replace
from simplc.ir.nodes import Program
from simplc.native import executable, extension
from simplc.native.toolchain import Toolchain

if TYPE_CHECKING:
    from simplc.driver.compilation import Compilation

_CACHED_MODULE = "_simplc_program"  # never imported, so all can have this name


def c_text(compilation: Compilation) -> str:
    """One self-contained file, which has a `main` if the program can be run."""
    if compilation.ir.entry:
        return _c_of_executable(compilation).text
    return c.emit_library(_for_library(compilation)).text


def build_executable(compilation: Compilation, toolchain: Toolchain, on_alarm: str = "") -> bytes:
    """`on_alarm` is what SIGALRM makes it say."""
    return executable.build(_c_of_executable(compilation, on_alarm), toolchain)


def build_extension(compilation: Compilation, toolchain: Toolchain, module: str) -> bytes:
    """For any machine like this one. `import module` fills it with functions."""
    program, name = _for_library(compilation), compilation.source.name
    code = c.emit_extension(program, module, name, importable=True)
    return extension.build(code, toolchain, module, native=False)


def build_library(compilation: Compilation, toolchain: Toolchain) -> bytes:
    """Code for this machine alone, which the runtime opens."""
    program = _for_library(compilation)
    if compilation.entry_only or program.machine_code or not extension.has_headers():
        return extension.build_plain(c.emit_library(program), toolchain)
    code = c.emit_extension(program, _CACHED_MODULE)
    return extension.build(code, toolchain, _CACHED_MODULE, native=True)


def _c_of_executable(compilation: Compilation, on_alarm: str = "") -> c.CSource:
    program = replace(compilation.optimised, exports={})
    program = transforms.transformed(program, transforms.FOR_EXECUTABLE)
    return c.emit_executable(program, compilation.source.name, on_alarm)


def _for_library(compilation: Compilation) -> Program:
    return transforms.transformed(compilation.optimised, transforms.FOR_LIBRARY)
