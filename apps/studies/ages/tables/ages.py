"""Aged fish, and the readings of their ages, as tables."""

from statistics import median

from django.db.models import Q

from apps.accounts.models import Project
from apps.ages.agreement import reading_rows
from apps.ages.models import AgeReading, FinalAge, Sample
from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns
from apps.studies.ages.tables.columns import BY_KIND
from apps.studies.ages.tables.specimens import Specimen, aged, chosen_carcasses, measured, read_specimens


def no_ages(project: Project) -> str:
    ages = FinalAge.objects.filter(project=project, excluded_because="")
    in_years = ages.exclude(years=None, ocean_years=None, freshwater_years=None)
    return "" if in_years.exists() else "No fish has a final age in years yet. Samples are read under Ages."


def fish_and_carcasses(selection: Selection) -> list[Specimen]:
    return read_specimens(selection, selection.catches(), chosen_carcasses(selection))


def aged_rows(selection: Selection, fish: list[Specimen], part: str) -> list[Row]:
    """The fish that have both a length and this age, with what they may be compared by."""
    return [
        one.row(
            age=one.age_in(part),
            sex=one.sex,
            section=one.section,
            survey=one.visit.survey.name,
            year=one.year,
        )
        for one in measured(selection, aged(selection, fish, part))
    ]


def daily_rows(selection: Selection) -> list[Row]:
    """Fry with their days from hatch."""
    return [
        one.row(
            age_days=one.age_in("days"),
            year=one.year,
            section=one.section,
            habitat=one.visit.stratum.name if one.visit.stratum else one.visit.site.habitat,
        )
        for one in measured(
            selection, aged(selection, read_specimens(selection, selection.catches()), "days")
        )
    ]


def key_tables(selection: Selection, fish: list[Specimen], part: str) -> tuple[list[Row], list[Row]]:
    """The aged and the measured fish of `age-length-key`. Each survey has its own key, as fish grow."""
    rows = aged_rows(selection, fish, part)
    keyed = {(row["species"], row["survey"]) for row in rows}
    same = [one for one in fish if (one.species, one.visit.survey.name) in keyed]
    lengths = [one.row(count=one.count, survey=one.visit.survey.name) for one in same if one.length_mm]
    for species in sorted({one.species for one in same}):
        if lacking := sum(one.count for one in same if one.species == species and not one.length_mm):
            message = (
                f"The shares are of the measured fish: {lacking:,} more were only counted. If crews measured "
                "some sizes more often than others, the shares are not those of the catch."
            )
            selection.note("partly-measured", message, species=species)
    return rows, lengths


def usual_class_mm(fish: list[Row]) -> int:
    """A length class for a key: narrow for young fish, and wide for adults."""
    middle = median(row["length_mm"] for row in fish) if fish else 0
    return 10 if middle < 200 else 25 if middle < 500 else 50


def gather_age_classes(selection: Selection) -> Inputs:
    rows = aged_rows(selection, read_specimens(selection, selection.catches()), "years")
    if older := sum(row["age"] > 1 for row in rows):
        selection.note(
            "older-fish", f"Fish older than 1 say nothing of the split, and are left out: {older:,}."
        )
    young = (
        {name: row[name] for name in (*BY_KIND, "length_mm", "age")} | {"sample": row["survey"]}
        for row in rows
        if row["age"] <= 1
    )
    return selection.inputs({"fish": as_columns(young)})


def gather_mortality_from_ages(selection: Selection) -> Inputs:
    rows, lengths = key_tables(selection, read_specimens(selection, selection.catches()), "years")
    tables = {"aged": as_columns(rows), "lengths": as_columns(lengths)}
    return selection.inputs(tables, options={"class_mm": usual_class_mm(lengths)})


def gather_age_readings(selection: Selection) -> Inputs:
    samples = Sample.objects.filter(visit__in=selection.visits.order_by(), kind__in=Sample.AGEING_KINDS)
    if species := selection.settings["species"]:
        samples = samples.filter(Q(catch__species=species) | Q(carcass__species=species))
    if waiting := samples.filter(closure=None).count():
        selection.note(
            "still-being-read", f"Samples that are still being read blind are left out: {waiting:,}."
        )
    return selection.inputs(
        {"readings": as_columns(reading_rows(samples))}, by=("species", "structure", "measure")
    )


def no_readings(project: Project) -> str:
    readings = AgeReading.objects.filter(project=project, sample__closure__isnull=False)
    return "" if readings.exists() else "No sample has all its readings yet. Samples are read under Ages."


def gather_aged_fish(selection: Selection) -> Inputs:
    fish, part = fish_and_carcasses(selection), selection.settings["measure"]
    if selection.analysis.method == "age-length-key":
        rows, lengths = key_tables(selection, fish, part)
        tables = {"aged": as_columns(rows), "lengths": as_columns(lengths)}
        return selection.inputs(
            tables, by=(*BY_KIND, "survey"), options={"class-mm": usual_class_mm(lengths)}
        )
    return selection.inputs({"fish": as_columns(aged_rows(selection, fish, part))}, by=BY_KIND)


def gather_daily_ages(selection: Selection) -> Inputs:
    return selection.inputs({"fish": as_columns(daily_rows(selection))}, by=BY_KIND)


def no_daily_ages(project: Project) -> str:
    ages = FinalAge.objects.filter(project=project, excluded_because="", days__isnull=False)
    return "" if ages.exists() else "No fish has a final age in days yet. Otoliths are read under Ages."
