"""Stands in for compiled code where that cannot serve: with `big=True`, and for `INPUT`."""

import operator
import sys
from collections.abc import Callable
from typing import Any

from simplc.base.diagnostics import Diagnostic
from simplc.base.numbering import by_number
from simplc.driver.unbounded import Runner, reads_input
from simplc.embed.signatures import signature
from simplc.ir.failures import BadInput
from simplc.ir.naturals import LIMIT_OF_BIG, MOST_BITS
from simplc.ir.nodes import Export, Program
from simplc.recipe import Recipe
from simplc.translation import lower


class Interpreted:
    """Has the interface of an `Extension`."""

    def __init__(self, recipe: Recipe, program: Program, warnings: list[Diagnostic]) -> None:
        self.recipe = recipe
        self.program = program
        self.warnings = warnings
        self.idle: list[Any] = []  # each serves one call at a time

    def bind(
        self, name: str, timeout: float | None, owner: Callable[[], object]
    ) -> tuple[dict[str, Any], Any]:
        exports, entry = self.program.exports, self.program.entry
        functions = {key: _Function(self, each, timeout, owner) for key, each in exports.items()}
        return functions, entry and _Function(self, entry, timeout, owner)


def interpreted_if_need_be(recipe: Recipe) -> Interpreted | None:
    program, warnings = lower(recipe)
    return Interpreted(recipe, program, warnings) if recipe.big or reads_input(program) else None


class _Function:
    def __init__(
        self, code: Interpreted, export: Export, timeout: float | None, owner: Callable[[], object]
    ) -> None:
        self._code, self._export, self._timeout, self._owner = code, export, timeout, owner
        self.__name__ = export.name
        self._parameters = tuple((param.name, param.kind.value) for param in export.params)
        self._results = tuple(kind.value for kind in export.results)
        self._as_tuple, self._by_name = export.as_tuple, export.by_name
        self.__signature__ = signature(
            self._parameters, self._results, export.as_tuple, export.by_name
        )

    def __call__(self, /, *args: Any, **named: Any) -> Any:
        code, recipe = self._code, self._code.recipe
        values = self._bind(args, named)
        try:
            runner = code.idle.pop()
        except IndexError:
            runner = Runner(code.program, _write, big=recipe.big, optimize=recipe.optimize)
        try:
            results = runner.call(str(self._export.function), values, self._timeout)
        except (OverflowError, BadInput) as error:
            gap = "" if str(error)[0].isdigit() else " "
            raise type(error)(f"{recipe.source.name}:{gap}{error}") from None
        finally:
            code.idle.append(runner)
        return tuple(results) if self._as_tuple else results[0] if results else None

    def map(self, /, *args: Any, **named: Any) -> Any:
        """Broadcasts as NumPy does, which it needs. The arrays that it gives hold Python's ints."""
        from importlib import import_module

        def call(*row: Any) -> Any:
            result = self(*row[: len(args)], **dict(zip(named, row[len(args) :], strict=True)))
            return result[0] if self._as_tuple and len(result) == 1 else result

        numpy, columns = import_module("numpy"), [*args, *named.values()]
        ufunc = numpy.frompyfunc(call, len(columns), len(self._results))
        results = ufunc(*(numpy.asarray(column, dtype=object) for column in columns))
        return (results,) if self._as_tuple and len(self._results) == 1 else results

    def __reduce__(self) -> tuple[object, ...]:
        return operator.getitem, (self._owner(), self.__name__)

    def __repr__(self) -> str:
        return f"<interpreted function {self.__name__}{self.__signature__}>"

    def _bind(self, args: tuple[Any, ...], named: dict[str, Any]) -> list[int]:
        names, called = [name for name, _ in self._parameters], f"{self.__name__}()"
        if self._by_name:
            args, named = by_number(names, args, named)
        if len(args) > (most := 0 if self._by_name else len(names)):
            raise TypeError(f"{called} takes {most} positional arguments, not {len(args)}")
        given = dict(zip(names, args, strict=False))
        for name in named:
            if name in given or name not in names:
                fault = "multiple values for" if name in given else "an unexpected keyword"
                raise TypeError(f"{called} got {fault} argument {name!r}")
        given |= named
        if not self._by_name and (missing := [name for name in names if name not in given]):
            raise TypeError(f"{called} argument {missing[0]!r} is missing")
        return [self._natural(f"{called} argument {name!r}", given.get(name, 0)) for name in names]

    def _natural(self, subject: str, value: Any) -> int:
        if not hasattr(value, "__index__"):
            raise TypeError(f"{subject} must be an integer, not {type(value).__name__}")
        number, big = operator.index(value), self._code.recipe.big
        if number < 0:
            raise ValueError(f"{subject} must not be negative")
        if number.bit_length() > (MOST_BITS if big else 63):
            raise OverflowError(f"{subject} is past {LIMIT_OF_BIG if big else '2^63 - 1'}")
        return number


def _write(text: str) -> None:
    if sys.stdout:
        sys.stdout.write(text)
