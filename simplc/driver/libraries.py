"""Gets a program's compiled code into the process: from the cache, or else by building it.

Finding it imports neither the compiler nor cffi's parser.
"""

from __future__ import annotations

import sys

from simplc.base.diagnostics import Diagnostic
from simplc.native import BuildError, cache
from simplc.native.forking import import_safely, named_lock, without_forks
from simplc.native.interruptions import ignoring, is_interruption
from simplc.native.key import environment, make_key
from simplc.native.toolchain import Toolchain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from simplc._runtime import Function
    from simplc.driver.compilation import Compilation


class _SettingError(BuildError, ValueError):
    pass


class Library:
    """Its code stays in memory for as long as it does, or any function that was bound from it."""

    def __init__(self, code: object, warnings: list[Diagnostic]) -> None:
        self._code = code
        self.warnings = warnings

    def bind(
        self, name: str, timeout: float | None, owner: Callable[[], object] | None
    ) -> tuple[dict[str, Function], Function | None]:
        """The functions and the entry. Their errors give `name`, and they pickle with `owner()`."""
        from simplc._runtime import bind

        try:
            return bind(self._code, name, timeout, owner)
        except ValueError as error:
            if is_interruption(error):
                raise
            raise _SettingError(str(error)) from None


def find(compilation: Compilation) -> Library | None:
    with ignoring(BuildError):  # to be reported by `build`, after any errors in the program
        return without_forks(lambda: _find(compilation)) if has_runtime() else None
    return None


def build(compilation: Compilation) -> Library:
    """Raises CompileError or BuildError."""
    with named_lock(make_key(compilation.identity())):  # so that threads build a program only once
        return find(compilation) or without_forks(lambda: _build(compilation))


def _key(compilation: Compilation, toolchain: Toolchain) -> str:
    return make_key(compilation.identity(), environment(toolchain))


def has_runtime() -> bool:
    """Whether `simplc._runtime` was built, and has what it needs."""
    with ignoring(ImportError):
        import_safely("simplc._runtime")
        import_safely("_cffi_backend")
        return True
    return False


def why_no_runtime() -> str:
    if sys.platform == "win32":
        return (
            "simplc's runtime extension does not work on Windows\n"
            "  help: a plain run and --exe compile the program without it"
        )
    return (
        "simplc's runtime extension is not installed\n"
        "  help: install a C compiler and Python's headers, and then simplc again\n"
        "  help: in a clone, run scripts/setup.sh"
    )


def _find(compilation: Compilation) -> Library | None:
    runtime = import_safely("simplc._runtime")
    for path, packed in cache.find(_key(compilation, Toolchain())):
        library = runtime.open_library(path)
        if not isinstance(library, str):
            return Library(
                library, [_unpack(warning, compilation.source.name) for warning in packed]
            )
    return None


def _build(compilation: Compilation) -> Library:
    from simplc.driver.builds import build_library

    runtime, toolchain = import_safely("simplc._runtime"), Toolchain()
    key = _key(compilation, toolchain)
    built = build_library(compilation, toolchain)
    warnings = [*compilation.warnings, *compilation.optimiser_warnings]
    fault = "there is no folder to write it to"
    for path in cache.store(key, built, [_pack(warning) for warning in warnings]):
        library = runtime.open_library(path)
        if not isinstance(library, str):
            return Library(library, warnings)
        fault = library
    raise BuildError(
        f"the program was built, but cannot be loaded: {fault}\n"
        "  help: SIMPLC_CACHE_DIR must have room and allow running code, "
        "and CC must build for this Python"
    )


def _pack(warning: Diagnostic) -> dict[str, Any]:
    """Without the file's name, since copies of a program share an entry."""
    return {**vars(warning), "file": "", "notes": [_pack(note) for note in warning.notes]}


def _unpack(packed: dict[str, Any], file: str) -> Diagnostic:
    notes = tuple(_unpack(note, file) for note in packed["notes"])
    return Diagnostic(**{**packed, "file": file, "notes": notes})
