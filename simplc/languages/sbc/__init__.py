"""The front end for the code of the SimpLang course's machine."""

from typing import TYPE_CHECKING, Any

from simplc.base.source import Source
from simplc.languages.sbc.checker import check, check_core
from simplc.languages.sbc.lowering import lower
from simplc.languages.sbc.parser import parse

if TYPE_CHECKING:
    from simplc.languages.layout.writer import Layout

__all__ = ["check", "check_core", "lay_out", "lower", "parse"]


def lay_out(source: Source, tree: Any) -> "Layout[Any]":
    from simplc.languages.sbc.layout import MachineLayout

    return MachineLayout(source, tree.instructions)
