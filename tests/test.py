#!/usr/bin/env python3
"""`simplc-test`, straight from this checkout and with nothing installed."""

import sys
import types
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent

if __name__ == "__main__":
    sys.path.insert(0, str(CHECKOUT))
    if sys.hexversion < 0x030B0000:
        # Teachers run this with whichever python3 they have. The runner needs only a few light
        # modules, so it passes over the package's `__init__`, which needs more.
        sys.modules["simplc"] = types.ModuleType("simplc")
        sys.modules["simplc"].__path__ = [str(CHECKOUT / "simplc")]

    from simplc.marking.command import main

    sys.exit(main())
