"""`function.map`: makes buffers of its arguments and results. `csrc/runtime/map.c` has the loop."""

import array
import operator
import os
import sys
from itertools import zip_longest
from typing import Any

from simplc.embed import operands
from simplc.embed.labels import check_alignment
from simplc.embed.operands import FORMATS, Mappable, Operand, Reader, Shape, find_numpy, is_buffer

_MOST_THREADS = 1024


def map(
    function: Mappable, /, *args: Any, out: Any = None, threads: int | None = None, **named: Any
) -> Any:
    """Apply the function to each element of its arguments, which are broadcast as in NumPy.

    An argument is an array, another buffer, a nested list or a scalar. The result is `out` if that
    is given, or else a new array; a function that returns a tuple takes and gives a tuple of them.
    `threads` is the most to use, by default SIMPLC_NUM_THREADS or one for each core.

    Elements are paired by position. For labels, masks and lazy arrays, use `ufunc`.
    """
    arguments = function._bind(*args, **named)
    if obstacle := obstacle_to_mapping(function):
        raise TypeError(f"{function.__name__}() cannot be mapped, because it {obstacle}")
    thread_count = min(_count_threads(threads), _MOST_THREADS)
    arguments = tuple(_computed(argument) for argument in arguments)
    check_alignment(function, arguments)
    inputs = [Reader(function, index).read(each) for index, each in enumerate(arguments)]
    shape = _broadcast([operand.shape for operand in inputs])
    if out is None:
        results = tuple(_allocate(shape, FORMATS[kind]) for kind in function._results)
        outputs = [Operand(memoryview(result), shape, "") for result in results]
    else:
        results = _given_results(function, out)
        outputs = [_output(result) for result in results]
        _check_output_shapes(outputs, shape)
    views, _, labels = zip(*inputs, *outputs, strict=True)
    function._map(views, labels, thread_count)
    if out is None and not shape:
        results = tuple(output.view.tolist() for output in outputs)
    return results if function._as_tuple else results[0]


def obstacle_to_mapping(function: Mappable) -> str:
    if function._prints:
        return "prints, and its output would have no order"
    if not function._results:
        return "has no result"
    kinds = [*function._results, *(kind for _, kind in function._parameters)]
    return "takes or returns text" if "text" in kinds else ""


def _count_threads(threads: int | None) -> int:
    if threads is None:
        return _default_threads()
    if not hasattr(threads, "__index__"):
        raise TypeError(f"`threads` must be an integer or None, not {type(threads).__name__}")
    if operator.index(threads) < 1:
        raise ValueError(f"`threads` must be at least 1, not {threads}")
    return operator.index(threads)


def _default_threads() -> int:
    runtime = sys.modules.get("simplc._runtime")
    if runtime is None:  # then the function is interpreted, on one thread
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(runtime.default_threads(cores or 1))


def _computed(argument: Any) -> Any:
    """Computes a Dask collection, whose labels and masks cannot be checked before that."""
    return argument.compute() if hasattr(type(argument), "__dask_graph__") else argument


def _broadcast(shapes: list[Shape]) -> Shape:
    lengths = []
    for axis in zip_longest(*(reversed(shape) for shape in shapes), fillvalue=1):
        others = set(axis) - {1}
        if len(others) > 1:
            listed = ", ".join(str(shape) for shape in shapes)
            raise ValueError(f"the shapes {listed} cannot be broadcast together")
        lengths.append(others.pop() if others else 1)
    return tuple(reversed(lengths))


def _allocate(shape: Shape, format: str) -> Any:
    numpy = find_numpy()
    if numpy is None:
        if len(shape) == 1 and format != "?":
            return array.array(format, [0]) * shape[0]
        return operands.zeros(shape, format)
    return numpy.empty(shape, numpy.int64 if format == "q" else format)


def _given_results(function: Mappable, out: Any) -> tuple[Any, ...]:
    results = out if isinstance(out, tuple) else (out,)
    if len(results) != len(function._results):
        count = len(function._results)
        wanted = "one array" if count == 1 else f"a tuple of {count} arrays"
        raise TypeError(f"`out` must be {wanted} for {function.__name__}()")
    return results


def _output(result: Any) -> Operand:
    dtype = getattr(result, "dtype", None)
    if not is_buffer(result) or getattr(dtype, "kind", "i") not in "biuf":
        what = dtype if is_buffer(result) else type(result).__name__
        raise TypeError(f"`out` must be a writable array of numbers, not {what}")
    if operands.is_masked(result):
        raise TypeError("`out` has masked elements, which would hide their results")
    operand = operands.viewed(result)
    if operand.view.readonly:
        raise ValueError("`out` is read-only")
    axes = zip(operand.shape, operand.view.strides or (), strict=True)
    if operand.view.nbytes and any(length > 1 and stride == 0 for length, stride in axes):
        raise ValueError("`out` is a broadcast view, whose elements share their memory")
    return operand


def _check_output_shapes(outputs: list[Operand], shape: Shape) -> None:
    """As with NumPy's functions, the arguments may be broadcast to a larger `out`."""
    whole = outputs[0].shape
    axes = zip(reversed(shape), reversed(whole), strict=False)
    if len(whole) < len(shape) or any(length not in (1, room) for length, room in axes):
        raise ValueError(f"`out` has shape {whole}, but the result has shape {shape}")
    if any(output.shape != whole for output in outputs):
        raise ValueError("the arrays in `out` have different shapes")
