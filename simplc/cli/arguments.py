"""Reads the program's own arguments, by the rules and in the words of its executable."""

from __future__ import annotations

from simplc.base.numbering import find, is_numbered
from simplc.cli.options import Options, UsageError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_LIMIT = 2**63


def parse_arguments(options: Options, names: list[str], by_name: bool) -> list[int]:
    """A value for each name. Raises UsageError."""
    try:
        if not by_name:
            return _positional(options.arguments, names)
        return _named(options.arguments, names, options.big)
    except ValueError as fault:
        shown = [f"[{name}=N]" if by_name else name for name in names]
        if by_name and is_numbered(names):
            shown.insert(0, "[X1 X2 ...]")
        raise _usage_error(fault, options, shown) from None


def parse_any_number(options: Options) -> list[int]:
    """For machine code. Raises UsageError."""
    try:
        return [_integer(word, natural=False) for word in options.arguments]
    except ValueError as fault:
        raise _usage_error(fault, options, ["[N ...]"]) from None


def parse_call(
    options: Options, params: list[tuple[str, str]], inherited: int = 0
) -> list[int | float | str]:
    """For `--call`. A parameter is a name and a kind. The `inherited` last ones go by name."""
    words, count = options.arguments, len(params) - inherited
    names = [name for name, _ in params]
    try:
        if all(kind == "natural" for _, kind in params) and any("=" in word for word in words):
            return [*_named(words, names, options.big)]
        _check_count(words[:count] if inherited else words, names[:count])
        given = dict(_pairs(words[count:], names[count:]))
        if missing := [name for name in names[count:] if name not in given]:
            raise ValueError(f"`{options.call}` needs `{missing[0]}` from its caller")
        texts = words[:count] + [given[name] for name in names[count:]]
        return [
            _value(text, kind, options.big) for text, (_, kind) in zip(texts, params, strict=True)
        ]
    except ValueError as fault:
        shown = [*names[:count], *(f"{name}=VALUE" for name in names[count:])]
        raise _usage_error(fault, options, ["--call", str(options.call), *shown]) from None


def _usage_error(fault: ValueError, options: Options, shown: list[str]) -> UsageError:
    from simplc.base.rendering import printable

    return UsageError(str(fault), printable(" ".join(["usage: simplc", str(options.file), *shown])))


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
