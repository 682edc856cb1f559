from collections.abc import Callable
from inspect import Signature
from types import ModuleType
from typing import Any, final

# What the runtime and built extensions import from C. PyInstaller finds it only here.
import _cffi_backend  # type: ignore[import-untyped, unused-ignore]  # noqa: F401

import simplc.embed.arrays
import simplc.embed.introspection
import simplc.embed.ufuncs  # noqa: F401

INTERFACE_VERSION: int

@final
class NoNumpyError(ImportError, AttributeError): ...  # type: ignore[misc]

@final
class Function:
    __name__: str
    __qualname__: str
    __signature__: Signature
    _source_name: str
    _parameters: tuple[tuple[str, str], ...]
    _results: tuple[str, ...]
    _refusal: str | None
    _as_tuple: bool
    _by_name: bool
    _prints: bool
    def __call__(self, /, *args: Any, **named: Any) -> Any: ...
    def map(
        self, /, *args: Any, out: Any = None, threads: int | None = None, **named: Any
    ) -> Any: ...
    @property
    def ufunc(self) -> Any: ...
    def _bind(self, /, *args: Any, **named: Any) -> tuple[Any, ...]: ...
    def _pack(self, index: int, items: tuple[Any, ...], /) -> bytes: ...
    def _map(
        self, buffers: tuple[memoryview, ...], labels: tuple[object, ...], threads: int, /
    ) -> None: ...
    def _make_ufunc(
        self,
        table: object,
        classes: tuple[type, ...],
        order: bytes,
        numbers: bytes,
        name: bytes,
        doc: bytes,
        /,
    ) -> Any: ...

def open_library(path: str, /) -> object: ...
def bind(
    library: object, source_name: str, timeout: float | None, owner: Callable[[], object] | None, /
) -> tuple[dict[str, Function], Function | None]: ...
def adopt(module: ModuleType, source_name: str, /) -> None: ...
def import_function(module_name: str, name: str, /) -> Function: ...
def default_threads(processors: int, /) -> int: ...
def function_of(ufunc: object, /) -> Function | None: ...
