"""From C text to native code: the C compiler, the two kinds of build, and the cache.

A cached load imports `toolchain`, `key` and `cache`, so those import nothing that is slow to load.
"""

import os

from simplc.base.diagnostics import BuildError

__all__ = ["DRAFT_PREFIX", "EXECUTABLE_SUFFIX", "BuildError", "NoCompilerError"]

EXECUTABLE_SUFFIX = ".exe" if os.name == "nt" else ""
DRAFT_PREFIX = ".simplc-draft-"
"""Starts the name of a file that is still being written."""


class NoCompilerError(BuildError):
    """CC is not set and no C compiler is installed, so a program can only be interpreted."""
