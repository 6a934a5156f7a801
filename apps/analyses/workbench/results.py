"""Any run, arranged for reading: a sentence, charts, tables and warnings."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

from django.utils.text import capfirst

from apps.analyses import recipes, registry
from apps.analyses.contents import Sampling, Step, declared_as
from apps.analyses.index import WORKING_QUANTITIES
from apps.analyses.models import FigureKey, Run, figure_key
from apps.analyses.packing import Outcome, pack_outcome
from apps.analyses.remarks import remarks
from apps.pages.figures import Figure, group_text, percent
from apps.pages.labels import choice_label, key_names, value_label
from apps.pages.options import option_label
from apps.pages.units import METRIC, Units, units_of
from fishproj import estimators
from fishproj.estimators import Estimate, Result
from fishproj.estimators.core import Axis, Chart, Group, Layer, Quantity

MOST_ROWS = 200
MOST_CHARTS = 12
_MOST_POINTS = 40
_MOST_COLUMNS = 5
# A group with these keys is of one species or survey; any other key makes it a detail within that.
_BROAD_KEYS = frozenset({"survey", "species", "size_class"})


@dataclass(frozen=True)
class FigureTable:
    """Each row is its labels, then its figures. `more` rows are only in the download."""

    caption: str
    keys: list[str]
    headings: list[str]
    rows: list[tuple[list[str], list[Figure | None]]]
    more: int = 0


class Quantities:
    """The declared quantities of some methods. The last method's headline comes first."""

    def __init__(self, methods: Sequence[str], units: Units = METRIC) -> None:
        self.units = units
        self.corrected: frozenset[FigureKey] = frozenset()
        self.quantities: dict[str, Quantity] = {}
        for name in methods:
            for quantity in estimators.load(name).about.quantities:
                self.quantities.setdefault(quantity.name, quantity)

    @classmethod
    def of(cls, run: Run) -> "Quantities":
        names = reversed(run.step_methods)
        words = cls(sorted(names, key=lambda name: name != run.method), units_of(run.project))
        words.corrected = run.corrected
        return words

    def __getitem__(self, name: str) -> Quantity:
        if (plain := declared_as(name)) != name:
            label = self[plain].label + name.removeprefix(plain).replace("_", " ")
            return Quantity(name, label, self[plain].unit)
        return self.quantities.get(name) or Quantity(name, choice_label(name))

    def unit(self, name: str) -> str:
        return self.units[self[name].unit].symbol

    def heading(self, name: str) -> str:
        label, unit = self[name].label, self.unit(name)
        repeats = not unit or self[name].unit in label.lower().split()
        return label if repeats else f"{label} ({unit})"

    def figure(self, estimate: Estimate) -> Figure:
        unit = self[estimate.quantity].unit
        counts = estimate.value is not None and estimate.value.is_integer() and estimate.lower is None
        is_total = unit in ("fish", "redds") and abs(estimate.value or 0) >= 10
        whole = (counts or is_total) and self.unit(estimate.quantity) == unit
        figure = self.units.figure(Figure.of(estimate, unit, whole=whole, may_be_wide=not is_total))
        return replace(figure, corrected=figure_key(estimate.quantity, estimate.group) in self.corrected)

    def headline(self, result: Result) -> list[Estimate]:
        """The estimates of the first declared quantity that there is, at its broadest level."""
        for name in self.quantities:
            if found := [estimate for estimate in result.estimates if estimate.quantity == name]:
                broadest = min(found, key=lambda estimate: len(estimate.group)).group.keys()
                return [estimate for estimate in found if estimate.group.keys() == broadest]
        return []


def shared_keys(groups: Iterable[Group]) -> dict[str, str]:
    listed = list(groups)
    return (
        {key: value for key, value in listed[0].items() if all(g.get(key) == value for g in listed)}
        if listed
        else {}
    )


