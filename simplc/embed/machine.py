"""Machine code as a Python function. A cached load imports this, so it is light."""

from __future__ import annotations

from _operator import index

from simplc.driver.engine import Stop
from simplc.driver.native import Native
from simplc.driver.targets import MACHINE_MAIN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from inspect import Signature
    from typing import Any, NoReturn

    from simplc.driver.compilation import Compilation
    from simplc.driver.engine import Engine


class Main:
    """Runs machine code on any number of integers, each time on a machine whose slots are all 0.

    A fault raises RuntimeError, and too many pending calls RecursionError. Both name the line.
    """

    __name__ = "main"
    _by_name = False

    def __init__(
        self, engine: Engine, compilation: Compilation, owner: Callable[[], object]
    ) -> None:
        self._engine, self._source_name, self._owner = engine, compilation.source.name, owner
        if isinstance(engine, Native):
            engine.entry()  # so that a wrong setting is an error of the load

    def __call__(self, *args: int) -> Any:
        try:
            return self._engine.call(MACHINE_MAIN, [_word(*pair) for pair in enumerate(args, 1)])[0]
        except Stop as stop:
            raise stop.for_python() from None

    @property
    def ufunc(self) -> NoReturn:
        from simplc.embed.ufuncs import NoUfuncError

        raise NoUfuncError(
            "main() has no `map` or `ufunc`, because it takes any number of arguments"
        )

    map = ufunc

    @property
    def __signature__(self) -> Signature:
        from inspect import Parameter, Signature

        args = Parameter("args", Parameter.VAR_POSITIONAL, annotation=int)
        return Signature([args], return_annotation=int)

    def __repr__(self) -> str:
        return f"<simplc function main(*args) from {self._source_name}>"

    def __reduce__(self) -> tuple[object, ...]:
        return getattr, (self._owner(), "main")


def _word(number: int, arg: Any) -> int:
    if not hasattr(arg, "__index__"):
        raise TypeError(f"main() argument {number} must be an integer, not {type(arg).__name__}")
    if not -(2**63) <= (value := index(arg)) < 2**63:
        raise OverflowError(f"main() argument {number} is out of range for a 64-bit integer")
    return value
