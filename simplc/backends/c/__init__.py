"""Prints a transformed program as one self-contained C11 file."""

from simplc.backends.c.executable import emit_executable
from simplc.backends.c.extension import CDEF, emit_extension, emit_library
from simplc.backends.c.unit import CSource

__all__ = ["CDEF", "CSource", "emit_executable", "emit_extension", "emit_library"]
