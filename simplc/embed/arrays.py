"""`function.map`: makes buffers of its arguments and results. `csrc/runtime/map.c` has the loop."""

import array
import math
import operator
import os
import sys
from collections.abc import Iterator, Sequence
from itertools import chain, islice, zip_longest
from types import ModuleType
from typing import Any, NamedTuple

from simplc._runtime import Function
from simplc.native.forking import import_safely

_Shape = tuple[int, ...]
_FORMATS = {"integer": "q", "natural": "q", "number": "d", "boolean": "?"}
_SIZES = {"q": 8, "d": 8, "?": 1}
_BATCH = 16384
_MOST_THREADS = 1024
_MOST_DIMENSIONS = 64


class _Operand(NamedTuple):
    view: memoryview
    shape: _Shape  # a memoryview cannot be given an empty shape
    label: object  # names the type of the elements in messages


def map(
    function: Function, /, *args: Any, out: Any = None, threads: int | None = None, **named: Any
) -> Any:
    """Apply the function to each element of its arguments, which are broadcast as in NumPy.

    An argument is an array, another buffer, a nested list or a scalar. The result is `out` if that
    is given, or else a new array; a function that returns a tuple takes and gives a tuple of them.
    `threads` is the most to use, by default one for each core.
    """
    arguments = function._bind(*args, **named)
    _check_mappable(function)
    thread_count = _count_threads(threads)
    inputs = [_input(function, index, argument) for index, argument in enumerate(arguments)]
    shape = _broadcast([operand.shape for operand in inputs])
    if out is None:
        results = tuple(_allocate(shape, _FORMATS[kind]) for kind in function._results)
        outputs = [_Operand(memoryview(result), shape, "") for result in results]
    else:
        results = _given_results(function, out)
        outputs = [_output(result) for result in results]
        _check_output_shapes(outputs, shape)
    views, _, labels = zip(*inputs, *outputs, strict=True)
    function._map(views, labels, thread_count)
    if out is None and not shape:
        results = tuple(output.view.tolist() for output in outputs)
    return results if function._as_tuple else results[0]


def _check_mappable(function: Function) -> None:
    kinds = [*function._results, *(kind for _, kind in function._parameters)]
    if function._prints:
        reason = "prints, and its output would have no order"
    elif not function._results:
        reason = "has no result"
    elif "text" in kinds:
        reason = "takes or returns text"
    else:
        return
    raise TypeError(f"{function.__name__}() cannot be mapped, because it {reason}")


def _count_threads(threads: int | None) -> int:
    if threads is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not hasattr(threads, "__index__"):
        raise TypeError(f"`threads` must be an integer or None, not {type(threads).__name__}")
    if operator.index(threads) < 1:
        raise ValueError(f"`threads` must be at least 1, not {threads}")
    return min(operator.index(threads), _MOST_THREADS)


def _input(function: Function, index: int, argument: Any) -> _Operand:
    subject = f"{function.__name__}() argument '{function._parameters[index][0]}'"
    numpy = _numpy() if "numpy" in sys.modules else None
    is_numpy_scalar = numpy is not None and isinstance(argument, numpy.generic)
    if is_numpy_scalar or isinstance(argument, int | float | list | tuple | range):
        return _packed(function, index, *_flatten(argument, subject))
    if numpy is not None and hasattr(argument, "__array__"):
        if "numpy.ma" in sys.modules and numpy.ma.is_masked(argument):
            raise TypeError(f"{subject} has masked elements: use .filled() or .compressed()")
        argument = numpy.asarray(argument)
        if argument.dtype.kind == "O":
            return _packed(function, index, argument.flat, argument.shape)
        if argument.dtype.kind not in "biuf":
            raise TypeError(f"{subject} must hold numbers, not {argument.dtype}")
        if argument.dtype.char == "e" and function._parameters[index][1] == "number":
            argument = argument.astype("d")
    try:
        return _viewed(argument)
    except TypeError:
        pass  # it is no buffer
    return _packed(function, index, *_flatten(argument, subject))


def _viewed(buffer: Any) -> _Operand:
    view = memoryview(buffer)
    label = buffer.dtype if hasattr(buffer, "dtype") else f"elements of format '{view.format}'"
    return _Operand(view, view.shape or (), label)


