"""Reads common mistakes as what they were meant to be, and says how SimpLang writes that.

The parser calls these modules where the text does not fit its rule. A `read_` function reports the
mistake and returns a tree for it, calling back into the parser for the parts that are right.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import calls, functional, functions, operands, operators, statements

__all__ = ["calls", "functional", "functions", "operands", "operators", "statements"]


def __getattr__(name: str) -> ModuleType:
    """Imports a module when it is first used, so that a correct program does not pay for it."""
    if name not in __all__:
        raise AttributeError(name)
    return import_module(f"{__name__}.{name}")
