"""Length frequency, size structure, weight-length and condition, with nothing to set up."""

import re
from collections import Counter
from dataclasses import replace

from django.db.models import Q

from apps.analyses.asking import Ask
from apps.analyses.contents import Columns, Inputs
from apps.analyses.inputs import FishForm
from apps.analyses.models import Run
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.sources.measured_fish import no_lengths
from apps.analyses.tables import Row, as_columns, as_rows
from apps.analyses.tables.specimens import BY_KIND, Specimen, measured, read_specimens, weighed
from apps.pages.units import units_of
from apps.surveys.models import SizeClass
from fishproj.errors import InputError
from fishproj.estimators import Result
from fishproj.estimators.core import Findings

_STEPS = ("length-frequency", "size-structure", "weight-length", "condition")
_SPECIES_NAMED = 3
_MOST_CATEGORIES = 12


class SizesForm(FishForm):
    def prepare(self) -> None:
        super().prepare()
        if self.analysis.survey_id:
            del self.fields["surveys"]


def gather(ask: Ask) -> Inputs:
    caught = read_specimens(ask, ask.catches())
    fish = measured(ask, caught)
    numbers: Counter[str] = Counter()
    for one in fish:
        numbers[one.species] += one.count
    fish.sort(key=lambda one: -numbers[one.species])
    own_cutoffs = "cutoffs-mm" in ask.analysis.options.get("size-structure", {})
    cutoffs, classed = {}, []
    for species, _ in numbers.most_common():
        own = [one for one in fish if one.species == species]
        classes = {} if own_cutoffs else _size_classes(ask, species)
        cutoffs[species] = classes or _round_lengths(max(one.length_mm or 0 for one in own))
        classed += _counted_in_classes(ask, own, [one for one in caught if one.species == species], classes)
    tables = {
        "lengths": as_columns(one.row(count=one.count) for one in fish),
        "weights": as_columns(one.row(weight_g=one.weight_g) for one in weighed(ask, fish)),
        "classed": as_columns(classed),
    }
    return ask.inputs(tables, options=cutoffs)


def _size_classes(ask: Ask, species: str) -> dict[str, float]:
    """The classes with a length rule, if there are two or more. A survey's own hold only for it alone."""
    survey = ask.surveys[0] if len(ask.surveys) == 1 else None
    defined = SizeClass.objects.filter(
        Q(survey=None) | Q(survey=survey), project=ask.analysis.project_id, species__name=species
    )
    limits = {
        one.from_length_mm: one.name
        for one in SizeClass.in_force(list(defined))
        if one.from_length_mm is not None
    }
    if limits and min(limits) > 0:
        limits[0] = f"under {min(limits):g} mm"
    return {_plain(limits[limit]): max(limit, 0) for limit in sorted(limits)} if len(limits) > 1 else {}


def _plain(name: str) -> str:
    """Commas and equals signs would end a name in the text of an option."""
    return " ".join(re.sub("[,=]", " ", name).split()) or "unnamed"


def _round_lengths(longest: float) -> dict[str, float]:
    step = 50 if longest < 300 else 100 if longest < 700 else 200
    starts = range(step, min(max(int(longest), step) + 1, step * _MOST_CATEGORIES), step)
    return {f"under {step} mm": 0.0} | {f"from {start} mm": float(start) for start in starts}


def _counted_in_classes(
    ask: Ask, fish: list[Specimen], caught: list[Specimen], classes: dict[str, float]
) -> list[Row]:
    """Fish only counted, but in a known class. Without them, the measured fish would set the shares."""
    starts, kinds = (
        {name.casefold(): start for name, start in classes.items()},
        {one.length_kind for one in fish},
    )
    counts: Counter[float] = Counter()
    for one in caught:
        if not one.length_mm and len(kinds) == 1 and (name := _plain(one.size_class).casefold()) in starts:
            counts[starts[name]] += one.count
    if counts:
        message = (
            f"{counts.total():,} fish with a class but no length count in the shares of the classes, and "
            "nowhere else."
        )
        ask.note("counted-in-classes", message, species=fish[0].species)
    return [fish[0].row(count=count) | {"length_mm": start or 0.1} for start, count in sorted(counts.items())]


def compute(inputs: Inputs, bench: Bench) -> Result:
    found, tables = Findings(), inputs.tables
    if not tables["lengths"]:
        return Result()
    found.include(bench.run("length-frequency", {"fish": tables["lengths"]}, BY_KIND))
    rows = as_rows(tables["lengths"]) + as_rows(tables["classed"])
    for species, cutoffs in inputs.options.items():
        own = as_columns(row for row in rows if row["species"] == species)
        shares = bench.run("size-structure", {"fish": own}, BY_KIND, cutoffs_mm=cutoffs)
        # Its histogram would show the fish that were only counted, as if they had been measured.
        found.include(
            replace(shares, charts=tuple(one for one in shares.charts if one.y.scale == "category"))
        )
    if tables["weights"]:
        _check_standard(bench, tables["weights"])
        for method in ("weight-length", "condition"):
            found.include(bench.run(method, {"fish": tables["weights"]}, BY_KIND))
    order = list(inputs.options)
    found.charts.sort(key=lambda chart: order.index(chart.group["species"]))
    return found.result("length-frequency")


def _check_standard(bench: Bench, weights: Columns) -> None:
    if "standard-slope" in bench.analysis.options.get("condition", {}) and len(set(weights["species"])) > 1:
        raise InputError("A standard weight equation is for one species. Choose that species.")


def sentence(run: Run) -> str:
    figures: dict[tuple[str, ...], dict[str, float]] = {}
    for estimate in run.outcome.result.estimates:
        if tuple(estimate.group) == BY_KIND and estimate.value is not None:
            figures.setdefault(tuple(estimate.group.values()), {})[estimate.quantity] = estimate.value
    units = units_of(run.project)
    named = [
        f"{species}: {one['fish']:,.0f} measured, from {units.text(one['min_length_mm'], 'mm')} to "
        f"{units.text(one['max_length_mm'], 'mm')} ({kind})."
        for (species, kind), one in figures.items()
    ]
    return " ".join(named[:_SPECIES_NAMED]) + " The others are below." * (len(named) > _SPECIES_NAMED)


RECIPE = Recipe(
    title="Sizes and condition",
    topic="age",
    about="Length frequency, size structure, weight at length and condition, for each species. Each survey "
    "has these under Sizes; here you can join surveys, or choose sections.",
    obstacle=no_lengths,
    methods={
        "length-frequency": Route(
            "From the fish that were measured and weighed",
            _STEPS,
            "These describe the fish that were measured, not the river: gear favours some sizes, and so may "
            "crews. Unless categories are given, they are the species' size classes, or else round lengths.",
            ("weight-length:at",),
        )
    },
    form=SizesForm,
    gather=gather,
    compute=compute,
    sentence=sentence,
)
