"""The names that every study's tables and results share."""

from collections.abc import Mapping
from typing import Any

BY_CLASS = ("species", "size_class")
SITE = (*BY_CLASS, "section", "stratum", "site")
ALL_SECTIONS = "All sections"
NO_GEAR = "Gear not recorded"


def site_key(group: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(group[name].strip() for name in SITE)
