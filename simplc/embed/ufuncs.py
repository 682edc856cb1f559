"""`function.ufunc`: checks the function, and finds NumPy. `csrc/runtime/ufunc.c` has the loop."""

from __future__ import annotations

import copyreg
from typing import TYPE_CHECKING, Any

from simplc.embed.arrays import obstacle_to_mapping
from simplc.embed.operands import find_numpy
from simplc.embed.signatures import signature_order
from simplc.native.forking import import_safely, without_forks

if TYPE_CHECKING:  # `NoUfuncError` is also needed where there is no runtime
    from simplc._runtime import Function

_DTYPES = {"integer": "int64", "natural": "int64", "number": "float64", "boolean": "bool"}
_MOST_OPERANDS = 64
_NUMPY_MAJOR_VERSION = "2"  # of the interface in csrc/runtime/numpy_abi.h


class NoUfuncError(TypeError, AttributeError):
    """An AttributeError too, so that `hasattr` and `inspect.getmembers` work on any function."""


def make_ufunc(function: Function) -> Any:
    kinds = [*(kind for _, kind in function._parameters), *function._results]
    obstacle = obstacle_to_mapping(function)
    if not function._parameters:
        obstacle = "has no parameter"
    elif len(kinds) > _MOST_OPERANDS:
        obstacle = f"has more than {_MOST_OPERANDS} parameters and results"
    elif function._refusal:
        obstacle = f"cannot be called from Python: {function._refusal}"
    if obstacle:
        raise NoUfuncError(f"{function.__name__}() has no ufunc, because it {obstacle}")
    numpy = find_numpy()
    if numpy is None or numpy.__version__.partition(".")[0] != _NUMPY_MAJOR_VERSION:
        found = "none is installed" if numpy is None else f"this is {numpy.__version__}"
        raise import_safely("simplc._runtime").NoNumpyError(
            f"`ufunc` needs NumPy {_NUMPY_MAJOR_VERSION}, and {found}\n"
            f"  help: run `pip install 'numpy=={_NUMPY_MAJOR_VERSION}.*'`, or use `map`",
            name="numpy",
        )
    without_forks(lambda: _register_with_pickle(numpy.ufunc))
    inputs = signature_order(function._parameters, function._by_name)
    order = [*inputs, *range(len(inputs), len(kinds))]
    dtypes = [numpy.dtype(_DTYPES[kinds[index]]) for index in order]
    return function._make_ufunc(
        import_safely("numpy._core._multiarray_umath")._UFUNC_API,
        tuple(map(type, dtypes)),
        bytes(order),
        bytes(dtype.num for dtype in dtypes),
        # pandas and Dask would replace a ufunc called `add` or `mod` with their own.
        f"{function.__name__} (simplc)".encode(),
        str(function.__doc__).partition("\n")[0].encode(errors="backslashreplace"),
    )


def _register_with_pickle(ufunc_type: Any) -> None:
    """Pickles our ufuncs through their functions, since no module has them by name."""
    previous = copyreg.dispatch_table.get(ufunc_type, ufunc_type.__reduce__)
    if getattr(previous, "__module__", None) == __name__:
        return
    function_of = import_safely("simplc._runtime").function_of

    def reduce(ufunc: Any) -> Any:
        function = function_of(ufunc)
        return previous(ufunc) if function is None else (getattr, (function, "ufunc"))

    copyreg.pickle(ufunc_type, reduce)
