"""Reads the program's own arguments, by the rules and in the words of its executable."""

from __future__ import annotations

from simplc.base.numbering import find, is_numbered
from simplc.driver.options import UsageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from simplc.driver.targets import Target
    from simplc.ir.types import Datum

_LIMIT = 2**63


def parse_arguments(target: Target, words: list[str], file: str, big: bool) -> Sequence[Datum]:
    """A value for each parameter. Raises UsageError, whose usage line names `file`."""
    try:
        if target.takes_any_number:
            return [_integer(word, natural=False) for word in words]
        if target.by_name:
            return _named(words, target.names, big)
        return _positional(words, target.names) if target.is_entry else _of_call(words, target, big)
    except ValueError as fault:
        from simplc.base.rendering import printable

        usage = printable(" ".join(["usage: simplc", file, *_usage(target)]))
        raise UsageError(str(fault), usage) from None


def _usage(target: Target) -> list[str]:
    names, count = target.names, len(target.names) - target.inherited
    if target.takes_any_number:
        return ["[N ...]"]
    if target.by_name:
        optional = [f"[{name}=N]" for name in names]
        return ["[X1 X2 ...]", *optional] if is_numbered(names) else optional
    if target.is_entry:
        return names
    return ["--call", target.name, *names[:count], *(f"{name}=VALUE" for name in names[count:])]


def _of_call(words: list[str], target: Target, big: bool) -> Sequence[Datum]:
    """For `--call`. The inherited parameters go by name."""
    names, count = target.names, len(target.names) - target.inherited
    if all(kind == "natural" for _, kind in target.params) and any("=" in word for word in words):
        return _named(words, names, big)
    _check_count(words[:count] if target.inherited else words, names[:count])
    given = dict(_pairs(words[count:], names[count:]))
    if missing := [name for name in names[count:] if name not in given]:
        raise ValueError(f"`{target.name}` needs `{missing[0]}` from its caller")
    texts = words[:count] + [given[name] for name in names[count:]]
    return [_value(text, kind, big) for text, (_, kind) in zip(texts, target.params, strict=True)]


def _positional(words: list[str], names: list[str]) -> list[int]:
    values = [_integer(word, natural=False) for word in words[: len(names)]]
    _check_count(words, names)
    return values


def _check_count(words: list[str], names: list[str]) -> None:
    if len(words) > len(names):
        raise ValueError(f"extra argument `{words[len(names)]}`")
    if len(words) < len(names):
        raise ValueError(f"missing argument `{names[len(words)]}`")


def _named(words: list[str], names: list[str], big: bool) -> list[int]:
    known = names
    if is_numbered(names):
        bare = [word for word in words if "=" not in word]
        known = [*names, *(f"x{n + 1}" for n in range(len(bare)))]  # it need not use them all
        pairs = [word.split("=", 1) for word in words if "=" in word]
        words = [f"x{n}={word}" for n, word in enumerate(bare, 1)]
        words += [f"{find(name, names)}={text}" for name, text in pairs]
    values = {name: _integer(text, natural=True, big=big) for name, text in _pairs(words, known)}
    return [values.get(name, 0) for name in names]


def _pairs(words: list[str], names: list[str]) -> Iterator[tuple[str, str]]:
    seen = set()
    for word in words:
        name, equals, text = word.partition("=")
        if not equals:
            raise ValueError(f"`{word}` is not of the form NAME=VALUE")
        if name not in names:
            raise ValueError(f"no variable `{name}`")
        if name in seen:
            raise ValueError(f"`{name}` is given twice")
        seen.add(name)
        yield name, text


def _value(text: str, kind: str, big: bool) -> int | float | str:
    if kind == "text":
        if any("\ud800" <= char <= "\udfff" for char in text):
            raise ValueError(f"`{text}` is not valid Unicode")
        return text
    if kind == "boolean":
        if text not in ("True", "False"):
            raise ValueError(f"`{text}` is not `True` or `False`")
        return text == "True"
    if kind == "number":
        try:
            return float(text)
        except ValueError:
            raise ValueError(f"`{text}` is not a number") from None
    return _integer(text, natural=kind == "natural", big=big)


def _integer(text: str, *, natural: bool, big: bool = False) -> int:
    sign = text[:1] if text.startswith(("+", "-")) else ""
    digits = text.removeprefix(sign)
    if not (digits.isascii() and digits.isdigit()):
        raise ValueError(f"`{text}` is not an integer")
    value = int(sign + (digits.lstrip("0")[:20] or "0"))  # 20 digits are already too many
    if natural and value < 0:
        raise ValueError(f"`{text}` is negative")
    if big:
        from simplc.ir.naturals import LIMIT_OF_BIG, MOST_BITS, parse_natural

        if (exact := parse_natural(digits, (1 << MOST_BITS) - 1)) is None:
            raise ValueError(f"`{text[:20]}...` is past {LIMIT_OF_BIG}")
        return exact
    if not -_LIMIT <= value < _LIMIT:
        raise ValueError(f"`{text}` is out of range for a 64-bit integer")
    return value