def _flatten(argument: Any, subject: str) -> tuple[Iterator[Any], _Shape]:
    """The elements of a scalar or of nested sequences, and their shape."""
    rows: Sequence[Any] = [[argument]]  # the innermost sequences that have been found
    shape: _Shape = ()
    while len(rows[0]) and _is_sequence(first := next(iter(rows[0]))):
        rows, length = list(chain.from_iterable(rows)), len(first)
        if any(not _is_sequence(row) or len(row) != length for row in rows):
            raise ValueError(f"{subject} has rows of unequal length")
        if len(shape) == _MOST_DIMENSIONS:
            raise ValueError(f"{subject} is nested too deeply")
        shape += (length,)
    return chain.from_iterable(rows), shape


def _packed(function: Function, index: int, elements: Iterator[Any], shape: _Shape) -> _Operand:
    """Convert each element exactly as a call would.

    It goes in batches, so that Ctrl-C is noticed and a range never becomes objects all at once.
    """
    name, kind = function._parameters[index]
    format = _FORMATS[kind]
    size = math.prod(shape) * _SIZES[format]
    data, filled = bytearray(size), 0
    while batch := tuple(islice(elements, _BATCH)):
        packed = function._pack(index, batch)
        if kind == "boolean":
            packed = bytes(memoryview(packed).cast("q").tolist())
        data[filled : filled + len(packed)] = packed
        filled += len(packed)
    if filled != size:
        raise RuntimeError(f"{function.__name__}() argument '{name}' changed size as it was read")
    return _Operand(_shaped(data, format, shape), shape, "")


def _is_sequence(item: object) -> bool:
    return (isinstance(item, Sequence) and not isinstance(item, str)) or getattr(
        item, "ndim", 0
    ) > 0


def _shaped(data: bytearray, format: Any, shape: _Shape) -> memoryview:
    view = memoryview(data)
    shaped: memoryview = view.cast(format, shape) if data else view.cast(format)
    return shaped


def _broadcast(shapes: list[_Shape]) -> _Shape:
    lengths = []
    for axis in zip_longest(*(reversed(shape) for shape in shapes), fillvalue=1):
        others = set(axis) - {1}
        if len(others) > 1:
            listed = ", ".join(str(shape) for shape in shapes)
            raise ValueError(f"the shapes {listed} cannot be broadcast together")
        lengths.append(others.pop() if others else 1)
    return tuple(reversed(lengths))


def _numpy() -> ModuleType | None:
    try:
        return import_safely("numpy")
    except ImportError:
        return None


def _allocate(shape: _Shape, format: str) -> Any:
    numpy = _numpy()
    if numpy is None:
        if len(shape) == 1 and format != "?":
            return array.array(format, [0]) * shape[0]
        return _shaped(bytearray(math.prod(shape) * _SIZES[format]), format, shape)
    return numpy.empty(shape, numpy.int64 if format == "q" else format)


def _given_results(function: Function, out: Any) -> tuple[Any, ...]:
    results = out if isinstance(out, tuple) else (out,)
    if len(results) != len(function._results):
        count = len(function._results)
        wanted = "one array" if count == 1 else f"a tuple of {count} arrays"
        raise TypeError(f"`out` must be {wanted} for {function.__name__}()")
    return results


def _output(result: Any) -> _Operand:
    try:
        operand = _viewed(result)
    except (TypeError, ValueError):
        what = getattr(result, "dtype", type(result).__name__)
        raise TypeError(f"`out` must be a writable array of numbers, not {what}") from None
    if operand.view.readonly:
        raise ValueError("`out` is read-only")
    axes = zip(operand.shape, operand.view.strides or (), strict=True)
    if operand.view.nbytes and any(length > 1 and stride == 0 for length, stride in axes):
        raise ValueError("`out` is a broadcast view, whose elements share their memory")
    return operand


def _check_output_shapes(outputs: list[_Operand], shape: _Shape) -> None:
    """As with NumPy's functions, the arguments may be broadcast to a larger `out`."""
    whole = outputs[0].shape
    axes = zip(reversed(shape), reversed(whole), strict=False)
    if len(whole) < len(shape) or any(length not in (1, room) for length, room in axes):
        raise ValueError(f"`out` has shape {whole}, but the result has shape {shape}")
    if any(output.shape != whole for output in outputs):
        raise ValueError("the arrays in `out` have different shapes")
