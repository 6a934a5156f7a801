"""Two names that no size class may take, as tables use them for the sum and for fish of no class."""

ALL_SIZES = "all sizes"
UNSIZED = "unsized"
# What pages call the second.
UNCLASSED = "unclassed"


def class_label(size_class: str) -> str:
    return UNCLASSED if size_class == UNSIZED else size_class
