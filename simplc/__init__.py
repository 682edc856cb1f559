"""An optimising compiler from SimpLang, LOOP and SimpL to C, executables and Python extensions.

>>> import simplc
>>> program = simplc.loads("let square x = x * x end")
>>> program.square(12)
144
"""

from simplc.diagnostics import CompileError, Diagnostic
from simplc.embed.importing import install_import_hook
from simplc.embed.program import Program, load, loads
from simplc.native import BuildError

__all__ = [
    "BuildError",
    "CompileError",
    "Diagnostic",
    "Program",
    "__version__",
    "install_import_hook",
    "load",
    "loads",
]

__version__ = "0.1.0"
