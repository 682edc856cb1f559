"""Makes buffers of the arguments of `map`. It reads them as `numpy.asarray` would."""

import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from types import ModuleType
from typing import Any, NamedTuple, Protocol

from simplc.native.forking import import_safely
from simplc.native.interruptions import ignoring

Shape = tuple[int, ...]
FORMATS = {"integer": "q", "natural": "q", "number": "d", "boolean": "?"}

_SIZES = {"q": 8, "d": 8, "?": 1}
_BATCH = 16384
_MOST_DIMENSIONS = 64
_SCALARS = frozenset({int, float, bool})
_ROWS = frozenset({list, tuple, range})
_ARRAY_PROTOCOLS = ("__array__", "__array_interface__", "__array_struct__")


class Mappable(Protocol):
    """What `map` needs of a function, whether it is compiled or interpreted."""

    __name__: str
    _parameters: tuple[tuple[str, str], ...]  # the name and the kind of each
    _results: tuple[str, ...]  # their kinds
    _as_tuple: bool
    _prints: bool

    def _bind(self, /, *args: Any, **named: Any) -> tuple[Any, ...]:
        """The arguments of such a call, unconverted, in the order of `_parameters`."""

    def _pack(self, index: int, items: tuple[Any, ...], /) -> bytes:
        """Arguments for one parameter, converted as in a call, to an int64 or a double each."""

    def _map(
        self, buffers: tuple[memoryview, ...], labels: tuple[object, ...], threads: int, /
    ) -> None:
        """Fills the last buffers with the results for the first ones, which it broadcasts."""


class Operand(NamedTuple):
    view: memoryview
    shape: Shape  # a memoryview cannot be given an empty shape
    label: object  # names the type of the elements in messages


def find_numpy() -> ModuleType | None:
    with ignoring(ImportError):
        return import_safely("numpy")
    return None


def is_buffer(candidate: Any) -> bool:
    """Whether it is of a type that `memoryview` takes, even if this one has the wrong elements."""
    with ignoring(TypeError):
        with ignoring(ValueError, BufferError):
            memoryview(candidate).release()
        return True
    return False


def viewed(buffer: Any) -> Operand:
    view = memoryview(buffer)
    label = buffer.dtype if hasattr(buffer, "dtype") else f"elements of format '{view.format}'"
    return Operand(view, view.shape or (), label)


def zeros(shape: Shape, format: Any) -> memoryview:
    view = memoryview(bytearray(math.prod(shape) * _SIZES[format]))
    shaped: memoryview = view.cast(format, shape) if view else view.cast(format)
    return shaped


def is_masked(array: object) -> bool:
    return "numpy.ma" in sys.modules and bool(import_safely("numpy.ma").is_masked(array))


