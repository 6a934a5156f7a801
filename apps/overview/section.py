"""A section over the years."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from uuid import UUID

from django.db.models import Q, QuerySet, Sum

from apps.accounts.models import User
from apps.analyses import recipes
from apps.analyses.covers import Covers
from apps.analyses.models import Analysis, Estimate, MovedFigure, Scope
from apps.analyses.workbench.questions import topic_of
from apps.overview.totals import Total, Totals
from apps.pages.figures import Figure, group_text
from apps.pages.units import Units
from apps.rivers.models import Section
from apps.surveys.models import Catch, Visit
from fishproj.estimators.core import Axis, Chart, Layer

SPAWNERS = {"spawners": "Spawners", "escapement": "Spawners", "total_redds": "Redds"}
SURVIVAL = {
    "survival": "Survival",
    "apparent_survival": "Apparent survival",
    "annual_survival": "Yearly survival",
}
_MOST_BARS = 40
_MOST_OTHER_FIGURES = 60


@dataclass(frozen=True)
class Year:
    """`changes` says how it differs from the survey before. Surveys of one `era` can be compared."""

    total: Total
    changes: list[str]
    era: int


@dataclass(frozen=True)
class OtherFigure:
    analysis: Analysis
    label: str
    detail: str
    figure: Figure
    provisional: bool
    whole_study: bool


def sentence(name: str, section: Section, total: Total, unit: str) -> str:
    where = f"{total.water(section.name)} ({total.survey})"
    if total.is_zero:
        inferred = " This zero is inferred." * total.is_inferred
        return f"No {name} were caught {where}. That does not prove that there were none.{inferred}"
    by_number = bool(total.abundance) and (total.is_whole or not total.density)
    figure, of = (total.abundance, name) if by_number else (total.density, f"{name} {unit}")
    if not figure:
        return (
            f"{total.catch.text} {name} were recorded {where}, which gave no estimate of all that were there."
        )
    if figure.too_wide or not figure.interval:
        return f"About {figure.text} {of} {where}. The data are too few to say how sure that is."
    said = f"About {figure.text} {of} {where}, {total.level} interval {figure.interval}."
    if total.is_whole:
        return said
    return f"{said} The interval is for that water, not for the whole section.{total.spread}"


def years(section: Section, totals: Sequence[Total], units: Units) -> list[Year]:
    frames: dict[UUID, list[str]] = defaultdict(list)
    for stratum in section.strata.all():
        size = units.text(stratum.length_m, "m") or units.text(stratum.area_m2, "m²") or "no size"
        frames[stratum.survey_id].append(f"{stratum.name.lower()}, {size}")
    listed = [Year(total, [], 0) for total in totals[:1]]
    for before, now in pairwise(totals):
        changes = []
        if before.method != now.method:
            changes.append(f"The method changed from “{before.method}” to “{now.method}”.")
        elif before.answer.analysis.options != now.answer.analysis.options:
            changes.append("The method's options changed.")
        if before.covers != now.covers:
            changes.append(
                f"The figures are now of {Covers(now.covers).label}, not {Covers(before.covers).label}."
            )
        if (old := frames[before.survey.id]) != (new := frames[now.survey.id]):
            changes.append(f"The frame changed from {'; '.join(old)} to {'; '.join(new)}.")
        listed.append(Year(now, changes, listed[-1].era + bool(changes)))
    return listed


def series_charts(listed: Sequence[Year], totals: Totals) -> list[Chart]:
    whole = [year for year in listed if year.total.is_whole]
    wanted: list[tuple[str, str, Sequence[Year], Callable[[Total], Figure]]] = [
        ("Density", f"Fish {totals.density_unit}", listed, lambda total: total.density),
        ("Fish in the section", "Fish", whole, lambda total: total.abundance),
        (
            "Biomass in the section",
            f"Biomass ({totals.units['kg'].symbol})",
            whole,
            lambda total: total.biomass,
        ),
    ]
    return [_series(*chart) for chart in wanted if any(chart[3](year.total) for year in chart[2])]


def _series(title: str, label: str, listed: Sequence[Year], figure_of: Callable[[Total], Figure]) -> Chart:
    """A change of method or frame starts a new series, with its own symbol."""
    yearly = len({year.total.survey.start_date.year for year in listed}) == len(listed)
    layers = []
    for era in dict.fromkeys(year.era for year in listed):
        own = [year.total for year in listed if year.era == era]
        when = [total.survey.start_date.year if yearly else total.survey.start_date for total in own]
        figures = [figure_of(total) for total in own]
        lower, upper = (
            [None if f.too_wide else getattr(f, end) for f in figures] for end in ("lower", "upper")
        )
        layers.append(
            Layer("points", f"From {own[0].survey}", when, [f.value for f in figures], lower, upper)
        )
    levels = " or ".join(sorted({year.total.level for year in listed}))
    x = Axis("Year") if yearly else Axis("Start of the survey", "date")
    return Chart(f"{title}, with {levels} intervals", x, Axis(label, from_zero=True), tuple(layers))


def measured_fish(user: User, section: Section, totals: Totals) -> QuerySet[Catch]:
    visits = Visit.objects.visible_to(user).filter(section=section).order_by()
    if totals.scope == Scope.APPROVED:
        visits = visits.filter(status=Visit.Status.APPROVED)
    catches = Catch.objects.filter(fishing_pass__visit__in=visits, species=totals.species, length_mm__gt=0)
    return catches.exclude(fate=Catch.Fate.SEEN).order_by()


def length_frequency(fish: QuerySet[Catch], year: int, units: Units) -> Chart | None:
    """Kinds of length differ by several per cent, so each has its own colour."""
    rows = list(
        fish.filter(fishing_pass__visit__survey__start_date__year=year)
        .values_list("length_kind", "length_mm")
        .annotate(fish=Sum("count"))
    )
    lengths = [units["mm"].shown(length or 0) for _, length, _ in rows]
    if not lengths:
        return None
    span = max(lengths) - min(lengths)
    width = next(
        (w for w in (0.25, 0.5, 1, 2, 5, 10, 20, 50) if span / w <= _MOST_BARS and w * units["mm"].size >= 2),
        span / _MOST_BARS,
    )
    bars: dict[str, Counter[float]] = defaultdict(Counter)
    for (kind, _, number), length in zip(rows, lengths, strict=True):
        bars[f"{Catch.LengthKind(kind).label} length" if kind else "Length"][
            (length // width + 0.5) * width
        ] += number
    first = (min(lengths) // width + 0.5) * width
    middles = [
        first + width * index for index in range(int(max(lengths) // width - min(lengths) // width) + 1)
    ]
    layers = tuple(
        Layer("stacked", kind, middles, [counts[x] for x in middles]) for kind, counts in bars.items()
    )
    total = sum(counts.total() for counts in bars.values())
    axes = Axis(f"{next(iter(bars)) if len(bars) == 1 else 'Length'} ({units['mm'].symbol})"), Axis("Fish")
    return Chart(f"Lengths of the {total:,} fish measured in {year}, all sizes", *axes, layers)


def other_figures(
    user: User, section: Section, totals: Totals, topic: str, labels: dict[str, str]
) -> list[OtherFigure]:
    """This section's figures from the analyses of one topic, and those of studies that took it in."""
    surveys = section.strata.values("survey")
    took_it_in = Analysis.objects.filter(
        Q(dependencies__on__in=surveys) | Q(dependencies__on=section.project_id)
    )
    rows = Estimate.objects.visible_to(user).filter(
        Q(section=section) | Q(section=None, answer__analysis__in=took_it_in),
        project=section.project_id,
        answer__scope=totals.scope,
        answer__analysis__deleted_at=None,
        quantity__in=labels,
    )
    rows = rows.annotate(**MovedFigure.marks())
    figures = []
    for row in rows.select_related("answer__analysis__survey").order_by("answer__analysis__created_at"):
        analysis, chosen = row.answer.analysis, analysis_sections(row.answer.analysis)
        if topic not in _topics(analysis) or (chosen and str(section.id) not in chosen):
            continue
        if row.section_id is None and ("section" in row.group or topic == "spawning"):
            continue
        detail = group_text({key: value for key, value in row.group.items() if key != "section"})
        figure = Figure(
            row.value,
            row.lower,
            row.upper,
            whole=topic == "spawning",
            may_be_wide=topic != "spawning",
            corrected=row.corrected,
        )
        figures.append(
            OtherFigure(
                analysis, labels[row.quantity], detail, figure, row.provisional, row.section_id is None
            )
        )
    figures.sort(key=lambda one: (one.whole_study, one.analysis.full_name, one.detail))
    return figures[:_MOST_OTHER_FIGURES]


def analysis_sections(analysis: Analysis) -> list[str]:
    return list(analysis.inputs.get("sections") or ())


def _topics(analysis: Analysis) -> set[str]:
    recipe = recipes.load(analysis.recipe)
    return (
        {recipe.menu.topic}
        if recipe.menu.topic
        else set(map(topic_of, recipe.choices[analysis.method].steps))
    )
