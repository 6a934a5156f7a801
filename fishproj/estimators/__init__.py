"""The estimators: NumPy and SciPy only, with no Django and no I/O.

The public API is the methods and the names in `__all__`. Submodules are internal, and may change.

    from fishproj.estimators import removal
    removal({"site": ["A"] * 3, "pass": [1, 2, 3], "catch": [34, 10, 5]})

A folder is a family and a file is a method, unless its name starts with an underscore. A method is
loaded when it is first asked for.
"""

import difflib
import importlib
import pkgutil
from functools import cache
from pathlib import Path

from fishproj.errors import InputError
from fishproj.estimators.core import Axis, Chart, Diagnostic, Estimate, Layer, Method, Result, Table
from fishproj.estimators.core.decisions import Decision
from fishproj.estimators.survival._events import history_table

__all__ = [
    "Axis",
    "Chart",
    "Decision",
    "Diagnostic",
    "Estimate",
    "InputError",
    "Layer",
    "Method",
    "Result",
    "Table",
    "catalogue",
    "history_table",
    "load",
]


@cache
def catalogue() -> dict[str, str]:
    """The name of every method, with its family. Loads none of them."""
    root = Path(__file__).parent
    return {
        module.name.replace("_", "-"): family.name
        for family in pkgutil.iter_modules([str(root)])
        if family.ispkg and family.name != "core"
        for module in pkgutil.iter_modules([str(root / family.name)])
        if not module.ispkg and not module.name.startswith("_")
    }


def load(name: str) -> Method[...]:
    """The method with this name, such as `section-removal`."""
    if name not in catalogue():
        near = difflib.get_close_matches(name, catalogue(), n=1)
        hint = f' Did you mean "{near[0]}"?' if near else ""
        raise InputError(f'There is no method called "{name}".{hint}')
    function = name.replace("-", "_")
    module = importlib.import_module(f"{__name__}.{catalogue()[name]}.{function}")
    found: Method[...] = getattr(module, function)
    return found


def __getattr__(name: str) -> Method[...]:
    if name.replace("_", "-") not in catalogue():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return load(name.replace("_", "-"))


def __dir__() -> list[str]:
    """Lets a notebook complete the names of methods that are not loaded yet."""
    return [*__all__, *(name.replace("-", "_") for name in catalogue())]
