"""Aged fish, and the readings of their ages, as tables."""

from collections import defaultdict

from django.db.models import Q

from apps.accounts.models import Project
from apps.ages.agreement import reading_rows
from apps.ages.models import AgeReading, FinalAge, Sample
from apps.analyses.contents import Inputs
from apps.analyses.ledger import CARCASSES, FISH
from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, Row, as_columns
from apps.studies.ages.tables import reasons
from apps.studies.ages.tables.aged_samples import keyed_sample, usual_class_mm, weighted_ages
from apps.studies.ages.tables.columns import BY_KIND
from apps.studies.ages.tables.periods import LONGEST_PERIOD_DAYS, periods_of
from apps.studies.ages.tables.specimens import Specimen, aged, chosen_carcasses, measured, read_specimens


def no_ages(project: Project) -> str:
    ages = FinalAge.objects.filter(project=project, excluded_because="")
    in_years = ages.exclude(years=None, ocean_years=None, freshwater_years=None)
    return "" if in_years.exists() else "No fish has a final age in years yet. Samples are read under Ages."


def fish_and_carcasses(selection: Selection) -> list[Specimen]:
    return read_specimens(selection, selection.catches(), chosen_carcasses(selection))


def _aged_row(fish: Specimen, part: str, period: str) -> Row:
    """With what it may be compared by."""
    survey = fish.visit.survey.name
    place = {"section": fish.section, "survey": survey, "year": fish.year, "key_period": period or survey}
    return fish.row(age=fish.age_in(part), sex=fish.sex, **place)


def aged_rows(selection: Selection, fish: list[Specimen], part: str) -> list[Row]:
    """The fish that have both a length and this age, and how many of the catch each stands for."""
    sample = weighted_ages(selection, keyed_sample(selection, fish, part))
    if len({one.stands_for for one in sample}) > 1:
        message = (
            "Each aged fish counts for as many of the catch as it stands for in its length class, so that "
            "ageing a few fish of each length does not bend the figures."
        )
        selection.note("weighted-by-length", message)
    _note_seasons(selection, [one.fish for one in sample if part == "years" and not one.fish.is_carcass])
    return [_aged_row(one.fish, part, one.period) | {"stands_for": one.stands_for} for one in sample]


def _note_seasons(selection: Selection, fish: list[Specimen]) -> None:
    days = defaultdict(set)
    for one in fish:
        days[one.species].add(one.visit.date.timetuple().tm_yday)
    for species, own in days.items():
        if max(own) - min(own) > LONGEST_PERIOD_DAYS:
            message = (
                "Ages are whole years, and these fish were caught at different times of year. A length at "
                "an age is a mean over those times. Choose dates or surveys to see one season."
            )
            selection.note("mixed-seasons", message, species=species)


def daily_rows(selection: Selection) -> list[Row]:
    """Fry with their days from hatch."""
    fry = measured(selection, aged(selection, read_specimens(selection, selection.catches()), "days"))
    selection.ledger.count(fry)
    return [
        one.row(
            age_days=one.age_in("days"),
            year=one.year,
            section=one.section,
            habitat=one.visit.stratum.name if one.visit.stratum else one.visit.site.habitat,
        )
        for one in fry
    ]


def key_tables(selection: Selection, fish: list[Specimen], part: str) -> tuple[dict[str, Columns], int]:
    """The tables of `age-length-key`, and their usual length class. Each season has its own key."""
    sample = keyed_sample(selection, fish, part)
    selection.ledger.count(one.fish for one in sample)
    lengths = [
        one.fish.row(count=one.fish.count, survey=(survey := one.fish.visit.survey.name))
        | {"key_period": one.period or survey, "stands_for": round(one.stands_for, 6)}
        for one in sample
    ]
    read = (_aged_row(one.fish, part, one.period) for one in sample if not one.fish.no_age)
    class_mm = usual_class_mm([row["length_mm"] for row in lengths])
    return {"aged": as_columns(read), "lengths": as_columns(lengths)}, class_mm


def gather_age_classes(selection: Selection) -> Inputs:
    fish = measured(selection, aged(selection, read_specimens(selection, selection.catches()), "years"))
    young = [one for one in fish if one.age_in("years") <= 1]
    if older := [one for one in fish if one.age_in("years") > 1]:
        selection.ledger.leave_out(older, reasons.OLDER)
        selection.note(
            "older-fish", f"Fish older than 1 say nothing of the split, and are left out: {len(older):,}."
        )
    periods = periods_of(young)
    for survey in sorted({one.visit.survey.name for one in young if periods[one.id]}):
        message = (
            f"{survey} runs for over {LONGEST_PERIOD_DAYS} days, in which fish grow. Each of its seasons has "
            "its own length, and none can serve as the size classes of the whole survey."
        )
        selection.note("key-periods", message)
    selection.ledger.count(young)
    rows = (
        one.row(
            age=one.age_in("years"), sample=", ".join(filter(None, (one.visit.survey.name, periods[one.id])))
        )
        for one in young
    )
    return selection.inputs({"fish": as_columns(rows)})


def gather_mortality_from_ages(selection: Selection) -> Inputs:
    tables, class_mm = key_tables(selection, read_specimens(selection, selection.catches()), "years")
    return selection.inputs(tables, options={"class_mm": class_mm})


def gather_age_readings(selection: Selection) -> Inputs:
    samples = Sample.objects.filter(visit__in=selection.visits.order_by(), kind__in=Sample.AGEING_KINDS)
    if species := selection.settings["species"]:
        samples = samples.filter(Q(catch__species=species) | Q(carcass__species=species))
    if waiting := samples.filter(closure=None).count():
        selection.note(
            "still-being-read", f"Samples that are still being read blind are left out: {waiting:,}."
        )
    read = AgeReading.objects.filter(sample__in=samples.filter(closure__isnull=False)).values("sample")
    for kind, records, field in (
        (FISH, selection.catches(seen_too=True), "catch"),
        (CARCASSES, chosen_carcasses(selection), "carcass"),
    ):
        selection.accounts_for(kind)
        used, still_open, sampled = (
            set(some.values_list(field, flat=True))
            for some in (samples.filter(id__in=read), samples.filter(closure=None), samples)
        )
        for record in records.only("id"):
            if record.id in used:
                selection.ledger.count([record])
            elif record.id in still_open:
                selection.ledger.leave_out([record], reasons.STILL_BEING_READ)
            else:
                selection.ledger.leave_out(
                    [record], reasons.NOT_READ if record.id in sampled else reasons.NOT_SAMPLED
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
        tables, class_mm = key_tables(selection, fish, part)
        return selection.inputs(tables, by=(*BY_KIND, "survey"), options={"class-mm": class_mm})
    return selection.inputs({"fish": as_columns(aged_rows(selection, fish, part))}, by=BY_KIND)


def gather_daily_ages(selection: Selection) -> Inputs:
    return selection.inputs({"fish": as_columns(daily_rows(selection))}, by=BY_KIND)


def no_daily_ages(project: Project) -> str:
    ages = FinalAge.objects.filter(project=project, excluded_because="", days__isnull=False)
    return "" if ages.exists() else "No fish has a final age in days yet. Otoliths are read under Ages."
