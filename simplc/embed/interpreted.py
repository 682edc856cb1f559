"""Functions that an interpreter runs. They take, give and refuse what csrc/runtime/call.c does."""

from __future__ import annotations

import operator
import struct
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NoReturn

from simplc.base.numbering import by_number
from simplc.driver.compilation import Compilation
from simplc.driver.engine import Stop, timed_out
from simplc.driver.targets import of_export
from simplc.embed import arrays, introspection
from simplc.embed.ufuncs import NoUfuncError
from simplc.ir.behaviour import Behaviour
from simplc.ir.naturals import LIMIT_OF_BIG, MOST_BITS
from simplc.ir.nodes import Export
from simplc.ir.types import INT_MAX, INT_MIN, Datum
from simplc.native.forking import import_safely

if TYPE_CHECKING:
    from simplc.driver.engine import Engine

_INTEGER_CODES = "bBhHiIlLqQnN"


def bind(
    engine: Engine, compilation: Compilation, timeout: float | None, owner: Callable[[], object]
) -> tuple[dict[str, Function], Function | None]:
    """The exports and the entry, which pickle through `owner()`."""
    exports, entry = compilation.ir.exports, compilation.ir.entry
    functions = {
        name: Function(each, engine, compilation, timeout, owner) for name, each in exports.items()
    }
    return functions, Function(entry, engine, compilation, timeout, owner) if entry else None


