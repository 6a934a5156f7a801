"""One count for each visit, comparable from year to year: that of its first pass or dive."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import fmean
from uuid import UUID

from apps.accounts.models import Project
from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.selection import ONLY_SEEN, Selection
from apps.analyses.tidy import Row, as_columns
from apps.rivers.models import Species
from apps.studies.shared.tables import reasons
from apps.studies.shared.tables.catches import Tally, own_class, tally
from apps.studies.shared.tables.places import section_names
from apps.studies.shared.tables.size_classes import Classes
from apps.studies.shared.tables.species import Catches, sought_species
from apps.studies.shared.tables.visits import NOT_SAMPLES, FishedVisit, design_of, read_visits, year_of
from apps.surveys.models import Catch, Design, Pass, Survey, Visit
from apps.surveys.size_names import ALL_SIZES, UNSIZED
from fishproj import estimators
from fishproj.estimators.core.wording import counted, listed

DESIGNS = (Design.REMOVAL, Design.SNORKEL, Design.MARK_RECAPTURE)
_FEWEST_YEARS = 3

RECAPTURE_RUN = Reason("recapture-run", "are of a recapture run")
NO_FIRST_PASS = Reason("no-completed-pass", "are of a visit with no one completed first pass or dive")
NOT_FIRST = Reason("later-pass", "are not of a completed first pass or dive")
NO_SUCH_CLASS = Reason("no-such-class", "are of a survey that does not have the size class chosen")
CLASS_UNKNOWN = Reason(
    "class-unknown", "are of a count with unclassed fish, so that its classes are not known"
)
OTHER_CLASS = Reason("other-class", "are of other size classes")
SHARE_ONLY = Reason("shared", "were only counted, and the class has its share of them, like those measured")
NO_SITE_SIZE = Reason("site-size-missing", "are of a visit whose area or length fished is not known")


@dataclass(frozen=True)
class Count:
    """One species on a visit's first pass or dive. `tally` has only the records that are in `row`."""

    fished: FishedVisit
    lanes: list[Pass]
    species: Species
    tally: Tally
    row: Row


def read_counts(selection: Selection) -> list[Count]:
    """One for each species at each visit that sought it."""
    counts: list[Count] = []
    unfinished = 0
    for survey in selection.surveys:
        visits = list(filter(_is_count, read_visits(selection, selection.visits.filter(survey=survey))))
        efforts = {fished.visit.id: dict(_first_efforts(fished)) for fished in visits}
        for fished in visits:
            firsts = [one for lanes in efforts[fished.visit.id].values() for one in lanes]
            later = (one for one in fished.all_passes if one not in firsts)
            selection.ledger.leave_out(later, NOT_FIRST if firsts else NO_FIRST_PASS)
            unfinished += not firsts
        for species, classes, sought in sought_species(survey, visits):
            if selection.settings["species"] in (None, species):
                counts += _of_species(selection, survey, species, classes, sought, efforts)
    if unfinished:
        selection.note(
            "no-completed-pass",
            f"Missing, not zero: {counted(unfinished, 'visit')} with no completed first pass or dive.",
        )
    return _placed(counts)


def _is_count(fished: FishedVisit) -> bool:
    if fished.visit.purpose in NOT_SAMPLES:
        fished.leave_out(reasons.NOT_A_SAMPLE)
    elif fished.visit.purpose == Visit.Purpose.RECAPTURE:
        fished.leave_out(RECAPTURE_RUN)
    elif design_of(fished.visit) not in DESIGNS:
        fished.leave_out(reasons.OTHER_DESIGN)
    else:
        return True
    return False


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


def _of_species(
    selection: Selection,
    survey: Survey,
    species: Species,
    classes: Classes,
    sought: Catches,
    efforts: dict[UUID, dict[str, list[Pass]]],
) -> list[Count]:
    counts = []
    for fished, fish in sought:
        for counted_by, lanes in efforts[fished.visit.id].items():
            by_eye = counted_by == "first dive"
            own = tally(
                [row._replace(fate=Catch.Fate.RELEASED) if by_eye else row for row in fish], lanes, classes
            )
            in_lanes = {one.id for one in lanes}
            selection.ledger.leave_out((row for row in own.only_seen if row.pass_id in in_lanes), ONLY_SEEN)
            row = {"species": species.name, "counted_by": counted_by, **_described(fished)}
            row["count"] = sum(map(sum, own.catches.values()))
            counts.append(Count(fished, lanes, species, own, row))
    return _of_class(selection, survey, classes, counts) if counts and _class_chosen(selection) else counts


def _class_chosen(selection: Selection) -> str:
    name = " ".join(selection.settings["size_class"].split()).casefold()
    return "" if name == ALL_SIZES else name


def _of_class(selection: Selection, survey: Survey, classes: Classes, counts: list[Count]) -> list[Count]:
    wanted, species = _class_chosen(selection), counts[0].species
    name = next((one for one in classes.names if one.casefold() == wanted), "")
    is_met = any(name in count.tally.catches for count in counts)
    if not name or (survey.did_not_seek(species.id, name) and not is_met):
        message = f'"{survey}" has no such size class: missing, not zero.'
        selection.note("no-such-class", message, species=species.name)
        for count in counts:
            selection.ledger.leave_out(count.lanes, NO_SUCH_CLASS, species)
        return []
    kept = []
    for count in counts:
        if any(count.tally.of(UNSIZED)):
            selection.ledger.leave_out(count.lanes, CLASS_UNKNOWN, species)
            continue
        number, records = sum(count.tally.of(name)), []
        for fish, rule in count.tally.records:
            if own_class(fish, classes)[0] == name or (rule == reasons.SHARED and number):
                records.append((fish, SHARE_ONLY if rule == reasons.SHARED else rule))
            else:
                selection.ledger.leave_out([fish], OTHER_CLASS)
        kept.append(
            replace(count, tally=replace(count.tally, records=records), row=count.row | {"count": number})
        )
    if missing := len(counts) - len(kept):
        message = f'Missing, not zero: each visit of "{survey}" that has fish of no size class ({missing:,}).'
        selection.note("not-counted", message, species=species.name)
    return kept


