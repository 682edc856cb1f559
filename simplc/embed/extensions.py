"""Gets a recipe's extension into the process: from the cache if it can, or else by building it.

Finding one imports neither the compiler nor cffi's parser.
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
    from types import ModuleType
    from typing import Any

    from simplc._runtime import Function
    from simplc.recipe import Recipe

_MODULE = "_simplc_program"  # never imported, so all can have this name


class _NoRuntimeError(BuildError, ImportError):
    pass


class _SettingError(BuildError, ValueError):
    pass


class Extension:
    """Its code stays in memory for as long as it does, or any function that was bound from it."""

    def __init__(self, library: object, warnings: list[Diagnostic]) -> None:
        self._library = library
        self.warnings = warnings

    def bind(
        self, name: str, timeout: float | None, owner: Callable[[], object] | None
    ) -> tuple[dict[str, Function], Function | None]:
        """The functions and the entry. Their errors give `name`, and they pickle with `owner()`."""
        from simplc._runtime import bind

        try:
            return bind(self._library, name, timeout, owner)
        except ValueError as error:
            if is_interruption(error):
                raise
            raise _SettingError(str(error)) from None


def find(recipe: Recipe) -> Extension | None:
    with ignoring(BuildError):  # to be reported by `build`, after any errors in the program
        return without_forks(lambda: _find(recipe))
    return None


def build(recipe: Recipe) -> Extension:
    """Raises CompileError or BuildError."""
    with named_lock(make_key(recipe.identity())):  # so that threads build a program only once
        return find(recipe) or without_forks(lambda: _build(recipe))


def _key(recipe: Recipe, toolchain: Toolchain) -> str:
    return make_key(recipe.identity(), environment(toolchain))


def _runtime() -> ModuleType:
    """Imported only now, since all else works where it was not built."""
    with ignoring(ModuleNotFoundError):
        return import_safely("simplc._runtime")
    if sys.platform == "win32":
        cause, remedy = (
            "which does not work on Windows",
            "run such an executable through `subprocess`",
        )
    else:
        cause = "which was not built when simplc was installed"
        remedy = (
            "install a C compiler and Python's headers, and then simplc again\n"
            "  help: in a clone, run scripts/setup.sh"
        )
    raise _NoRuntimeError(
        f"loading a program into Python needs simplc's runtime extension, {cause}\n"
        f"  help: `simplc FILE` and `simplc FILE --exe` work without it\n  help: {remedy}"
    )


def _find(recipe: Recipe) -> Extension | None:
    runtime = _runtime()
    for path, packed in cache.find(_key(recipe, Toolchain())):
        library = runtime.open_library(path)
        if not isinstance(library, str):
            return Extension(library, [_unpack(warning, recipe.source.name) for warning in packed])
    return None


def _build(recipe: Recipe) -> Extension:
    try:
        from simplc.pipeline import build_cached_extension, translate
    except ModuleNotFoundError as error:
        if error.name != "simplc.pipeline" or not hasattr(sys, "frozen"):
            raise
        raise BuildError(
            "a frozen application cannot compile programs\n"
            "  help: build an extension with `simplc FILE --ext`, and import that"
        ) from None

    translation = translate(recipe)
    runtime, toolchain = _runtime(), Toolchain()
    key = _key(recipe, toolchain)
    built = build_cached_extension(translation, toolchain, _MODULE)
    fault = "there is no folder to write it to"
    for path in cache.store(key, built, [_pack(warning) for warning in translation.warnings]):
        library = runtime.open_library(path)
        if not isinstance(library, str):
            return Extension(library, translation.warnings)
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
