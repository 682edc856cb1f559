"""`map` pairs elements by position. This refuses labels that would pair them otherwise."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from simplc.embed.operands import Mappable, in_use


class _Axis(NamedTuple):
    name: object  # of a dimension in xarray, or None
    labels: Any  # a pandas Index, or None


def check_alignment(function: Mappable, arguments: Sequence[Any]) -> None:
    if not (pandas := in_use("pandas")):  # which xarray imports too
        return
    pairs = zip(function._parameters, arguments, strict=True)
    labelled = [(name, axes) for (name, _), each in pairs if (axes := _axes(each, pandas))]
    for position, (name, axes) in enumerate(labelled):
        for earlier, earlier_axes in labelled[:position]:
            if fault := _disagreement(earlier_axes, axes):
                raise ValueError(
                    f"{function.__name__}() arguments '{earlier}' and '{name}' have {fault}, "
                    "but `map` pairs elements by position\n"
                    f"  help: `{function.__name__}.ufunc` aligns labels; `numpy.asarray` drops them"
                )


def _axes(argument: Any, pandas: Any) -> list[_Axis]:
    if isinstance(argument, pandas.Series | pandas.DataFrame):
        return [_Axis(None, labels) for labels in argument.axes]
    if (xarray := in_use("xarray")) and isinstance(argument, xarray.DataArray | xarray.Variable):
        indexes = getattr(argument, "indexes", {})
        return [_Axis(name, indexes.get(name)) for name in argument.dims]
    return []


def _disagreement(first: list[_Axis], second: list[_Axis]) -> str:
    """Broadcasting pairs the axes from the last."""
    for a, b in zip(reversed(first), reversed(second), strict=False):
        if None not in (a.name, b.name) and a.name != b.name:
            names = [tuple(axis.name for axis in axes) for axes in (first, second)]
            return f"dimensions {names[0]} and {names[1]}, whose labels do not line up"
        if a.labels is not None and b.labels is not None and not a.labels.equals(b.labels):
            return "different index labels" + ("" if a.name is None else f" along {a.name!r}")
    return ""
