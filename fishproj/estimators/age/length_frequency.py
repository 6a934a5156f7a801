"""`length-frequency`: the fish in each class of length."""

from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.age._fish import (
    COUNT,
    LENGTH,
    MOST_CLASSES,
    class_edges,
    counts_of,
    histogram,
    usual_width,
)
from fishproj.estimators.core import (
    About,
    Column,
    Confidence,
    Example,
    Findings,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    method,
)
from fishproj.estimators.core.reporting import add_mean, add_nulls, add_share, label

_MOST_AGES = 12

ABOUT = About(
    question="What sizes were caught?",
    use_when="Fish were measured. Peaks often mark year classes, and dips suggest size classes.",
    quantities=(
        Quantity("mean_length_mm", "Mean length", "mm"),
        Quantity("fish", "Fish measured", "fish"),
        Quantity("min_length_mm", "Shortest", "mm"),
        Quantity("max_length_mm", "Longest", "mm"),
        Quantity("proportion", "Share of the measured fish"),
    ),
    assumptions=(
        "It describes the catch, not the river: most gear favours some sizes.",
        "The intervals suppose that fish were caught independently; those of one site are often alike.",
    ),
    formulas=(
        "A class is named by its lower edge. Shares have Wilson intervals, and the mean a t interval.",
    ),
    citations=("Neumann et al. (2012)",),
    checked_against="An independent calculation.",
    example=Example({"fish": {"length_mm": [58, 62, 64, 67, 71, 112, 118, 125, 131, 176]}}, {"class-mm": 20}),
)

FISH = Rows(
    "One row for each fish.",
    LENGTH,
    COUNT,
    Column("age", "number", "Its age, to colour the chart.", optional=True, minimum=0),
)


@method(ABOUT)
def length_frequency(
    fish: Annotated[Table, FISH],
    *,
    class_mm: Annotated[
        float | None,
        Option(
            "The width of a class. Left empty, it suits the range of lengths.",
            "Length class (mm)",
            minimum=0.001,
        ),
    ] = None,
    confidence: Confidence = 0.95,
) -> Result:
    """Count the fish in each class of length."""
    found, fish = Findings(), fish.take(np.flatnonzero(counts_of(fish)))
    if not len(fish):
        add_nulls(found, {}, ["mean_length_mm"], "insufficient-data", "No fish was measured.")
        return found.result()
    lengths, counts, ages = fish.numbers("length_mm"), counts_of(fish), fish.numbers("age")
    width, total = class_mm or usual_width(lengths), float(counts.sum())
    if np.ptp(lengths) / width > MOST_CLASSES:
        raise InputError(f"Classes of {width:g} mm would number over {MOST_CLASSES:,}. Use wider ones.")
    add_mean(found, "mean_length_mm", {}, lengths, confidence, counts)
    found.add("fish", {}, total)
    found.add("min_length_mm", {}, lengths.min())
    found.add("max_length_mm", {}, lengths.max())
    edges, place = np.unique(class_edges(lengths, width), return_inverse=True)
    for edge, count in zip(edges, np.bincount(place, counts), strict=True):
        group = {"length_class_mm": label(edge)}
        found.add("fish", group, count)
        add_share(found, "proportion", group, count, total, confidence)
    series, known = {"Fish": counts}, np.unique(ages[~np.isnan(ages)])
    if 0 < len(known) <= _MOST_AGES:
        series = {f"Age {label(age)}": counts * (ages == age) for age in known}
        series |= {"Not aged": counts * np.isnan(ages)} if np.isnan(ages).any() else {}
    found.draw(histogram("Length frequency", lengths, series, width))
    return found.result()
