"""Two names that no size class may take, as tables use them for the sum and for fish of no class."""

ALL_SIZES = "all sizes"
UNSIZED = "unsized"
