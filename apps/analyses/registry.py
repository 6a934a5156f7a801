import importlib
import pkgutil
from typing import Any


def declared_in(package: str, attribute: str) -> dict[str, Any]:
    """What each public module of a package declares, under the module's name with hyphens."""
    return {
        module.name.replace("_", "-"): getattr(importlib.import_module(f"{package}.{module.name}"), attribute)
        for module in pkgutil.iter_modules(importlib.import_module(package).__path__)
        if not module.name.startswith("_")
    }
