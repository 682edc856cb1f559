"""An optimising compiler from SimpLang, LOOP and SimpL to C, executables and Python extensions.

>>> import simplc
>>> program = simplc.loads("let square x = x * x end")
>>> program.square(12)
144
"""

from simplc.base.diagnostics import CompileError, Diagnostic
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

__version__ = "0.2.0"


def load_ipython_extension(shell: object) -> None:
    """Add the cell magic `%%simplc`. IPython calls this for `%load_ext simplc`."""
    from importlib import import_module  # PyInstaller would follow an `import` into IPython

    import_module("simplc.notebook.magic").register(shell)
