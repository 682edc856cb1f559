"""PyInstaller searches only `sys.path`, where an editable installation of simplc is not."""

import os
from typing import Any

import simplc


def pre_find_module_path(api: Any) -> None:
    api.search_dirs = [os.path.dirname(os.path.dirname(simplc.__file__))]
