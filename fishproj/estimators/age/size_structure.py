"""`size-structure`: proportional size distribution."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np

from fishproj.errors import InputError
from fishproj.estimators.age._fish import COUNT, LENGTH, counts_of, histogram
from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Confidence,
    Example,
    Findings,
    Layer,
    Option,
    Quantity,
    Result,
    Rows,
    Table,
    intervals,
    method,
)
from fishproj.estimators.core.reporting import add_share

_FEW_FISH = 20

ABOUT = About(
    question="What share of the fish is large?",
    use_when="You manage for size, and have the species' length categories, such as stock and quality.",
    quantities=(
        Quantity("psd", "Share in this category or above", "%"),
        Quantity("psd_increment", "Share within this category", "%"),
        Quantity("stock_fish", "Fish that reach the first category", "fish"),
    ),
    assumptions=(
        "The gear catches all sizes from the first cut-off alike.",
        "The cut-offs are for the kind of length measured. Published ones are for total length.",
    ),
    formulas=(
        "Of the n fish at or above the first cut-off: PSD = 100·(fish at or above a cut-off)/n, and its "
        "increment = 100·(fish from it up to the next)/n.",
        "Intervals are Wilson's, each by itself.",
    ),
    citations=("Gabelhouse (1984)", "Guy et al. (2007)"),
    checked_against="FSA 0.10.0.",
    example=Example(
        {"fish": {"length_mm": [120, 155, 170, 188, 204, 230, 251, 276, 310, 342]}},
        {"cutoffs-mm": "stock=150,quality=230,preferred=300"},
    ),
)

FISH = Rows("One row for each fish.", LENGTH, COUNT)


@method(ABOUT)
def size_structure(
    fish: Annotated[Table, FISH],
    *,
    cutoffs_mm: Annotated[
        Mapping[str, float],
        Option("Each category's least length, such as stock=150,quality=230.", "Categories (mm)", minimum=0),
    ],
    confidence: Confidence = 0.95,
) -> Result:
    """Give the share of fish in each length category."""
    names, cutoffs = list(cutoffs_mm), np.array(list(cutoffs_mm.values()))
    if len(names) < 2 or (np.diff(cutoffs) <= 0).any():
        raise InputError("Option cutoffs-mm: give two or more rising lengths, such as stock=150,quality=230.")
    found, lengths, counts = Findings(), fish.numbers("length_mm"), counts_of(fish)
    category = np.searchsorted(cutoffs, lengths, side="right")
    within = np.bincount(category, counts, len(names) + 1)[1:]
    reaching, stock = within[::-1].cumsum()[::-1], float(within.sum())
    rows = [("psd", name, count) for name, count in zip(names[1:], reaching[1:], strict=True)]
    rows += [("psd_increment", name, count) for name, count in zip(names[:-1], within[:-1], strict=True)]
    for quantity, name, count in rows:
        add_share(found, quantity, {"category": name}, count, stock, confidence, 100)
    found.add("stock_fish", {}, stock)
    if not stock:
        found.warn("insufficient-data", {}, f"No fish reaches the first category, at {cutoffs[0]:g} mm.")
    elif stock < _FEW_FISH:
        found.warn(
            "small-sample", {}, f"The shares rest on only {stock:.0f} fish of {cutoffs[0]:g} mm or more."
        )
    labels = ["Smaller", *(_described(name, cutoff) for name, cutoff in cutoffs_mm.items())]
    series = {name: counts * (category == index) for index, name in enumerate(labels) if index in category}
    if stock:
        bounds = [intervals.wilson(count, stock, confidence) for count in within]
        bars = Layer("bars", "Share", 100 * within / stock, labels[1:], *100 * np.array(bounds).T)
        found.draw(Chart("Size structure", Axis("Share of the fish (%)"), Axis("", "category"), (bars,)))
    found.draw(histogram("Lengths by category", lengths, series))
    return found.result()


def _described(name: str, cutoff: float) -> str:
    return name if not cutoff or name.endswith(" mm") else f"{name}, from {cutoff:g} mm"
