"""Builds a cffi API-mode extension, or a plain shared library that the runtime opens as one.

cffi writes the C and we call the compiler, since `ffi.compile()` takes several times as long and
changes the process's directory.
"""

import io
import os
import sys
import sysconfig

from simplc.backends.c import CDEF, CSource, flags
from simplc.native import BuildError
from simplc.native.c_compiler import open_compiler
from simplc.native.toolchain import Toolchain, install_advice


def build(code: CSource, toolchain: Toolchain, module: str, *, native: bool) -> bytes:
    """With `native`, it may use every instruction that this processor has."""
    arguments = [*flags.EXTENSION, "-shared", *[f"-I{folder}" for folder in _header_folders()]]
    with open_compiler(toolchain) as compiler:
        if native:
            arguments += compiler.native_flags()
        if compiler.defines("__APPLE__"):
            arguments += ["-undefined", "dynamic_lookup"]
        source = compiler.write("extension.c", _wrap(code, module))
        return compiler.link([*arguments, source], "extension.so", code.libraries)


def build_plain(code: CSource, toolchain: Toolchain) -> bytes:
    """For this machine. Python's headers and cffi's wrapper would double the build's time."""
    with open_compiler(toolchain) as compiler:
        arguments = ["-fPIC", "-shared", *compiler.native_flags()]
        source = compiler.write("library.c", code.text)
        return compiler.link([*arguments, source], "library.so", code.libraries)


def _wrap(code: CSource, module: str) -> str:
    import cffi

    ffi = cffi.FFI()
    ffi.cdef(CDEF)
    ffi.set_source(module, code.text, compiler_verbose=False)
    text = io.StringIO()
    ffi.emit_c_code(text)  # type: ignore[arg-type]  # its stub knows only of paths
    return text.getvalue()


def has_headers() -> bool:
    paths = [os.path.join(folder, "Python.h") for folder in _include_folders()]
    return any(os.access(path, os.F_OK) for path in paths)


def _include_folders() -> list[str]:
    return list(dict.fromkeys(map(sysconfig.get_path, ["include", "platinclude"])))


def _header_folders() -> list[str]:
    folders = _include_folders()
    if not has_headers():
        package = f"python{sys.version_info.major}.{sys.version_info.minor}-dev"
        advice = install_advice(debian=package, fedora="python3-devel", alpine="python3-dev")
        raise BuildError(
            f"Python's headers are missing: there is no Python.h in {folders[0]}\n"
            f"  help: to install them, {advice}\n"
            "  help: only `simplc --ext` needs them"
        )
    return folders
