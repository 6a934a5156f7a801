"""Tagged fish as the tables of events, occasions and capture histories."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from itertools import pairwise
from statistics import fmean
from typing import Any

from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, as_columns
from apps.marks.handlings import Handling
from apps.rivers.models import Section, Site
from apps.studies.shared.tables.places import distinct_names
from apps.studies.shared.tables.visits import year_of
from apps.studies.survival.tables import reasons
from apps.studies.survival.tables.occasions import ROUND_PAUSE, WIDE_PLACES, Window, usual_windows
from apps.studies.survival.tables.tagged_fish import TaggedFish, leave_out, note_fish
from apps.surveys.models import Visit
from fishproj.errors import InputError
from fishproj.estimators import Table, history_table
from fishproj.estimators.core.cells import MISSING_NUMBERS
from fishproj.estimators.core.histories import MOST_OCCASIONS

# key: (label, the level of a fish at its tagging)
GROUPINGS: dict[str, tuple[str, Callable[[Handling], str | Site | Section]]] = {
    "section": ("Section", lambda handling: handling.visit.section),
    "site": ("Site", lambda handling: handling.visit.site),
    "sex": ("Sex", lambda handling: handling.catch.get_sex_display()),
    "gear": ("Gear", lambda handling: handling.catch.fishing_pass.get_gear_display()),
    "stage": ("Stage", lambda handling: handling.catch.size_class),
    "adipose_fin": ("Adipose fin", lambda handling: handling.catch.get_adipose_fin_display()),
    "year": ("Year", lambda handling: str(year_of(handling.visit))),
}
_MEASURES = {"length_mm": "length", "weight_g": "weight"}


@dataclass(frozen=True)
class Occasions:
    """`index` gives a visit's occasion, from 0; None if it is in none."""

    windows: Sequence[Window]
    names: list[str]
    index: Callable[[Visit], int | None]

    @classmethod
    def chosen(cls, selection: Selection, fish: Sequence[TaggedFish]) -> "Occasions":
        """For a form with the fields of `OccasionsForm`."""
        windows = [Window.from_json(row) for row in selection.settings["occasions"]]
        if not windows:
            windows = usual_windows(handling.visit for one in fish for handling in one.handlings)
            message = (
                "The occasions come from the visits: one for each round of a survey, ending at any pause of "
                f"over {ROUND_PAUSE} days or when its sites are fished anew, and one for each season of a "
                "trap or dam. A make-up day joins the nearest round. They can be set by hand."
            )
            selection.note("usual-occasions", message)
        names = list(dict.fromkeys(window.name for window in windows))
        if len(names) > MOST_OCCASIONS:
            raise InputError(f"There are {len(names)} occasions, but at most {MOST_OCCASIONS} can be used.")

        @cache
        def index(visit: Visit) -> int | None:
            return next((names.index(window.name) for window in windows if window.holds(visit)), None)

        return cls(windows, names, index)

    def mean_days(self, fish: Sequence[TaggedFish]) -> list[float]:
        """The mean day of each occasion's handlings, as an ordinal; its middle if it has none."""
        days = defaultdict(list)
        for visit in (handling.visit for one in fish for handling in one.handlings):
            days[self.index(visit)].append(visit.date.toordinal())
        middles = {w.name: [w.start.toordinal(), w.end.toordinal()] for w in self.windows}
        return [fmean(days[at] or middles[name]) for at, name in enumerate(self.names)]


def history_tables(
    selection: Selection, fish: Sequence[TaggedFish], occasions: Occasions, measures_needed: Collection[str]
) -> dict[str, Columns]:
    """For a form with the fields of `HistoriesForm`. A fish that lacks a needed measure gets the mean."""
    if len(occasions.names) < 2:
        raise InputError(
            "All the tagged fish fall in one occasion, and histories need two or more. Choose more surveys, "
            "or set the occasions by hand."
        )
    sites = distinct_names({handling.visit.site for one in fish for handling in one.handlings})
    calendar, events = _calendar(selection, occasions, sites), _events(fish, sites)
    _note_order(selection, fish, occasions)
    traced = history_table(Table(events), Table(calendar)).columns()
    by_name = {one.name: one for one in fish}
    followed = [by_name[name] for name in traced["tag"]]
    if not followed:
        raise InputError("No tagged fish was handled on any of the occasions. Check their places and dates.")
    _enter(selection, fish, occasions, dict(zip(traced["tag"], traced["history"], strict=True)))
    histories = {name: traced[name] for name in ("species", "tag", "history", "count")}
    for column in _MEASURES:
        histories[column] = _measure(selection, followed, column, needed=column in measures_needed)
    for column in ("section", "sex", "gear"):
        histories[column] = _levels(followed, column)
    if grouping := selection.settings["group"]:
        histories["group"] = _levels(followed, grouping)
    return {"events": events, "occasions": calendar, "histories": histories}


