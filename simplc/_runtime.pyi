from inspect import Signature
from types import ModuleType
from typing import Any, final

INTERFACE_VERSION: int

@final
class Function:
    __name__: str
    __qualname__: str
    __signature__: Signature
    _parameters: tuple[tuple[str, str], ...]
    _results: tuple[str, ...]
    _as_tuple: bool
    _by_name: bool
    _prints: bool
    def __call__(self, /, *args: Any, **named: Any) -> Any: ...
    def map(
        self, /, *args: Any, out: Any = None, threads: int | None = None, **named: Any
    ) -> Any: ...
    def _bind(self, /, *args: Any, **named: Any) -> tuple[Any, ...]: ...
    def _pack(self, index: int, items: tuple[Any, ...], /) -> bytes: ...
    def _map(
        self, buffers: tuple[memoryview, ...], labels: tuple[object, ...], threads: int, /
    ) -> None: ...

def bind(
    module: ModuleType, source_name: str, timeout: float | None, owner: object, /
) -> tuple[dict[str, Function], Function | None]: ...
def adopt(module: ModuleType, source_name: str, /) -> None: ...
def import_function(module_name: str, name: str, /) -> Function: ...
