"""The textbook's names for variables: `x1`, `x_1`, `X1` and `x₁` are one, the first argument.

Running a cached program needs this, so it imports nothing until it must.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection

RESULT = "x0"


def is_numbered(variables: Collection[str]) -> bool:
    """Whether a top level with these variables takes bare numbers, for `x1`, `x2` and so on."""
    return RESULT in variables


def folded(name: str) -> str:
    """The same for all spellings of a name."""
    if not name.isascii():
        from unicodedata import normalize

        name = normalize("NFKC", name)
    stem = name.rstrip("0123456789")
    if stem != name and stem != "_":
        name = stem.removesuffix("_") + name[len(stem) :]
    return name.casefold()


def find(name: str, known: Collection[str]) -> str:
    """The known name that `name` spells, or else itself."""
    if name in known:
        return name
    return next((each for each in known if folded(each) == folded(name)), name)


def by_number(
    variables: Collection[str], args: tuple[object, ...], named: dict[str, object]
) -> tuple[tuple[object, ...], dict[str, object]]:
    """A call of a top level, with its arguments named. One that it never mentions is dropped."""
    if not is_numbered(variables):
        return args, named
    given = {f"x{n}": value for n, value in enumerate(args, 1) if f"x{n}" in variables}
    for name, value in named.items():
        if (variable := find(name, variables)) in given:
            raise TypeError(f"argument {name!r} is given twice")
        given[variable] = value
    return (), given
