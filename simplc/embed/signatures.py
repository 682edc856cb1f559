"""A compiled function's signature, as Python would write it."""

import keyword
from collections.abc import Sequence
from inspect import Parameter, Signature
from itertools import count, takewhile
from types import GenericAlias

from simplc.base.numbering import is_numbered

_TYPES = {"integer": int, "natural": int, "boolean": bool, "number": float, "text": str}


def signature(
    parameters: Sequence[tuple[str, str]], results: Sequence[str], as_tuple: bool, by_name: bool
) -> Signature:
    """`parameters` are pairs of a name and a kind, and `results` are kinds."""
    types = tuple(_TYPES[kind] for kind in results)
    returned = GenericAlias(tuple, types) if as_tuple else types[0] if types else None
    listed = _optional(parameters) if by_name else _required(parameters)
    return Signature(listed, return_annotation=returned)


def signature_order(parameters: Sequence[tuple[str, str]], by_name: bool) -> list[int]:
    """The indices of `parameters` as the signature lists them. Those in its `**others` are last."""
    if not by_name:
        return list(range(len(parameters)))
    shown = {each.name: position for position, each in enumerate(_optional(parameters))}
    return sorted(range(len(parameters)), key=lambda i: shown.get(parameters[i][0], len(shown)))


def _required(parameters: Sequence[tuple[str, str]]) -> list[Parameter]:
    """A name that Python cannot take is changed. It and those before it are positional-only."""
    taken = {name for name, _ in parameters}
    later: set[str] = set()
    listed = []
    positional = False
    for position, (name, kind) in reversed(list(enumerate(parameters, 1))):
        shown = name
        if name in later or not _is_spellable(name):
            positional = True
            shown = _unused(name if name.isidentifier() else f"arg{position}", taken)
        later.add(name)
        passing = Parameter.POSITIONAL_ONLY if positional else Parameter.POSITIONAL_OR_KEYWORD
        listed.append(Parameter(shown, passing, annotation=_TYPES[kind]))
    return listed[::-1]


def _optional(parameters: Sequence[tuple[str, str]]) -> list[Parameter]:
    listed = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=0, annotation=_TYPES[kind])
        for name, kind in parameters
        if _is_spellable(name)
    ]
    if is_numbered(names := [name for name, _ in parameters]):
        leading = list(takewhile(names.__contains__, (f"x{n}" for n in count(1))))
        passing = Parameter.POSITIONAL_OR_KEYWORD
        rest = [each for each in listed if each.name not in leading]
        listed = [*(Parameter(name, passing, default=0, annotation=int) for name in leading), *rest]
    if len(listed) < len(parameters):
        others = _unused("others", {name for name, _ in parameters})
        listed.append(Parameter(others, Parameter.VAR_KEYWORD, annotation=int))
    return listed


def _is_spellable(name: str) -> bool:
    return name.isidentifier() and not keyword.iskeyword(name) and name != "__debug__"


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    taken.add(name)
    return name
