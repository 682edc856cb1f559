"""Writes the `.pyi` of an extension."""

import keyword
import re
import unicodedata

from simplc.embed.program import is_reserved
from simplc.ir.nodes import Export, Program

# A function may be called `int` or anything else, so the stub's own names start with a prefix
# that none of them has.
_HEADER = '''\
"""Types of the functions in this extension. Written by simplc."""

import builtins as {_}builtins
import typing as {_}typing

# The extension imports this from C. PyInstaller finds it only here.
import simplc._runtime as {_}runtime  # type: ignore[import, unused-ignore]

{_}P = {_}typing.ParamSpec("{_}P")
{_}R = {_}typing.TypeVar("{_}R", covariant=True)

class {_}Function({_}typing.Protocol[{_}P, {_}R]):
    def __call__(self, *args: {_}P.args, **kwargs: {_}P.kwargs) -> {_}R: ...
    def map(self, *args: {_}typing.Any, **kwargs: {_}typing.Any) -> {_}typing.Any: ...
    @{_}builtins.property
    def ufunc(self) -> {_}typing.Any: ...

def {_}native(function: {_}typing.Callable[{_}P, {_}R]) -> {_}Function[{_}P, {_}R]: ...
'''


def format_stub(program: Program) -> str:
    prefix = "_"
    while any(name.startswith(prefix) for name in program.exports):
        prefix += "x"
    exports = [export for export in program.exports.values() if _can_be_written(export.name)]
    lines = [f"\n@{prefix}native\n{_declare(export, program, prefix)}" for export in exports]
    return _HEADER.format(_=prefix) + "".join(lines) + "\n"


def _can_be_written(name: str) -> bool:
    """Whether Python code can spell this attribute. The others need `getattr`."""
    is_plain = name.isidentifier() and unicodedata.is_normalized("NFKC", name)
    return is_plain and not keyword.iskeyword(name) and not is_reserved(name)


def _declare(export: Export, program: Program, prefix: str) -> str:
    from simplc.embed.signatures import signature

    params = tuple((param.name, param.kind.value) for param in export.params)
    results = tuple(kind.value for kind in export.results)
    text = str(signature(params, results, export.as_tuple, export.by_name))
    for hidden in program.exports.keys() & {"bool", "float", "int", "str", "tuple"}:
        text = re.sub(rf"\b{hidden}\b(?!:)", f"{prefix}builtins.{hidden}", text)
    return f"def {export.name}{text}: ..."