class Reader:
    """Reads the argument for one parameter."""

    def __init__(self, function: Mappable, index: int) -> None:
        self._function = function
        self._index = index
        name, self._kind = function._parameters[index]
        self._subject = f"{function.__name__}() argument '{name}'"

    def read(self, argument: Any) -> Operand:
        array = self._as_array(argument)
        if array is None:
            is_plain = type(argument) in _SCALARS | _ROWS or _is_numpy_scalar(argument)
            if is_plain or not is_buffer(argument):
                return self._packed(*self._flatten(argument))
            return viewed(argument)
        if array.dtype.kind == "O":
            return self._packed(array.flat, array.shape)
        is_half_float = array.dtype.char == "e" and self._kind == "number"
        return viewed(array.astype("d") if is_half_float else array)

    def _as_array(self, item: Any) -> Any:
        """`item` as a NumPy array, if it has one of NumPy's protocols."""
        if type(item) in _SCALARS or type(item) in _ROWS or _is_numpy_scalar(item):
            return None
        numpy = find_numpy() if any(hasattr(item, name) for name in _ARRAY_PROTOCOLS) else None
        if numpy is None:
            return None
        if _has_nulls(item):
            raise self._missing("NA or null")
        array = numpy.asanyarray(item)
        if is_masked(array):
            raise self._missing("masked elements", ".filled() or .compressed()")
        array = numpy.asarray(array)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"{self._subject} must hold numbers, not {array.dtype}")
        if array.dtype.kind == "f" and self._kind != "number" and numpy.isnan(array).any():
            raise self._missing("NaN")
        return array

    def _as_row(self, item: Any) -> Sequence[Any] | None:
        if type(item) in _ROWS:
            row: Sequence[Any] = item
            return row
        if (array := self._as_array(item)) is not None:
            return array if array.ndim else None
        if isinstance(item, memoryview) and item.ndim != 1:
            return item.tolist() if item.ndim else None
        is_sequence = hasattr(type(item), "__len__") and hasattr(type(item), "__getitem__")
        return item if is_sequence and not isinstance(item, str | Mapping) else None

    def _flatten(self, argument: Any) -> tuple[Iterator[Any], Shape]:
        """The elements of a scalar or of nested sequences, and their shape."""
        rows: list[Any] = [[argument]]  # the innermost sequences that have been found
        shape: Shape = ()
        while len(rows[0]) and (first := self._as_row(next(iter(rows[0])))) is not None:
            rows = [first, *map(self._as_row, islice(chain.from_iterable(rows), 1, None))]
            if any(row is None or len(row) != len(first) for row in rows):
                raise self._ragged()
            if len(shape) == _MOST_DIMENSIONS:
                raise ValueError(f"{self._subject} is nested too deeply")
            shape += (len(first),) if len(first) else getattr(first, "shape", (0,))
        return chain.from_iterable(rows), shape

    def _packed(self, elements: Iterator[Any], shape: Shape) -> Operand:
        """Convert each element as a call would.

        It goes in batches, so that Ctrl-C is noticed and a range never becomes objects all at once.
        """
        view = zeros(shape, FORMATS[self._kind])
        data, filled = view.cast("B") if view.nbytes else view, 0
        while batch := tuple(islice(elements, _BATCH)):
            if not all(map(self._is_usual, set(map(type, batch)))):
                batch = tuple(map(self._as_scalar, batch))
            packed = self._function._pack(self._index, batch)
            if self._kind == "boolean":
                packed = bytes(memoryview(packed).cast("q").tolist())
            if filled + len(packed) <= view.nbytes:
                data[filled : filled + len(packed)] = packed
            filled += len(packed)
        if filled != view.nbytes:
            raise RuntimeError(f"{self._subject} changed size as it was read")
        return Operand(view, shape, "")

    def _is_usual(self, element_type: type) -> bool:
        """Whether such elements can be packed as they are, being never rows or missing values."""
        if element_type in _SCALARS:
            return element_type is not float or self._kind == "number"
        numpy = in_use("numpy")
        if numpy is None or not issubclass(element_type, numpy.number):
            return False
        return numpy.dtype(element_type).kind in ("iuf" if self._kind == "number" else "iu")

    def _as_scalar(self, item: Any) -> Any:
        if _is_numpy_scalar(item):
            if item.dtype.kind in "biuf":
                item = item.item()
        elif type(item) not in _SCALARS:
            if self._as_row(item) is not None:
                raise self._ragged()
            if (array := self._as_array(item)) is not None:
                item = array.item()
        if item is None or type(item).__name__ in ("NAType", "NaTType"):
            raise self._missing(str(item))
        if self._kind != "number" and isinstance(item, float) and math.isnan(item):
            raise self._missing("NaN")
        return item

    def _ragged(self) -> ValueError:
        return ValueError(f"{self._subject} has rows of unequal length")

    def _missing(self, what: str, remedy: str = ".fillna() or .dropna()") -> TypeError:
        return TypeError(
            f"{self._subject} has missing values ({what})\n"
            f"  help: fill or drop them, as {remedy} does\n"
            f"  help: `{self._function.__name__}.ufunc` keeps the gaps of a masked array, "
            "or of a pandas type such as Int64"
        )


def in_use(name: str) -> ModuleType | None:
    """That library, if the host has imported it. Otherwise no argument can be of its types."""
    return None if sys.modules.get(name) is None else import_safely(name)


def _is_numpy_scalar(item: object) -> bool:
    numpy = in_use("numpy")
    return numpy is not None and isinstance(item, numpy.generic)


def _has_nulls(table: Any) -> bool:
    """Whether it marks values as missing in some way that `numpy.asarray` would lose."""
    library = type(table).__module__.partition(".")[0]
    if library == "pyarrow":
        return any(getattr(each, "null_count", 0) for each in getattr(table, "columns", [table]))
    if library == "polars":
        return any(each.null_count() for each in (table if hasattr(table, "columns") else [table]))
    if not (pandas := in_use("pandas")):
        return False
    if isinstance(table, pandas.DataFrame):
        return any(_has_nulls(column) for _, column in table.items())
    is_nullable = isinstance(getattr(table, "dtype", None), pandas.api.extensions.ExtensionDtype)
    return is_nullable and bool(pandas.isna(table).any())
