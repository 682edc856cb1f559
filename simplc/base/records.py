"""`dataclass`, `field` and `replace` for the modules that a run imports.

Importing `dataclasses` and letting it write each method took half of a short run. These write only
`__init__`. To a type checker they are the real ones, and it alone enforces `frozen`. The functions
of `dataclasses` work on the classes too.
"""

from __future__ import annotations

from operator import attrgetter, eq, ge, gt, le, lt

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

__all__ = ["dataclass", "field", "replace"]

_MISSING = object()


class _Field:
    def __init__(
        self, *, default: object = _MISSING, default_factory: object = None, compare: bool = True
    ) -> None:
        self.default = default
        self.default_factory = default_factory
        self.compare = compare


class _RealFields:
    """Gives `dataclasses` its own description of a class, when it first asks for one."""

    def __get__(self, instance: object, owner: Any) -> object:
        from dataclasses import make_dataclass

        twin: Any = make_dataclass(owner.__name__, owner.__match_args__)
        owner.__dataclass_fields__ = twin.__dataclass_fields__
        return twin.__dataclass_fields__


def _dataclass(
    cls: type | None = None,
    *,
    eq: bool = True,
    order: bool = False,
    frozen: bool = False,
    slots: bool = False,
) -> Callable[[type], type] | type:
    def rebuild(cls: type) -> type:
        members = {k: v for k, v in vars(cls).items() if k not in ("__dict__", "__weakref__")}
        own = {name: members.pop(name, _MISSING) for name in cls.__annotations__}
        fields: dict[str, _Field] = getattr(cls, "_record_fields", {}) | {
            name: given if isinstance(given, _Field) else _Field(default=given)
            for name, given in own.items()
        }
        made: dict[str, object] = {"__init__": _initialiser(fields), "__repr__": _represent}
        if eq:
            key = attrgetter(*[name for name, each in fields.items() if each.compare])
            made |= {f"__{t.__name__}__": _comparison(t, key) for t in _TESTS[: 5 if order else 1]}
            made["__hash__"] = (lambda self: hash(key(self))) if frozen else None
        if slots:
            made["__slots__"] = tuple(own)
        made |= {"_record_fields": fields, "__match_args__": tuple(fields)}
        made |= {"__dataclass_fields__": _RealFields(), "__qualname__": cls.__qualname__}
        return type(cls.__name__, cls.__bases__, made | members)

    return rebuild(cls) if cls else rebuild


def _replace(record: Any, /, **changes: object) -> object:
    return type(record)(**{name: getattr(record, name) for name in record.__match_args__} | changes)


_TESTS = (eq, lt, le, gt, ge)


def _initialiser(fields: dict[str, _Field]) -> object:
    params, lines = ["self"], []
    for name, each in fields.items():
        is_optional = each.default_factory or each.default is not _MISSING
        params.append(f"{name}=_fields[{name!r}].default" if is_optional else name)
        fresh = f"_fields[{name!r}].default_factory() if {name} is _MISSING else "
        lines.append(f" self.{name} = {fresh if each.default_factory else ''}{name}\n")
    names = {"_fields": fields, "_MISSING": _MISSING}
    exec(f"def __init__({', '.join(params)}):\n{''.join(lines) or ' pass'}", names)
    return names["__init__"]


def _comparison(test: Callable[[Any, Any], Any], key: Callable[[Any], Any]) -> object:
    return lambda a, b: test(key(a), key(b)) if type(a) is type(b) else NotImplemented


def _represent(self: Any) -> str:
    shown = [f"{name}={getattr(self, name)!r}" for name in self.__match_args__]
    return f"{type(self).__name__}({', '.join(shown)})"


if TYPE_CHECKING:
    from dataclasses import dataclass, field, replace
else:
    dataclass, field, replace = _dataclass, _Field, _replace
