"""`tag-detection`: the share of tagged juveniles that is later detected downstream."""

from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Floats,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.drawing import estimates_chart
from fishproj.estimators.core.reporting import add_share
from fishproj.estimators.core.wording import counted

ABOUT = About(
    question="What share of tags is detected later?",
    use_when="Juveniles were tagged in their streams, and detectors downstream read those that migrate.",
    quantities=(
        Quantity("detection_rate", "Share detected"),
        Quantity("holdover_fraction", "Of those detected, the share that stayed two or more years"),
        Quantity("median_detection_rate", "Median share detected, over sites"),
        Quantity("tagged", "Tagged", "fish"),
        Quantity("detected", "Detected", "fish"),
    ),
    assumptions=(
        "The rate is survival × migration × detection, so it is an index and not survival.",
        "Three years have passed since tagging. Until then the rate and the holdovers are too low.",
    ),
    formulas=(
        "The detection rate is the fish first detected 1 to 3 years after the year of tagging, over "
        "those tagged.",
        "Holdovers are those detected after 2 or 3 years, over all detected. Both have Wilson intervals.",
    ),
    citations=("Copeland, Johnson and Bunn (2005)", "Wilson (1927)"),
    checked_against="An independent calculation on simulated fish.",
    example=Example(
        {
            "fish": {
                "site": ["Alder"] * 3 + ["Birch"] * 3,
                "tag_year": [2020] * 6,
                "length_mm": [130, 160, 128, 140, 171, 126],
                "detection_year": [None, 2021, 2022] * 2,
                "count": [160, 31, 9, 210, 22, 12],
            }
        }
    ),
)

FISH = Rows(
    "One row for each tagged fish, or for each set of like fish.",
    Column("site", "text", "Where it was tagged."),
    Column("tag_year", "count", "The year of tagging.", maximum=9999),
    Column(
        "length_mm", "number", "Its length then. Needed only with a limit on length.", optional=True, above=0
    ),
    Column(
        "detection_year",
        "count",
        "The year of its first detection; empty if none.",
        blank="keep",
        maximum=9999,
    ),
    Column("count", "count", "Fish that the row stands for; 1 without the column.", optional=True),
)
_LONGEST_WAIT = 3


@method(ABOUT)
def tag_detection(
    fish: Annotated[Table, FISH],
    *,
    min_length_mm: Annotated[
        float | None, Option("Leave out shorter fish.", "Shortest (mm)", minimum=0)
    ] = None,
    max_length_mm: Annotated[
        float | None, Option("Leave out longer fish.", "Longest (mm)", minimum=0)
    ] = None,
    confidence: Confidence = 0.95,
) -> Result:
    """The share detected, and the share that held over, for each site and year of tagging."""
    found = Findings()
    waits = fish.numbers("detection_year") - fish.numbers("tag_year")
    fish.refuse_where(waits < 0, "detection_year", "a fish cannot be detected before it was tagged.")
    counts = _counts(fish, min_length_mm, max_length_mm, found)
    in_time = (waits >= 1) & (waits <= _LONGEST_WAIT)
    rates: dict[str, list[float]] = {}
    for (site, year), rows in fish.groups("site", "tag_year").items():
        group, here = {"site": site, "tag_year": year}, counts[rows]
        tagged, detected = here.sum(), here[in_time[rows]].sum()
        add_share(found, "detection_rate", group, detected, tagged, confidence)
        held_over = here[in_time[rows] & (waits[rows] > 1)].sum()
        add_share(found, "holdover_fraction", group, held_over, detected, confidence)
        found.add("tagged", group, tagged)
        found.add("detected", group, detected)
        rates.setdefault(year, []).extend([detected / tagged] if tagged else [])
        if not detected:
            lack = (
                "No tag was detected, so there is no share of holdovers."
                if tagged
                else "No fish is of these lengths."
            )
            found.warn("insufficient-data", group, lack)
        if others := here[~in_time[rows] & ~np.isnan(waits[rows])].sum():
            message = (
                f"{counted(others, 'fish', 'fish')} first detected in the year of tagging, or more than "
                f"{_LONGEST_WAIT} years later, counted as not detected."
            )
            found.warn("detected-outside-window", group, message)
    for year, of_sites in rates.items():
        found.add("median_detection_rate", {"tag_year": year}, np.median(of_sites) if of_sites else None)
    shown = found.of("detection_rate")
    found.draw(estimates_chart("Tags detected later", "Share detected", shown, "site", "tag_year"))
    return found.result()


def _counts(fish: Table, shortest: float | None, longest: float | None, found: Findings) -> Floats:
    """The fish that each row adds: none if it is outside the lengths, or lacks what is needed."""
    counts = fish.numbers("count") if "count" in fish else np.ones(len(fish))
    if shortest is not None or longest is not None:
        low, high = shortest or 0, np.inf if longest is None else longest
        if low > high:
            raise InputError(f"The shortest length, {low:g} mm, is above the longest, {high:g} mm.")
        fish.require("length_mm")
        lengths = fish.numbers("length_mm")
        counts = np.where(np.isnan(lengths), np.nan, counts * ((lengths >= low) & (lengths <= high)))
    if lacking := np.isnan(counts).sum():
        found.warn(
            "rows-dropped", {}, f"Left out for want of a length or a count: {counted(lacking, 'row')}."
        )
    return np.asarray(np.nan_to_num(counts))
