"""Reads the program's own arguments, by the rules and in the words of its executable."""

from simplc.cli.options import Options, UsageError

_LIMIT = 2**63


def parse_arguments(options: Options, names: list[str], by_name: bool) -> list[int]:
    """A value for each name. Raises UsageError."""
    try:
        return (_named if by_name else _positional)(options.arguments, names)
    except ValueError as fault:
        from simplc.rendering import printable

        shown = [f"[{name}=N]" if by_name else name for name in names]
        usage = " ".join(["usage: simplc", str(options.file), *shown])
        raise UsageError(str(fault), printable(usage)) from None


def _positional(words: list[str], names: list[str]) -> list[int]:
    values = [_integer(word, natural=False) for word in words[: len(names)]]
    if len(words) > len(names):
        raise ValueError(f"extra argument `{words[len(names)]}`")
    if len(words) < len(names):
        raise ValueError(f"missing argument `{names[len(words)]}`")
    return values


def _named(words: list[str], names: list[str]) -> list[int]:
    values: dict[str, int] = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not equals:
            raise ValueError(f"`{word}` is not of the form NAME=VALUE")
        if name not in names:
            raise ValueError(f"no variable `{name}`")
        if name in values:
            raise ValueError(f"`{name}` is given twice")
        values[name] = _integer(text, natural=True)
    return [values.get(name, 0) for name in names]


def _integer(text: str, *, natural: bool) -> int:
    sign = text[:1] if text.startswith(("+", "-")) else ""
    digits = text.removeprefix(sign)
    if not (digits.isascii() and digits.isdigit()):
        raise ValueError(f"`{text}` is not an integer")
    value = int(sign + (digits.lstrip("0")[:20] or "0"))  # 20 digits are already too many
    if natural and value < 0:
        raise ValueError(f"`{text}` is negative")
    if not -_LIMIT <= value < _LIMIT:
        raise ValueError(f"`{text}` is out of range for a 64-bit integer")
    return value