class Function:
    def __init__(
        self,
        export: Export,
        engine: Engine,
        compilation: Compilation,
        timeout: float | None,
        owner: Callable[[], object],
    ) -> None:
        self._engine, self._compilation = engine, compilation
        self._timeout, self._owner = timeout, owner
        self._target, self._refusal = of_export(export), export.refusal
        self.__name__ = self.__qualname__ = export.name
        self._source_name = compilation.source.name
        self._parameters = tuple(self._target.params)
        self._results = tuple(kind.value for kind in export.results)
        self._as_tuple, self._by_name = export.as_tuple, export.by_name
        summary = compilation.summaries.get(export.function or "")
        self._prints = bool(summary and Behaviour.PRINTS in summary.behaviour)
        described: Any = self
        self.__signature__ = introspection.signature_of(described)
        self.__annotations__ = introspection.annotations_of(described)
        self.__doc__ = f"{export.name}{self.__signature__}, interpreted from {self._source_name}."

    def __call__(self, /, *args: Any, **named: Any) -> Any:
        results = self._call(self._bind(*args, **named))
        if self._as_tuple or len(results) > 1:
            return tuple(results)
        return results[0] if results else None

    def map(self, /, *args: Any, **named: Any) -> Any:
        """Apply the function to each element of its arguments, which are broadcast as in NumPy.

        For a program that has big numbers or reads input, this needs NumPy and gives Python's ints.
        """
        if not (self._compilation.big or self._compilation.reads_input):
            return arrays.map(self, *args, **named)

        def call(*row: Any) -> Any:
            result = self(*row[: len(args)], **dict(zip(named, row[len(args) :], strict=True)))
            return result[0] if self._as_tuple and len(result) == 1 else result

        numpy, columns = _numpy(), [*args, *named.values()]
        ufunc = numpy.frompyfunc(call, len(columns), len(self._results))
        results = ufunc(*(numpy.asarray(column, dtype=object) for column in columns))
        return (results,) if self._as_tuple and len(self._results) == 1 else results

    @property
    def ufunc(self) -> NoReturn:
        if self._compilation.big:
            why = "with big=True its numbers do not fit NumPy's types"
        elif self._compilation.reads_input:
            why = "its program has `INPUT`, and so is interpreted"
        else:
            why = "nothing can be compiled here"
        raise NoUfuncError(f"{self.__name__}() has no ufunc, because {why}\n  help: use `map`")

    def __reduce__(self) -> tuple[object, ...]:
        return operator.getitem, (self._owner(), self.__name__)

    def __repr__(self) -> str:
        params = ", ".join(self._target.names)
        return f"<interpreted function {self.__name__}({params}) from {self._source_name}>"

    def _call(self, args: Sequence[Any]) -> list[Datum]:
        try:
            results = self._engine.call(
                self._target, [self._value(*each) for each in enumerate(args)]
            )
        except Stop as stop:
            raise stop.for_python() from None
        pairs = zip(results, self._results, strict=True)
        return [bool(value) if kind == "boolean" else value for value, kind in pairs]

    def _bind(self, /, *args: Any, **named: Any) -> tuple[Any, ...]:
        """An argument for each parameter. A repeated name means the last such parameter."""
        names, called = self._target.names, f"{self.__name__}()"
        if self._refusal:
            raise TypeError(self._refusal)
        if self._by_name:
            args, named = by_number(names, args, named)
            if args:
                raise TypeError(f"{called} takes only keyword arguments, as in NAME=VALUE")
        if len(args) > len(names):
            wanted = "1 argument" if len(names) == 1 else f"{len(names)} arguments"
            given = "1 was" if len(args) == 1 else f"{len(args)} were"
            raise TypeError(f"{called} takes {wanted} but {given} given")
        bound, indices = dict(enumerate(args)), {name: index for index, name in enumerate(names)}
        for name, value in named.items():
            if name not in indices:
                raise TypeError(f"{called} got an unexpected keyword argument {name!r}")
            if indices[name] in bound:
                self._refuse(indices[name], TypeError, "is given twice")
            bound[indices[name]] = value
        for index in range(len(names)):
            if index not in bound and not self._by_name:
                self._refuse(index, TypeError, "is missing")
        return tuple(bound.get(index, 0) for index in range(len(names)))

    def _value(self, index: int, value: Any) -> Datum:
        kind, given = self._parameters[index][1], type(value)
        type_name = given.__name__ if given.__module__ != "numpy" else f"numpy.{given.__name__}"
        if kind == "text":
            if not isinstance(value, str):
                self._refuse(index, TypeError, f"must be a str, not {type_name}")
            return value.encode().decode()  # which refuses a lone surrogate
        if kind == "boolean":
            if type_name not in ("bool", "numpy.bool", "numpy.bool_"):
                self._refuse(index, TypeError, f"must be a bool, not {type_name}")
            return 1 if value else 0
        if kind == "number":
            is_numeric = hasattr(given, "__float__") or hasattr(given, "__index__")
            is_complex = isinstance(value, complex) or type_name.startswith(
                ("numpy.complex", "numpy.cl")
            )
            if not is_numeric or is_complex or isinstance(value, str):
                self._refuse(index, TypeError, f"must be a real number, not {type_name}")
            return float(value)
        if not hasattr(given, "__index__"):
            self._refuse(index, TypeError, f"must be an integer, not {type_name}")
        number = int(operator.index(value))
        if self._compilation.big and number.bit_length() > MOST_BITS:
            self._refuse(index, OverflowError, f"is past {LIMIT_OF_BIG}")
        if not (self._compilation.big or INT_MIN <= number <= INT_MAX):
            self._refuse(index, OverflowError, "is out of range for a 64-bit integer")
        if number < 0 and kind == "natural":
            shown = f", but is {number}" if number >= INT_MIN else ""
            self._refuse(index, ValueError, f"must not be negative{shown}")
        return number

    def _refuse(self, index: int, error: type[Exception], complaint: str) -> NoReturn:
        raise error(f"{self.__name__}() argument '{self._target.names[index]}' {complaint}")

    def _pack(self, index: int, items: tuple[Any, ...], /) -> bytes:
        code = "d" if self._parameters[index][1] == "number" else "q"
        return struct.pack(f"{len(items)}{code}", *[self._value(index, item) for item in items])

    def _map(
        self, buffers: Sequence[memoryview], labels: Sequence[object], threads: int, /
    ) -> None:
        """The buffers of the arguments, and then those of the results. It uses one thread."""
        arity = len(self._parameters)
        for index, (view, label) in enumerate(zip(buffers, labels, strict=True)):
            self._check_elements(index, view.format[-1], label)
        if not buffers[arity].nbytes:
            return
        shape, started = buffers[arity].shape or (), time.monotonic()
        columns = [_broadcast(view, shape) for view in buffers[:arity]]
        # A memoryview cannot store in a format that names its byte order.
        outputs: list[Any] = [
            v if len(v.format) == 1 else _numpy().asarray(v) for v in buffers[arity:]
        ]
        for row, position in enumerate(product(*map(range, shape))):
            if self._timeout and time.monotonic() - started > self._timeout:
                raise TimeoutError(timed_out(self._timeout))
            results = self._call([next(column) for column in columns])
            for output, value in zip(outputs, results, strict=True):
                try:
                    output[position] = value
                except (ValueError, OverflowError):
                    message = f"the result {value}, at flat index {row}, does not fit in `out`"
                    raise OverflowError(message) from None

    def _check_elements(self, index: int, code: str, label: object) -> None:
        """`code` is their format, as in `struct`."""
        is_result = index >= len(self._parameters)
        kind = [*(kind for _, kind in self._parameters), *self._results][index]
        wanted, codes = "integers", _INTEGER_CODES if is_result else f"{_INTEGER_CODES}?"
        if kind == "boolean":
            wanted, codes = "bools", "?"
        elif kind == "number":
            wanted, codes = ("float64", "d") if is_result else ("real numbers", f"{codes}fd")
        if code not in codes and is_result:
            raise TypeError(f"`out` must hold {wanted}, not {label}")
        if code not in codes:
            self._refuse(index, TypeError, f"must hold {wanted}, not {label}")


def _numpy() -> Any:
    return import_safely("numpy")


def _broadcast(view: memoryview, shape: tuple[int, ...]) -> Iterator[Any]:
    """The element for each position in `shape`. They are copied first, since `out` may be them."""
    elements = [value for (value,) in struct.iter_unpack(view.format, view.tobytes())]
    lengths = (1,) * (len(shape) - view.ndim) + (view.shape or ())

    def at(position: tuple[int, ...]) -> Any:
        offset = 0
        for index, length in zip(position, lengths, strict=True):
            offset = offset * length + index % length
        return elements[offset]

    return map(at, product(*map(range, shape)))
