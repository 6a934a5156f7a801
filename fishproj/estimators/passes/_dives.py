"""Repeat counts by divers."""

from collections.abc import Sequence
from typing import Annotated

from fishproj.estimators.core import Option

MaxCount = Annotated[
    int, Option("The most fish that a diver can count well; a higher first count is flagged.", minimum=0)
]
ALL_VISIBLE = "No fish is counted twice in a dive, and a diver could see every fish that is there."


def bounded_count(counts: Sequence[float]) -> float:
    """The highest of two or more counts, plus its lead over the next highest."""
    second, highest = sorted(counts)[-2:]
    return 2 * highest - second
