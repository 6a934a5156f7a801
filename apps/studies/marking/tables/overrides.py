"""Which fish a biologist's override is for."""

from collections.abc import Mapping
from typing import Any


def is_of_river(override: Mapping[str, Any], river_id: str, name: str) -> bool:
    """By the river's id, unless the override was stored with only its name."""
    return bool(override["river_id"] == river_id if override.get("river_id") else override["river"] == name)