def _enter(
    selection: Selection, fish: Sequence[TaggedFish], occasions: Occasions, histories: dict[str, str]
) -> None:
    """A handling is counted if its occasion shows in its fish's history."""
    for one in fish:
        met = set()
        for handling in one.handlings:
            if (at := occasions.index(handling.visit)) is None:
                leave_out(selection, [handling], reasons.NO_OCCASION)
            elif one.name not in histories or histories[one.name][at] == "0":
                leave_out(selection, [handling], reasons.OUT_OF_ORDER)
            else:
                selection.ledger.count([handling.catch])
                if at in met:
                    selection.ledger.by_rule([handling.catch], reasons.SAME_OCCASION)
                met.add(at)


def _events(fish: Sequence[TaggedFish], sites: dict[Site | Section, str]) -> Columns:
    rows = []
    for one in fish:
        steps = [(handling, "recaptured") for handling in one.handlings]
        steps[0] = (one.tagging, "tagged")
        if one.left_the_study:
            # A fish that dies as it is tagged needs a row for each.
            steps[max(len(steps) - 1, 1) :] = [(one.handlings[-1], "died")]
        rows += [
            {
                "species": one.species,
                "tag": one.name,
                "date": str(h.visit.date),
                "site": sites[h.visit.site],
                "status": status,
            }
            for h, status in steps
        ]
    return as_columns(rows)


def _calendar(selection: Selection, occasions: Occasions, sites: dict[Site | Section, str]) -> Columns:
    """A row for each window and site. Its name and place are for people to read."""
    ids = [window.place for window in occasions.windows if window.place not in WIDE_PLACES]
    named: list[Site | Section] = [*Site.objects.filter(id__in=ids), *Section.objects.filter(id__in=ids)]
    places = WIDE_PLACES | {str(place.id): place.name for place in named}
    taken: dict[str, list[Window]] = defaultdict(list)
    rows = []
    for window in occasions.windows:
        covered = sorted(
            name for site, name in sites.items() if isinstance(site, Site) and window.covers(site)
        )
        for site in covered:
            for other in taken[site]:
                if other.name != window.name and other.start <= window.end and window.start <= other.end:
                    raise InputError(
                        f'The occasions "{other.name}" and "{window.name}" overlap at {site}. Give them '
                        "separate dates or separate places."
                    )
            taken[site].append(window)
        number = occasions.names.index(window.name) + 1
        rows += [
            {"occasion": number, **window.to_json(), "place": places[window.place], "site": site}
            for site in covered or [f"No tagged fish on occasion {number}"]
        ]
    return as_columns(rows)


def _note_order(selection: Selection, fish: Sequence[TaggedFish], occasions: Occasions) -> None:
    def goes_back(one: TaggedFish) -> bool:
        met: list[tuple[date, int]] = sorted(
            (h.visit.date, at) for h in one.handlings if (at := occasions.index(h.visit)) is not None
        )
        return any(later < earlier for (_, earlier), (_, later) in pairwise(met))

    message = (
        "Fish that met the occasions out of order: {}. If they are many, put the occasions in another order."
    )
    note_fish(selection, "occasion-order", [one.name for one in fish if goes_back(one)], message)


def _measure(selection: Selection, fish: Sequence[TaggedFish], column: str, *, needed: bool) -> list[Any]:
    values = [getattr(one.tagging.catch, column) for one in fish]
    values = [value if value and value > 0 else None for value in values]
    if not needed:
        return values
    known: dict[str, list[float]] = defaultdict(list)
    word = _MEASURES[column]
    for one, value in zip(fish, values, strict=True):
        known[one.species] += [value] if value else []
    if lacking := next((species for species, listed in known.items() if not listed), None):
        raise InputError(f"No {lacking} has a {word} at tagging, so the models cannot use {word}.")
    message = (
        f"Fish with no {word} at tagging: {{}}. Each is given the mean, which slightly weakens any "
        f"effect of {word}."
    )
    note_fish(
        selection, "mean-given", [one.name for one, v in zip(fish, values, strict=True) if not v], message
    )
    if column == "length_mm" and len({one.tagging.catch.length_kind for one in fish} - {""}) > 1:
        selection.note(
            "mixed-lengths",
            "The lengths are of more than one kind, such as fork and total, and are used as they are.",
        )
    means = {species: round(fmean(listed), 2) for species, listed in known.items()}
    return [value or means[one.species] for one, value in zip(fish, values, strict=True)]


def _levels(fish: Sequence[TaggedFish], grouping: str) -> list[str]:
    """Each fish's level at its tagging. Two places of one name are two levels."""
    label, read = GROUPINGS[grouping]
    found = [read(one.tagging) for one in fish]
    places = distinct_names({one for one in found if not isinstance(one, str)})
    return [_level(label, one.strip() if isinstance(one, str) else places[one]) for one in found]


def _level(label: str, level: str) -> str:
    """Never blank and never a bare number, which a model would take for a measurement."""
    if not level:
        return f"{label} not recorded"
    return level if level[0].isalpha() and level.casefold() not in MISSING_NUMBERS else f"{label} {level}"
