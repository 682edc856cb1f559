"""The module that stored pickles of diagnostics name. The classes are in `base/diagnostics.py`."""

from simplc.base.diagnostics import CompileError, Diagnostic

__all__ = ["CompileError", "Diagnostic"]
