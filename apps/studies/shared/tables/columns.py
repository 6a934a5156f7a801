"""The names that every study's tables and results share."""

from collections.abc import Mapping
from typing import Any

BY_CLASS = ("species", "size_class")
SITE = (*BY_CLASS, "section", "stratum", "site")
ALL_SECTIONS = "All sections"
NO_GEAR = "Gear not recorded"
RATIO = "later_pass_ratio"
# The `basis` of that ratio.
BY_MARKS, BY_CALIBRATION, BY_SETTING = "marks", "calibration", "setting"
# After a quantity's name: the same figure on the other view of later passes.
IF_CONSTANT, IF_FALLING = "_if_capture_is_constant", "_if_capture_falls"


def site_key(group: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(group[name].strip() for name in SITE)
