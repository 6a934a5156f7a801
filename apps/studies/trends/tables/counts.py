"""One count for each visit, comparable from year to year: that of its first pass or dive."""

from collections import Counter
from collections.abc import Iterator
from statistics import fmean
from typing import Any

from apps.accounts.models import Project
from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.rivers.models import Species
from apps.studies.shared.tables.catches import tally
from apps.studies.shared.tables.size_classes import Classes
from apps.studies.shared.tables.species import seeks
from apps.studies.shared.tables.visits import NOT_SAMPLES, FishedVisit, read_visits, year_of
from apps.surveys.models import Catch, Design, Pass, Survey, Visit
from apps.surveys.size_names import UNSIZED
from fishproj import estimators
from fishproj.estimators.core.wording import counted

DESIGNS = (Design.REMOVAL, Design.SNORKEL, Design.MARK_RECAPTURE)
BY = ("species", "counted_by", "season")
_NOT_A_COUNT = (*NOT_SAMPLES, Visit.Purpose.RECAPTURE)
_FEWEST_YEARS = 3


def count_rows(selection: Selection) -> list[Row]:
    """A row for each species at each visit that sought it. Dives and passes, and seasons, stay apart."""
    chosen = selection.settings["species"]
    recorded = Species.objects.filter(id__in=selection.catches(seen_too=True).order_by().values("species"))
    every = [chosen] if chosen else list(recorded)
    rows: list[Row] = []
    unfinished = 0
    for survey in selection.surveys:
        visits = read_visits(
            selection, selection.visits.filter(survey=survey).exclude(purpose__in=_NOT_A_COUNT)
        )
        efforts = []
        for fished in visits:
            firsts = list(_first_efforts(fished))
            efforts += [(fished, *first) for first in firsts]
            unfinished += not firsts
        for species in every:
            rows += _species_rows(selection, survey, species, efforts)
    if unfinished:
        selection.note(
            "no-completed-pass",
            f"Missing, not zero: {counted(unfinished, 'visit')} with no completed first pass or dive.",
        )
    return rows


def _first_efforts(fished: FishedVisit) -> Iterator[tuple[str, list[Pass]]]:
    """The first dive, with all its lanes, and the first pass; each only if it was completed."""
    dives = [one for one in fished.all_passes if fished.is_dive(one)]
    others = [one for one in fished.all_passes if one not in dives]
    for name, passes in (("first dive", dives), ("first pass", others)):
        # Passes that calibrate a dive may carry on from its number.
        number = min(one.number for one in passes) if passes and dives else 1
        lanes = [one for one in passes if one.number == number]
        distinct = {(one.lane or one.observer).casefold() if passes is dives else "" for one in lanes}
        if (
            lanes
            and len(distinct) == len(lanes)
            and all(one.status == Pass.Status.COMPLETED for one in lanes)
        ):
            yield name, lanes


def _species_rows(
    selection: Selection, survey: Survey, species: Species, efforts: list[tuple[FishedVisit, str, list[Pass]]]
) -> Iterator[Row]:
    classes = Classes.in_survey(survey, species)
    wanted, missing = selection.settings["size_class"].casefold(), Counter[str]()
    defined = {name.casefold() for name in classes.names}
    if wanted and wanted not in defined and (classes.by_length or not _is_recorded(selection, species)):
        selection.note(
            "no-such-class", f'"{survey}" has no such size class: missing, not zero.', species=species.name
        )
        return
    for fished, counted_by, lanes in efforts:
        if not seeks(fished.visit, species):
            missing["did not seek it"] += 1
            continue
        fish = [row for row in fished.fish if row.species_id == species.id]
        if counted_by == "first dive":
            fish = [row._replace(fate=Catch.Fate.RELEASED) for row in fish]
        counts = {name.casefold(): sum(each) for name, each in tally(fish, lanes, classes).catches.items()}
        if wanted and counts.get(UNSIZED):
            missing["has fish of no size class"] += 1
            continue
        count = counts.get(wanted, 0) if wanted else sum(counts.values())
        yield {"species": species.name, "counted_by": counted_by, "count": count, **_described(fished)}
    for reason, number in missing.items():
        message = f'Missing, not zero: each visit of "{survey}" that {reason} ({number:,}).'
        selection.note("not-counted", message, species=species.name)


def _is_recorded(selection: Selection, species: Species) -> bool:
    """Whether crews name this class, although it has no rule."""
    return (
        selection.catches(seen_too=True)
        .filter(species=species, size_class__iexact=selection.settings["size_class"])
        .exists()
    )


def _described(fished: FishedVisit) -> dict[str, Any]:
    visit, site = fished.visit, fished.visit.site
    return {
        "season": visit.survey.season or "no stated season",
        "year": year_of(visit),
        "site": f"{site.name}, {fished.section}",
        "section": fished.section,
        "habitat": site.habitat,
        "area_m2": visit.fished_area_m2,
        "length_m": visit.fished_length_m,
        "width_m": fmean(visit.widths_m) if visit.widths_m else site.width_m,
        "depth_m": visit.depth_m,
        "temperature_c": visit.water_temperature_c,
        "visibility_m": visit.visibility_m,
    }


def as_index(selection: Selection, rows: list[Row]) -> list[Row]:
    """Counts per area if most visits have one; else per length; else as they are."""
    for size in ("area_m2", "length_m"):
        sized = [row for row in rows if row[size]]
        if 2 * len(sized) <= len(rows):
            continue
        if lacking := {(row["site"], row["year"]) for row in rows if not row[size]}:
            named = "; ".join(f"{site} in {year}" for site, year in sorted(lacking)[:6]) + "; and more" * (
                len(lacking) > 6
            )
            selection.note(
                "site-size-missing", f"Left out for want of the {size.partition('_')[0]} fished: {named}."
            )
        if size == "area_m2":
            return sized
        selection.note("index-per-length", "Most visits have no area, so the index is fish per 100 m.")
        return [_with_value(row, 100 * row["count"] / row[size]) for row in sized]
    if rows:
        selection.note(
            "index-of-counts", "Most visits have no area or length, so the index is the count itself."
        )
    return [_with_value(row, row["count"]) for row in rows]


def _with_value(row: Row, value: float) -> Row:
    return {name: cell for name, cell in row.items() if name not in ("count", "area_m2")} | {"value": value}


def gather_yearly_counts(selection: Selection) -> Inputs:
    method, rows = estimators.load(selection.analysis.method), count_rows(selection)
    if method.name == "occurrence":
        selection.note(
            "terms",
            "The terms may be section, habitat, width_m, depth_m, temperature_c, visibility_m and area_m2.",
        )
    else:
        rows = as_index(selection, rows)
    apart = [name for name in BY if name != "season" or len({row[name] for row in rows}) > 1]
    return selection.inputs({method.main_table.name: as_columns(rows)}, by=tuple(apart))


def too_few_years_counted(project: Project) -> str:
    visits = Visit.objects.filter(project=project, survey__in=Survey.of_design(*DESIGNS))
    return (
        ""
        if len(visits.dates("date", "year")) >= _FEWEST_YEARS
        else "It needs passes or dives from three years or more."
    )