def _described(fished: FishedVisit) -> Row:
    visit, site = fished.visit, fished.visit.site
    return {
        "season": visit.survey.season or "no stated season",
        "year": year_of(visit),
        "habitat": site.habitat,
        "area_m2": visit.fished_area_m2,
        "length_m": visit.fished_length_m,
        "width_m": fmean(visit.widths_m) if visit.widths_m else site.width_m,
        "depth_m": visit.depth_m,
        "temperature_c": visit.water_temperature_c,
        "visibility_m": visit.visibility_m,
    }


def _placed(counts: list[Count]) -> list[Count]:
    """Name each place once for all the years, so that namesakes stay apart and a moved site stays one."""
    sections = section_names({count.fished.visit.section for count in counts})
    sites: dict[UUID, str] = {}
    for count in reversed(counts):
        visit = count.fished.visit
        site = sites.setdefault(visit.site_id, f"{visit.site.name}, {sections[visit.section_id]}")
        count.row.update(site=site, section=sections[visit.section_id], river=visit.section.river.name)
    return counts


def as_index(selection: Selection, counts: list[Count]) -> list[Count]:
    """Counts per area if most visits have one; else per length; else as they are."""
    for size in ("area_m2", "length_m"):
        sized = [count for count in counts if count.row[size]]
        if 2 * len(sized) <= len(counts):
            continue
        unsized = [count for count in counts if not count.row[size]]
        selection.ledger.leave_out((one for count in unsized for one in count.lanes), NO_SITE_SIZE)
        if lacking := {(count.row["site"], count.row["year"]) for count in unsized}:
            named = "; ".join(f"{site} in {year}" for site, year in sorted(lacking)[:6]) + "; and more" * (
                len(lacking) > 6
            )
            selection.note(
                "site-size-missing", f"Left out for want of the {size.partition('_')[0]} fished: {named}."
            )
        if size == "area_m2":
            return sized
        selection.note("index-per-length", "Most visits have no area, so the index is fish per 100 m.")
        return [_with_value(count, 100 / count.row[size]) for count in sized]
    if counts:
        selection.note(
            "index-of-counts", "Most visits have no area or length, so the index is the count itself."
        )
    return [_with_value(count, 1) for count in counts]


def _with_value(count: Count, factor: float) -> Count:
    kept = {name: cell for name, cell in count.row.items() if name not in ("count", "area_m2")}
    return replace(count, row=kept | {"value": factor * count.row["count"]})


def gather_yearly_counts(selection: Selection) -> Inputs:
    selection.accounts_for(FISH)
    method, counts = estimators.load(selection.analysis.method), read_counts(selection)
    if method.name == "occurrence":
        selection.note(
            "terms",
            "The terms may be section, habitat, width_m, depth_m, temperature_c, visibility_m and area_m2.",
        )
    else:
        counts = as_index(selection, counts)
    for count in counts:
        _enter(selection, count)
    _note_gears(selection, counts)
    rows = [count.row for count in counts]
    apart = ["species", "counted_by", *["season"] * (len({row["season"] for row in rows}) > 1)]
    if method.name == "trend" and _rivers_differ_in_years(rows):
        selection.note(
            "rivers-apart", "The rivers were counted in different years, so each has its own trend."
        )
        apart.append("river")
    return selection.inputs({method.main_table.name: as_columns(rows)}, by=tuple(apart))


def _enter(selection: Selection, count: Count) -> None:
    ledger, by_class = selection.ledger, bool(_class_chosen(selection))
    ledger.count(fish for fish, _ in count.tally.records)
    for fish, rule in count.tally.records:
        if rule and by_class:
            ledger.by_rule([fish], rule)
        elif fish.is_estimated:
            ledger.by_rule([fish], reasons.COUNT_ESTIMATED)
    if not by_class:
        ledger.in_tables(FISH, sum(map(sum, count.tally.catches.values())))


def _note_gears(selection: Selection, counts: list[Count]) -> None:
    years: dict[str, set[int]] = defaultdict(set)
    for count in counts:
        if count.row["counted_by"] == "first pass" and count.lanes[0].gear:
            years[count.lanes[0].get_gear_display().lower()].add(count.row["year"])
    if len(set(map(frozenset, years.values()))) > 1:
        used = "; ".join(f"{gear} in {listed(sorted(own))}" for gear, own in years.items())
        selection.note("gear-changed", f"The gear changed, which can look like a trend: {used}.")


def _rivers_differ_in_years(rows: list[Row]) -> bool:
    years: dict[str, set[int]] = defaultdict(set)
    for row in rows:
        years[row["river"]].add(row["year"])
    return len(set(map(frozenset, years.values()))) > 1


def too_few_years_counted(project: Project) -> str:
    visits = Visit.objects.filter(project=project, survey__in=Survey.of_design(*DESIGNS))
    return (
        ""
        if len(visits.dates("date", "year")) >= _FEWEST_YEARS
        else "It needs passes or dives from three years or more."
    )
