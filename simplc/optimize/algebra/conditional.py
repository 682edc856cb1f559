"""A result that is right only if some conditions hold, and cannot be had without them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, Self, TypeVar

from simplc.optimize.budget import Unsolved

_Value = TypeVar("_Value")
_Condition = TypeVar("_Condition")


class Conditional(Generic[_Value, _Condition]):
    """To get the value, show that it has no conditions, or take them on as `Lowering` does."""

    __slots__ = ("__conditions", "__value")

    def __init__(self, value: _Value, conditions: Iterable[_Condition]) -> None:
        self.__value = value
        self.__conditions = tuple(conditions)

    def provided_that(self, more: Callable[[_Value], _Condition]) -> Self:
        return type(self)(self.__value, [*self.__conditions, more(self.__value)])

    def describe(self, in_words: Callable[[Sequence[_Condition]], str]) -> str:
        return in_words(self.__conditions)

    def unconditional(self) -> _Value:
        if self.__conditions:
            raise Unsolved("it depends on a closed form that holds only for some inputs")
        return self.__value

    def accept(self, take_on: Callable[[_Condition], object]) -> _Value:
        """`take_on` becomes responsible for each condition, or raises Unsolved."""
        for condition in self.__conditions:
            take_on(condition)
        return self.__value
