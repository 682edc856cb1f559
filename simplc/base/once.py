"""`once`, a property that is computed when it is first asked for.

`functools.cached_property` is slow to import, and in Python 3.11 all instances share its lock.
"""

from __future__ import annotations

from simplc.base.diagnostics import CompileError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from functools import cached_property as once
    from typing import Any
else:

    class once:
        """If the computation raises CompileError, so does every later look, without any work."""

        def __init__(self, compute: Callable[[Any], object]) -> None:
            self._compute = compute
            self._name = compute.__name__
            self.__doc__ = compute.__doc__

        def __get__(self, instance: object, owner: object = None) -> object:
            if instance is None:
                return self
            known, failed = vars(instance), f"{self._name} failed"
            if failed in known:
                raise CompileError(known[failed])
            try:
                return known.setdefault(self._name, self._compute(instance))
            except CompileError as error:
                known[failed] = [*error.diagnostics]
                raise


__all__ = ["once"]
