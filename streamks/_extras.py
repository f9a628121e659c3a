"""Optional dependencies."""

from __future__ import annotations

import importlib.util
import sys


def require(extra: str, *modules: str) -> None:
    """Raise an ImportError that gives the install command unless all `modules` are present."""
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise ImportError(
                f"{module} is not installed; in the streamks checkout, run: "
                f'{sys.executable} -m pip install ".[{extra}]"',
                name=module,
            )
