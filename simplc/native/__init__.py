"""From C text to native code: the C compiler, the two kinds of build, and the cache.

A cached load imports `toolchain`, `key` and `cache`, so those import nothing that is slow to load.
"""

import os

EXECUTABLE_SUFFIX = ".exe" if os.name == "nt" else ""
DRAFT_PREFIX = ".simplc-draft-"
"""Starts the name of a file that is still being written."""


class BuildError(Exception):
    """A correct program could not be built: the C compiler is missing, say, or the disk is full."""

    __module__ = "simplc"


class NoCompilerError(BuildError):
    """CC is not set and no C compiler is installed, so a program can only be interpreted."""
