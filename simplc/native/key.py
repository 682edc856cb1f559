"""The cache's key: everything on which a built extension depends."""

import os
import sys
from _imp import extension_suffixes

from simplc.native.fingerprints import CodeTree, digest, sample
from simplc.native.interruptions import ignoring
from simplc.native.toolchain import Toolchain

_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_CPU_FIELDS = (b"vendor_id", b"cpu family", b"model", b"flags")


def environment(toolchain: Toolchain) -> list[object]:
    """All that is not the program or its options."""
    python = [sys.hexversion, sys.implementation.name, extension_suffixes()[0]]
    # The flags may ask for this very processor, even where we cannot tell which that is.
    is_native = any("=native" in word for word in [*toolchain.command, *toolchain.user_flags])
    machine = PROCESSOR or (_host_name() if is_native else "")
    application = sample([sys.executable]) if hasattr(sys, "frozen") else []  # it holds our code
    return [[OWN_CODE.outline, application], python, toolchain.identity(), machine]


def make_key(*parts: object) -> str:
    return digest(ascii(parts).encode()).hex()


def _host_name() -> str:
    if sys.platform == "win32":
        return os.environ.get("COMPUTERNAME", "")
    return os.uname().nodename


def _own_folders() -> list[str]:
    if os.access(os.path.join(_PACKAGE, "csrc"), os.F_OK):
        return [_PACKAGE]
    return [_PACKAGE, os.path.join(os.path.dirname(_PACKAGE), "csrc")]  # as in a checkout


def _processor() -> str:
    with ignoring(OSError), open("/proc/cpuinfo", "rb") as file:
        first = file.read(8192).partition(b"\n\n")[0]
        lines = [line for line in first.splitlines() if line.startswith(_CPU_FIELDS)]
        if any(line.startswith(b"flags") for line in lines):  # only x86 has these
            return make_key(lines)
    return ""


TOOLS = ("cli", "formatting", "generation", "highlighting", "lsp", "marking", "notebook")

OWN_CODE = CodeTree(_own_folders(), leaving_out=(*TOOLS, "layout", "python", "runtime"))
"""simplc's modules, runtime and headers. The key has their outline, and the cache checks the rest.

The tools, the layouts and the interpreters have no part in what is built, and the built runtime
stands for its sources.
Taken once: a process that outlives an upgrade must not file old code under the new code's key.
"""

PROCESSOR = _processor()
"""Identifies the processor's instruction set, or is "" if that is not known."""
