"""The estimators: NumPy and SciPy only, with no Django and no I/O.

A folder is a family and a file is a method, unless its name starts with an underscore. A method is
loaded when it is first asked for:

    from fishproj.estimators import Table, removal
    removal(Table({"site": ["A"] * 3, "pass": [1, 2, 3], "catch": [34, 10, 5]}))
"""

import difflib
import importlib
import pkgutil
from functools import cache
from pathlib import Path

from fishproj.errors import InputError
from fishproj.estimators.core import Diagnostic, Estimate, Method, Result, Table

__all__ = ["Diagnostic", "Estimate", "InputError", "Method", "Result", "Table", "catalogue", "load"]


@cache
def catalogue() -> dict[str, str]:
    """The name of every method, with its family. Loads none of them."""
    root = Path(__file__).parent
    return {
        module.name.replace("_", "-"): family.name
        for family in pkgutil.iter_modules([str(root)])
        if family.ispkg and family.name != "core"
        for module in pkgutil.iter_modules([str(root / family.name)])
        if not module.name.startswith("_")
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
