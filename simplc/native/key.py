"""The cache's key: everything on which a built extension depends."""

import os
import sys
from _blake2 import blake2b  # as in hashlib, which would first load OpenSSL
from _imp import extension_suffixes

from simplc.native.toolchain import Toolchain, stamp

DIGEST_BYTES = 16

_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
_CODE_SUFFIXES = (".py", ".pyc", ".h", ".c", ".so")
_CPU_FIELDS = (b"vendor_id", b"cpu family", b"model", b"flags")


def digest(data: bytes) -> bytes:
    return blake2b(data, digest_size=DIGEST_BYTES).digest()


def environment(toolchain: Toolchain) -> list[object]:
    """All that is not the program or its options."""
    import _cffi_backend

    python = [sys.hexversion, sys.implementation.name, extension_suffixes()[0]]
    # The flags may ask for this very processor, even where we cannot tell which that is.
    is_native = any("native" in word for word in [*toolchain.command, *toolchain.user_flags])
    machine = PROCESSOR or (os.uname().nodename if is_native else "")
    return [_OWN_CODE, _cffi_backend.__version__, python, toolchain.identity(), machine]


def make_key(*parts: object) -> str:
    return digest(ascii(parts).encode()).hex()


def _stamps(folder: str) -> list[object]:
    found: list[object] = []
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.name.endswith(_CODE_SUFFIXES):
            found += [entry.name, stamp(entry.path)]
        elif entry.name != "__pycache__" and entry.is_dir():
            found += [entry.name, _stamps(entry.path)]
    return found


def _own_code() -> str:
    """Stands for simplc's modules, runtime and headers. Reading them all would take too long."""
    folders = [_PACKAGE]
    if not os.path.isdir(os.path.join(_PACKAGE, "csrc")):  # in a checkout they lie beside it
        folders.append(os.path.join(os.path.dirname(_PACKAGE), "csrc"))
    return make_key([_stamps(folder) for folder in folders])


def _processor() -> str:
    try:
        with open("/proc/cpuinfo", "rb") as file:
            first = file.read(8192).partition(b"\n\n")[0]
    except OSError:
        return ""
    lines = [line for line in first.splitlines() if line.startswith(_CPU_FIELDS)]
    is_x86 = any(line.startswith(b"flags") for line in lines)
    return make_key(lines) if is_x86 else ""


# Taken once: a process that outlives an upgrade must not file old code under the new code's key.
_OWN_CODE = _own_code()

PROCESSOR = _processor()
"""Identifies the processor's instruction set, or is "" if that is not known."""
