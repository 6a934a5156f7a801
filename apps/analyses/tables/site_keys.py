"""The columns that name one size class at one site, in tables and in results alike."""

from collections.abc import Mapping
from typing import Any

BY_CLASS = ("species", "size_class")
SITE = (*BY_CLASS, "section", "stratum", "site")


def site_key(group: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(group[name].strip() for name in SITE)
