"""Names in nested scopes, for checkers and for lowering."""

from collections.abc import Iterator
from typing import Generic, TypeVar

Meaning = TypeVar("Meaning")


class Scopes(Generic[Meaning]):
    """`with scopes:` opens a scope. A look-up takes constant time however deep they nest."""

    def __init__(self) -> None:
        self._meanings: dict[str, list[Meaning]] = {}
        self._bound: list[list[str]] = [[]]

    def __enter__(self) -> None:
        self._bound.append([])

    def __exit__(self, *exception: object) -> None:
        for name in self._bound.pop():
            self._meanings[name].pop()
            if not self._meanings[name]:
                del self._meanings[name]

    def bind(self, name: str, meaning: Meaning) -> None:
        """Hide any earlier meaning of `name` until the innermost scope closes."""
        self._meanings.setdefault(name, []).append(meaning)
        self._bound[-1].append(name)

    def __getitem__(self, name: str) -> Meaning:
        return self._meanings[name][-1]

    def __contains__(self, name: str) -> bool:
        return name in self._meanings

    def __iter__(self) -> Iterator[str]:
        return iter(self._meanings)
