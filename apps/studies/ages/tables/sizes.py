"""The lengths and weights of the fish that were caught."""

import re
from collections import Counter

from apps.accounts.models import Project
from apps.analyses.contents import Inputs
from apps.analyses.ledger import FISH
from apps.analyses.selection import NO_LENGTH, Selection
from apps.analyses.tidy import Row, as_columns
from apps.studies.ages.tables import reasons
from apps.studies.ages.tables.columns import BY_KIND
from apps.studies.ages.tables.specimens import (
    Specimen,
    leave_out,
    measured,
    note_left_out,
    read_specimens,
    weighed,
)
from apps.studies.shared.tables.size_classes import defined_for
from apps.surveys.models import Catch, Pass, SizeClass
from fishproj.errors import InputError

_MOST_CATEGORIES = 12
_MOST_COMPARED = 500_000


def gather_sizes(selection: Selection) -> Inputs:
    caught = read_specimens(selection, selection.catches())
    fish = [one for one in caught if one.length_mm]
    note_left_out(selection, NO_LENGTH.code, "No length", (one for one in caught if not one.length_mm))
    selection.ledger.count(fish)
    numbers: Counter[str] = Counter()
    for one in fish:
        numbers[one.species] += one.count
    fish.sort(key=lambda one: -numbers[one.species])
    selection.ledger.leave_out((one for one in caught if one.species not in numbers), NO_LENGTH)
    own_cutoffs = "cutoffs-mm" in selection.analysis.options.get("size-structure", {})
    cutoffs, classed = {}, []
    for species, _ in numbers.most_common():
        own = [one for one in fish if one.species == species]
        classes = {} if own_cutoffs else _size_classes(selection, species)
        cutoffs[species] = classes or _round_lengths(max(one.length_mm or 0 for one in own))
        classed += _counted_in_classes(
            selection, own, [one for one in caught if one.species == species], classes
        )
    tables = {
        "lengths": as_columns(one.row(count=one.count) for one in fish),
        "weights": as_columns(
            one.row(weight_g=one.weight_g) for one in weighed(selection, fish, leads=False)
        ),
        "classed": as_columns(classed),
    }
    selection.ledger.in_tables(
        FISH, sum(sum(tables[name].get("count", ())) for name in ("lengths", "classed"))
    )
    return selection.inputs(tables, options=cutoffs)


def _size_classes(selection: Selection, species: str) -> dict[str, float]:
    """The classes with a length rule, if there are two or more. A survey's own hold only for it alone."""
    survey = selection.surveys[0] if len(selection.surveys) == 1 else None
    defined = defined_for(survey).filter(project=selection.analysis.project_id, species__name=species)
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
    selection: Selection, fish: list[Specimen], caught: list[Specimen], classes: dict[str, float]
) -> list[Row]:
    """Fish only counted, but in a known class. Without them, the measured fish would set the shares."""
    starts, kinds = (
        {name.casefold(): start for name, start in classes.items()},
        {one.length_kind for one in fish},
    )
    counts: Counter[float] = Counter()
    for one in (one for one in caught if not one.length_mm):
        if len(kinds) == 1 and (name := _plain(one.size_class).casefold()) in starts:
            counts[starts[name]] += one.count
            selection.ledger.count([one])
            selection.ledger.by_rule([one], reasons.IN_A_CLASS)
        else:
            selection.ledger.leave_out([one], NO_LENGTH)
    if counts:
        message = (
            f"{counts.total():,} fish with a class but no length count in the shares of the classes, and "
            "nowhere else."
        )
        selection.note("counted-in-classes", message, species=fish[0].species)
    return [fish[0].row(count=count) | {"length_mm": start or 0.1} for start, count in sorted(counts.items())]


def gather_measured_fish(selection: Selection) -> Inputs:
    method, fish = (
        selection.analysis.method,
        measured(selection, read_specimens(selection, selection.catches())),
    )
    if method == "length-comparison":
        between = selection.settings["between"]
        if sum(one.count for one in fish) > _MOST_COMPARED:
            raise InputError(
                f"This would compare over {_MOST_COMPARED:,} fish. Choose fewer surveys or species."
            )
        unplaced = (one for one in fish if not _place(one)[between])
        leave_out(selection, reasons.NO_GROUP, f"No {between} recorded", unplaced)
        fish = [one for one in fish if _place(one)[between]]
        rows = [one.row(sample=_place(one)[between]) for one in fish for _ in range(one.count)]
    elif method in ("weight-length", "condition"):
        fish = weighed(selection, fish)
        rows = [one.row(weight_g=one.weight_g, **_place(one)) for one in fish]
    else:
        rows = [one.row(count=one.count, **_place(one)) for one in fish]
    selection.ledger.count(fish)
    selection.ledger.in_tables(FISH, sum(row.get("count", 1) for row in rows))
    return selection.inputs({"fish": as_columns(rows)}, by=BY_KIND)


def _place(fish: Specimen) -> dict[str, str]:
    gear = Pass.Gear(fish.gear).label if fish.gear else ""
    return {"survey": fish.visit.survey.name, "section": fish.section, "gear": gear, "sex": fish.sex}


def no_lengths(project: Project) -> str:
    return (
        "" if Catch.objects.filter(project=project, length_mm__gt=0).exists() else "No fish has a length yet."
    )
