"""Gets a recipe's extension into the process: from the cache if it can, or else by building it.

Finding one imports neither the compiler nor cffi's parser.
"""

from __future__ import annotations

import _imp
import sys

from simplc.diagnostics import Diagnostic
from simplc.native import BuildError, cache
from simplc.native.forking import turn, without_forks
from simplc.native.key import environment, make_key
from simplc.native.toolchain import Toolchain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

    from simplc._runtime import Function
    from simplc.recipe import Recipe

_MODULE = "_simplc_program"  # all have this name; Python tells them apart by their paths

_imported: dict[str, ModuleType] = {}  # by path; Python never unloads an extension


class Extension:
    def __init__(self, module: ModuleType, warnings: list[Diagnostic]) -> None:
        from simplc import _runtime  # only now, since a checkout interprets without building it

        self._bind = _runtime.bind
        self._module = module
        self.warnings = warnings

    def bind(
        self, name: str, timeout: float | None, owner: object
    ) -> tuple[dict[str, Function], Function | None]:
        """The functions and the entry. Their errors give `name`, and they pickle with `owner`."""
        return self._bind(self._module, name, timeout, owner)


def find(recipe: Recipe) -> Extension | None:
    try:
        toolchain = Toolchain()
    except BuildError:
        return None  # to be reported by `build`, after any errors in the program
    return without_forks(lambda: _find(recipe, _key(recipe, toolchain)))


def build(recipe: Recipe) -> Extension:
    """Raises CompileError or BuildError."""
    with turn(make_key(recipe.identity())):  # so that threads build a program only once
        return find(recipe) or without_forks(lambda: _build(recipe))


def _key(recipe: Recipe, toolchain: Toolchain) -> str:
    return make_key(recipe.identity(), environment(toolchain))


def _find(recipe: Recipe, key: str) -> Extension | None:
    for path, packed in cache.find(key):
        try:
            module = _import(path)
        except ImportError:
            continue
        return Extension(module, [_unpack(warning, recipe.source.name) for warning in packed])
    return None


def _build(recipe: Recipe) -> Extension:
    from simplc import pipeline

    translation = pipeline.translate(recipe)
    toolchain = Toolchain()
    key = _key(recipe, toolchain)
    library = pipeline.build_cached_extension(translation, toolchain, _MODULE)
    fault: object = "there is no folder to write it to"
    for path in cache.store(key, library, [_pack(warning) for warning in translation.warnings]):
        try:
            module = _import(path)
        except ImportError as error:
            fault = error
        else:
            return Extension(module, translation.warnings)
    raise BuildError(
        f"the program was built, but cannot be loaded: {fault}\n"
        "  help: SIMPLC_CACHE_DIR must have room and allow running code, "
        "and CC must build for this Python"
    )


class _Spec:
    """As much of a module spec as `_imp` reads."""

    def __init__(self, origin: str) -> None:
        self.name = _MODULE
        self.origin = origin


def _import(path: str) -> ModuleType:
    if path not in _imported:
        try:
            _imported[path] = _imp.create_dynamic(_Spec(path))  # type: ignore[arg-type]
        finally:
            sys.modules.pop(_MODULE, None)
    return _imported[path]


def _pack(warning: Diagnostic) -> dict[str, Any]:
    """Without the file's name, since copies of a program share an entry."""
    return {**vars(warning), "file": "", "notes": [_pack(note) for note in warning.notes]}


def _unpack(packed: dict[str, Any], file: str) -> Diagnostic:
    notes = tuple(_unpack(note, file) for note in packed["notes"])
    return Diagnostic(**{**packed, "file": file, "notes": notes})
