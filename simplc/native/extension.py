"""Builds a cffi API-mode extension.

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

_OUTPUT = "extension.so"


def build(code: CSource, toolchain: Toolchain, module: str, *, native: bool) -> bytes:
    """With `native`, it may use every instruction that this processor has."""
    arguments = [*flags.EXTENSION, "-shared", *[f"-I{folder}" for folder in _header_folders()]]
    with open_compiler(toolchain) as compiler:
        if native:
            arguments += compiler.native_flags()
        if compiler.defines("__APPLE__"):
            arguments += ["-undefined", "dynamic_lookup"]
        source = compiler.write("extension.c", _wrap(code, module))
        compiler.compile([*arguments, source, "-o", compiler.path(_OUTPUT), *code.libraries])
        return compiler.read(_OUTPUT)


def _wrap(code: CSource, module: str) -> str:
    import cffi

    ffi = cffi.FFI()
    ffi.cdef(CDEF)
    ffi.set_source(module, code.text, compiler_verbose=False)
    text = io.StringIO()
    ffi.emit_c_code(text)  # type: ignore[arg-type]  # its stub knows only of paths
    return text.getvalue()


def has_headers() -> bool:
    return any(
        os.access(os.path.join(folder, "Python.h"), os.F_OK) for folder in _include_folders()
    )


def _include_folders() -> list[str]:
    return list(dict.fromkeys(map(sysconfig.get_path, ["include", "platinclude"])))


def _header_folders() -> list[str]:
    folders = _include_folders()
    if not has_headers():
        python = f"python{sys.version_info.major}.{sys.version_info.minor}"
        advice = install_advice(
            debian=f"{python}-dev", fedora="python3-devel", alpine="python3-dev"
        )
        raise BuildError(
            f"Python's headers are missing: there is no Python.h in {folders[0]}\n"
            f"  help: to install them, {advice}\n"
            "  help: only `simplc --ext` needs them"
        )
    return folders
