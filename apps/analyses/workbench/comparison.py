"""Runs side by side."""

from collections import defaultdict
from collections.abc import Sequence

from apps.analyses.index import WORKING_QUANTITIES
from apps.analyses.models import Run
from apps.analyses.workbench.results import MOST_ROWS, FigureTable, Quantities
from apps.pages.figures import Figure, group_text
from apps.pages.labels import choice_label
from apps.pages.options import option_label
from apps.pages.units import units_of
from fishproj import estimators
from fishproj.estimators.core import Axis, Chart, Layer

MOST_RUNS = 4
_MOST_CHARTED = 15


def letter(index: int) -> str:
    return f"Run {'ABCD'[index]}"


def differing_settings(runs: Sequence[Run]) -> list[tuple[str, list[str]]]:
    """Each setting that is not the same in all the runs."""
    rows: dict[str, list[str]] = defaultdict(lambda: ["–"] * len(runs))
    stored = [
        [name for name, url in run.outcome.sampling.origins if url.startswith("/data/")] for run in runs
    ]
    for index, run in enumerate(runs):
        own = [name for name in stored[index] if not all(name in names for names in stored)]
        rows["Series and tables"][index] = "; ".join(own) or "–"
        rows["Method"][index] = " → ".join(dict.fromkeys(choice_label(step.method) for step in run.steps))
        rows["Data"][index] = "provisional" if run.provisional else "approved"
        rows["Biologist's note"][index] = run.rationale or "–"
        for step in reversed(run.steps):
            declared = estimators.load(step.method).options
            for name in filter(declared.__contains__, step.options):
                setting = f"{choice_label(step.method)}: {declared[name].label.lower()}"
                rows[setting][index] = option_label(declared[name], step.options[name])
        for name, table in run.steps[0].tables.items() if run.steps else ():
            rows[f"Rows of {name.replace('-', ' ')}"][index] = f"{len(next(iter(table.values()))):,}"
    return [(name, values) for name, values in rows.items() if len(set(values)) > 1]


def compared(runs: Sequence[Run]) -> tuple[FigureTable, Chart | None]:
    """The figures that more than one run has, the broadest first; or all, if they have none in common."""
    words = Quantities([], units_of(runs[0].project))
    for run in runs:
        words.quantities = words.quantities | Quantities.of(run).quantities
    rows: dict[tuple[str, frozenset[tuple[str, str]]], list[Figure | None]] = defaultdict(
        lambda: [None] * len(runs)
    )
    names = {}
    for index, run in enumerate(runs):
        for estimate in run.outcome.result.estimates:
            if estimate.quantity not in WORKING_QUANTITIES:
                key = estimate.quantity, frozenset(estimate.group.items())
                rows[key][index], names[key] = words.figure(estimate), group_text(estimate.group) or "Overall"
    rank = {name: index for index, name in enumerate(words.quantities)}
    keys = [key for key, row in rows.items() if sum(figure is not None for figure in row) > 1] or list(rows)
    keys.sort(key=lambda key: (len(key[1]), rank.get(key[0], len(rank))))
    listed = [([names[key], words.heading(key[0])], rows[key]) for key in keys[:MOST_ROWS]]
    headings = [letter(index) for index in range(len(runs))]
    table = FigureTable("Figures", ["Of", "Figure"], headings, listed, max(len(keys) - MOST_ROWS, 0))
    if not keys:
        return table, None
    quantity = min((key[0] for key in keys), key=lambda name: rank.get(name, len(rank)))
    charted = [key for key in keys if key[0] == quantity]
    charted = [key for key in charted if len(key[1]) == len(charted[0][1])][:_MOST_CHARTED]
    layers = []
    for index, heading in enumerate(headings):
        figures = [rows[key][index] or Figure() for key in charted]
        values, lowers, uppers = zip(*((f.value, f.lower, f.upper) for f in figures), strict=True)
        layers.append(Layer("points", heading, values, [names[key] for key in charted], lowers, uppers))
    axes = Axis(words.heading(quantity), from_zero=True), Axis("", "category")
    return table, Chart(f"{words[quantity].label}, with intervals", *axes, tuple(layers))