def sentence(result: Result, words: Quantities, confidence: float) -> str:
    headline = words.headline(result)
    known = sorted((e for e in headline if e.value is not None), key=lambda estimate: estimate.value or 0)
    if not known:
        return "These data give no estimate. The warnings say why." if result.estimates else ""
    shared, quantity = shared_keys(estimate.group for estimate in headline), words[known[0].quantity]
    subject = f"{quantity.label} ({group_text(shared)})" if shared else quantity.label
    unit = f" {words.unit(quantity.name)}" if quantity.unit else ""
    least, most = words.figure(known[0]), words.figure(known[-1])
    if len(headline) > 1:
        lacking = f" {len(headline) - len(known)} of the {len(headline)} have no estimate." * (
            len(known) < len(headline)
        )
        if len(known) == 1:
            subject = f"{quantity.label} ({group_text(known[0].group)})"
            return _one_figure(subject, least, unit, confidence) + lacking
        ends = [group_text(estimate.group, shared) for estimate in (known[0], known[-1])]
        span = f"{subject} runs from {least.text} ({ends[0]}) to {most.text}{unit} ({ends[1]})."
        return span + " Every interval includes zero." * all(map(_may_be_zero, known)) + lacking
    return _one_figure(subject, least, unit, confidence)


def _one_figure(subject: str, figure: Figure, unit: str, confidence: float) -> str:
    if figure.too_wide:
        return f"{subject}: about {figure.text}{unit}. The data are too few to say how sure that is."
    if figure.interval:
        return f"{subject}: about {figure.text}{unit}, {percent(confidence)} interval {figure.interval}."
    return f"{subject}: {figure.text}{unit}."


def _may_be_zero(estimate: Estimate) -> bool:
    """Of a change or a difference: its sign is not known."""
    return (estimate.lower or 0) < 0 < (estimate.upper or 0)


def charts(result: Result, words: Quantities, confidence: float) -> list[Chart]:
    """The method's own charts, each named by its group; or else one of its headline figures."""
    if result.charts:
        shared = shared_keys(chart.group for chart in result.charts)
        drawn = map(words.units.chart, filter(_shows_anything, result.charts[:MOST_CHARTS]))
        titled = ((chart, group_text(chart.group, shared)) for chart in drawn)
        return [
            replace(chart, title=f"{chart.title}: {name}" if name else chart.title) for chart, name in titled
        ]
    headline = words.headline(result)[:_MOST_POINTS]
    if not any(estimate.lower is not None for estimate in headline) and len(headline) < 2:
        return []
    shared, name = shared_keys(estimate.group for estimate in headline), headline[0].quantity
    labels = [group_text(estimate.group, shared) or words[name].label for estimate in headline]
    values, lowers, uppers = zip(
        *((e.value, e.lower, e.upper) for e in map(words.figure, headline)), strict=True
    )
    title = words[name].label + (f", with {percent(confidence)} intervals" if any(lowers) else "")
    axes = Axis(words.heading(name), from_zero=True), Axis("", "category")
    return [Chart(title, *axes, (Layer("points", "", values, labels, lowers, uppers),))]


def _shows_anything(chart: Chart) -> bool:
    """Bars that are all of height zero would be an empty frame."""
    values = "x" if chart.y.scale == "category" else "y"
    return any(layer.kind not in ("bars", "stacked") or any(getattr(layer, values)) for layer in chart.layers)


def tables(result: Result, words: Quantities) -> list[FigureTable]:
    """A table for each level of grouping, the headline's first."""
    levels: dict[frozenset[str], list[Estimate]] = defaultdict(list)
    for estimate in result.estimates:
        if estimate.quantity not in WORKING_QUANTITIES - {"df"}:
            levels[frozenset(estimate.group)].append(estimate)
    first = next((frozenset(estimate.group) for estimate in words.headline(result)), None)
    arranged: list[FigureTable] = []
    for keys in sorted(levels, key=lambda keys: (keys != first, len(keys))):
        # With one section or stratum, its table would say the same as that of the whole.
        said = [(table.headings, table.rows) for table in arranged]
        arranged += [one for one in _tables(levels[keys], words) if (one.headings, one.rows) not in said]
    return arranged


