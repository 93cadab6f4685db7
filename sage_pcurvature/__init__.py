r"""
The p-curvature of linear differential operators and systems
"""

from importlib import import_module
from typing import Any

from . import _sage  # noqa: F401 (starts Sage, so it comes first)

_HOMES = ["_equation", "_curvature", "_formats", "_divided_powers", "_algorithms.bcs", "_scan"]


def __getattr__(name: str) -> Any:
    for home in _HOMES if not name.startswith("_") and name != "examples" else []:
        try:
            return getattr(import_module(f"{__name__}.{home}"), name)
        except Exception:
            continue
    raise AttributeError(name)
