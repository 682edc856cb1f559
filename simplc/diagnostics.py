"""The module by which pickles name the classes of `base/diagnostics.py`."""

from simplc.base.diagnostics import CompileError, Diagnostic

__all__ = ["CompileError", "Diagnostic"]