def _tables(estimates: list[Estimate], words: Quantities) -> list[FigureTable]:
    rank = {name: index for index, name in enumerate(words.quantities)}
    names = sorted(
        {estimate.quantity for estimate in estimates}, key=lambda name: (rank.get(name, len(rank)), name)
    )
    shared = shared_keys(estimate.group for estimate in estimates)
    keys = [key for key in estimates[0].group if key not in shared]
    rows: dict[tuple[str, ...], dict[str, Figure]] = defaultdict(dict)
    for estimate in estimates:
        rows[tuple(estimate.group[key] for key in keys)][estimate.quantity] = words.figure(estimate)
    if not keys:
        listed: list[Any] = [([words.heading(name)], [rows[()][name]]) for name in names]
        return [FigureTable(capfirst(group_text(shared)) or "Overall", ["Figure"], ["Value"], listed)]
    detail = [key for key in keys if key not in _BROAD_KEYS] or keys
    caption = ", ".join(filter(None, [f"By {key_names(detail)}", group_text(shared)]))
    return [
        FigureTable(
            caption if start == 0 else f"{caption} (continued)",
            [choice_label(key) for key in keys],
            [words.heading(name) for name in names[start : start + _MOST_COLUMNS]],
            [
                (
                    list(map(value_label, keys, labels)),
                    [row.get(name) for name in names[start : start + _MOST_COLUMNS]],
                )
                for labels, row in list(rows.items())[:MOST_ROWS]
            ],
            max(len(rows) - MOST_ROWS, 0),
        )
        for start in range(0, len(names), _MOST_COLUMNS)
    ]


def described(result: Result, words: Quantities, confidence: float) -> dict[str, Any]:
    """The context of `analyses/result.html`."""
    return {
        "sentence": sentence(result, words, confidence),
        "charts": charts(result, words, confidence),
        "more_charts": max(len(result.charts) - MOST_CHARTS, 0),
        "tables": tables(result, words),
        "warnings": remarks(result.warnings, Sampling(), name_species=True, every_code=True),
        "decisions": [(group_text(step.group), step) for step in result.decisions],
        "level": percent(confidence),
    }


def described_run(run: Run, section: str = "") -> dict[str, Any]:
    """With a section's name, only what the run says of that section."""
    run = _narrowed(run, section) if section else run
    recipe, outcome = recipes.load(run.recipe), run.outcome
    shown = described(outcome.result, Quantities.of(run), run.confidence)
    if recipe.page.sentence and outcome.result.estimates:
        shown["sentence"] = recipe.page.sentence(run)
    notes = remarks(outcome.notes, outcome.sampling, name_species=True)
    own = {"template": recipe.page.template, **recipe.page.context(run)} if outcome.result.estimates else {}
    return {
        **shown,
        "run": run,
        "choice": recipe.choices[run.method],
        "notes": notes,
        "steps": list(map(_described_step, run.steps)),
        **own,
    }


def _narrowed(run: Run, section: str) -> Run:
    def own(findings: Iterable[Any]) -> tuple[Any, ...]:
        return tuple(one for one in findings if one.group.get("section") == section)

    result, part = run.outcome.result, copy(run)
    result = replace(
        result, estimates=own(result.estimates), warnings=own(result.warnings), charts=own(result.charts)
    )
    part.outcome = Outcome(
        pack_outcome(result, list(own(run.outcome.notes)), run.outcome.sampling, run.outcome.account)
    )
    return part


def _described_step(step: Step) -> dict[str, Any]:
    method = estimators.load(step.method)
    options = {name: value for name, value in step.options.items() if name in method.options}
    return {
        "method": method.name,
        "about": method.about,
        "options": [
            (method.options[name].label, option_label(method.options[name], value))
            for name, value in options.items()
        ],
        "downloads": [one for one in registry.declared("downloads") if one.fits(step)],
        "tables": [
            (name, choice_label(name), len(next(iter(table.values())))) for name, table in step.tables.items()
        ],
    }
