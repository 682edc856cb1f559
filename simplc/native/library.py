"""Builds a plain shared library for this machine, which the runtime opens as it does an extension.

It is for the command's own runs. Python's headers and cffi's wrapper would double the build's time.
"""

from simplc.emit import CSource, flags
from simplc.native.key import PROCESSOR
from simplc.native.toolchain import Toolchain
from simplc.native.workshop import open_workshop

_OUTPUT = "library.so"


def build(code: CSource, toolchain: Toolchain) -> bytes:
    arguments = ["-fPIC", "-shared"]
    with open_workshop(toolchain) as workshop:
        if PROCESSOR and workshop.defines("__GNUC__") and not workshop.chooses_cpu:
            arguments += flags.NATIVE
        source = workshop.write("library.c", code.text)
        workshop.compile([*arguments, source, "-o", workshop.path(_OUTPUT), *code.libraries])
        return workshop.read(_OUTPUT)
