"""Columns, length classes and charts that the methods of age and growth share."""

import math
from collections.abc import Mapping

import numpy as np

from fishproj.estimators.core import (
    Axis,
    Chart,
    Column,
    Floats,
    Layer,
    Table,
)
from fishproj.estimators.core.drawing import spaced

LENGTH = Column("length_mm", "number", "The fish's length. Use one kind of length throughout.", above=0)
COUNT = Column("count", "count", "How many like fish the row stands for; 1 if empty.", optional=True)
STANDS_FOR = Column(
    "stands_for",
    "number",
    "Where some fish were likelier to be sampled than others, how many of the catch each stands for.",
    optional=True,
    above=0,
)
LENGTH_AXIS = Axis("Length (mm)")
FISH_AXIS = Axis("Fish", from_zero=True)
MOST_CLASSES = 1000
_USUAL_WIDTHS = (1, 2, 5, 10, 20, 25, 50, 100)
_BARS = 40


def counts_of(table: Table) -> Floats:
    return np.nan_to_num(table.numbers("count"), nan=1.0)


def sampling_weights(table: Table) -> Floats:
    return np.nan_to_num(table.numbers(STANDS_FOR.name), nan=1.0)


def effective_size(weights: Floats, counts: Floats | None = None) -> float:
    """The size of a fair sample that tells as much as this weighted one (Kish 1965)."""
    counts = np.ones(len(weights)) if counts is None else counts
    return float((counts @ weights) ** 2 / (counts @ np.square(weights)))


def class_edges(lengths: Floats, width: float) -> Floats:
    """The lower edge of each length's class. A length on an edge stays there whatever the rounding."""
    return np.floor(np.round(lengths / width, 9)) * width


def usual_width(lengths: Floats) -> float:
    """The finest round class that gives a histogram of about forty bars at most."""
    needed = float(np.ptp(lengths)) / _BARS
    return next((width for width in _USUAL_WIDTHS if width >= needed), 100 * math.ceil(needed / 100))


def histogram(title: str, lengths: Floats, series: Mapping[str, Floats], width: float | None = None) -> Chart:
    """Each series is a count for every length, and is stacked on the ones before it."""
    width = width or usual_width(lengths)
    edges = class_edges(lengths, width)
    place = np.round((edges - edges.min()) / width).astype(np.int64)
    middles = edges.min() + width * (np.arange(place.max() + 1) + 0.5)
    layers = tuple(Layer("stacked", name, middles, np.bincount(place, fish)) for name, fish in series.items())
    return Chart(title, Axis(f"Length (mm), in classes of {width:g} mm"), FISH_AXIS, layers)


def scatter(name: str, x: Floats, y: Floats, most: int = 1200) -> Layer:
    """Points, evenly thinned if there are too many to draw."""
    shown = np.lexsort((y, x))[spaced(len(x), most)]
    if len(shown) < len(x):
        name += f" ({len(shown):,} of {len(x):,} shown)"
    return Layer("points", name, x[shown], y[shown])
