"""The opt-in hook that lets `import prog` find `prog.sl`."""

from __future__ import annotations

import os
import stat
import sys

from simplc.embed.program import attributes, load
from simplc.languages import LANGUAGES
from simplc.native.interruptions import ignoring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType


def install_import_hook() -> None:
    """Let `import prog` load `prog.sl`, or a file of another language, also inside packages.

    The module's attributes are the program's functions. A Python module of the same name wins,
    wherever it is on the path. Installing the hook again changes nothing.
    """
    if _IMPORTER not in sys.meta_path:
        sys.meta_path.append(_IMPORTER)


def _is_file(path: str) -> bool:
    with ignoring(OSError, ValueError):
        return stat.S_ISREG(os.stat(path).st_mode)
    return False


class _Importer:
    """Both the finder and the loader."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        from importlib.util import spec_from_file_location

        stem = fullname.rpartition(".")[2]
        suffixes = [language.suffix for language in LANGUAGES.values()]
        names = [stem + suffix for suffix in [*suffixes, *map(str.upper, suffixes)]]
        for folder in sys.path if path is None else path:
            for name in names if isinstance(folder, str) else []:
                if _is_file(file := os.path.join(folder, name)):
                    return spec_from_file_location(fullname, os.path.abspath(file), loader=self)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes an ordinary module."""

    def exec_module(self, module: ModuleType) -> None:
        program = load(str(module.__file__))
        functions = attributes({name: program[name] for name in program})
        for stale in getattr(module, "__all__", []):  # from before a reload
            vars(module).pop(stale, None)
        vars(module).update(functions, __all__=list(functions))


_IMPORTER = _Importer()
