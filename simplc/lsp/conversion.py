"""Converts between JSON and the protocol's types."""

from contextlib import suppress
from enum import Enum
from typing import Any

from cattrs import transform_error
from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams
from pygls.protocol import default_converter


def _scalar(value: object, wanted: type) -> object:
    """The default would read null as the text "None", and refuse an enum's unknown value."""
    if issubclass(wanted, Enum):
        with suppress(ValueError):
            return wanted(value)
    elif type(value) is not wanted:
        raise TypeError(value)
    return value


_converter = default_converter()  # type: ignore[no-untyped-call]
for _kind in (str, int, bool, Enum):
    _converter.register_structure_hook(_kind, _scalar)

to_json = _converter.unstructure


def parameters_of(method: str, params: Any) -> Any:
    """Raises JsonRpcInvalidParams."""
    if not isinstance(params, dict):
        raise JsonRpcInvalidParams(f"the parameters of {method} must be an object")
    try:
        return _converter.structure(params, types.METHOD_TO_TYPES[method][2])
    except Exception as error:  # the converter's hooks raise errors of any type
        faults = "; ".join(transform_error(error, "params"))
        raise JsonRpcInvalidParams(f"wrong parameters for {method}: {faults}") from None
