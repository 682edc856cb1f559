"""Builds a plain shared library for this machine, which the runtime opens as it does an extension.

It is for the command's own runs. Python's headers and cffi's wrapper would double the build's time.
"""

from simplc.backends.c import CSource
from simplc.native.c_compiler import open_compiler
from simplc.native.toolchain import Toolchain

_OUTPUT = "library.so"


def build(code: CSource, toolchain: Toolchain) -> bytes:
    arguments = ["-fPIC", "-shared"]
    with open_compiler(toolchain) as compiler:
        arguments += compiler.native_flags()
        source = compiler.write("library.c", code.text)
        compiler.compile([*arguments, source, "-o", compiler.path(_OUTPUT), *code.libraries])
        return compiler.read(_OUTPUT)
