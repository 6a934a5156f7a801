"""A marking survey's records as the tables of its section totals."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any
from uuid import UUID

from apps.analyses.contents import Inputs, SampledSpecies, Sampling
from apps.analyses.ledger import FISH
from apps.analyses.models import Exclusion
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns, as_rows
from apps.studies.marking.tables import reasons
from apps.studies.marking.tables.columns import POOL, TOGETHER
from apps.studies.marking.tables.counts import (
    are_tagged,
    fish_known,
    fish_rows,
    later_catch,
    note_rules,
    section_labels,
    two_sample_counts,
)
from apps.studies.marking.tables.histories import histories_of
from apps.studies.marking.tables.overrides import is_of_river
from apps.studies.marking.tables.waters import waters_of
from apps.studies.removal.tables.capture_check import check_tables, marked_removal_experiments
from apps.studies.removal.tables.passes import removal_tables
from apps.studies.shared.tables.marks.experiment import Experiment, Stock, read_experiments
from apps.studies.shared.tables.marks.occasions import Reach
from apps.studies.shared.tables.marks.sightings import Sighting, Sightings
from apps.studies.shared.tables.marks.sites import MarkedSite, marks_at_large, sites_of
from apps.studies.shared.tables.visits import design_of
from apps.surveys.models import Design
from apps.surveys.size_names import ALL_SIZES, UNSIZED
from fishproj.estimators import Diagnostic

OVERRIDDEN = "Overridden by a biologist: "
_OF_REMOVAL = ("passes", "fish", "repeat-passes")
_LIMITS = {"min-length-mm": "at least", "max-length-mm": "at most"}
_HOW = {
    "two-event": (
        "Estimated from tagged fish at two events, with tests for bias (the two-event method). Its sites "
        "have no estimates from their own marks."
    ),
    "petersen": "Each site is estimated from its marking and recapture runs (Petersen).",
    "closed-capture": "Each site is estimated from the capture histories of its fish (closed capture).",
    "one-mark": (
        "The marks do not tell when a fish was caught before, so each site is estimated from the catch and "
        "recaptures of each occasion (closed capture)."
    ),
    "passes": (
        "Estimated from the fall in catches over passes (section removal), which runs low if fish get "
        "harder to catch."
    ),
}


def marking_tables(selection: Selection, *, follow_tags: bool) -> Inputs:
    """With `follow_tags`, tagged fish of two events are taken together over each river's sections."""
    survey = selection.surveys[0]
    removal, marked_passes = Inputs({}), []
    selection.accounts_for(FISH)
    by_passes: list[UUID] = []
    if Design.REMOVAL in survey.designs:
        visits = list(selection.visits.select_related("stratum", "survey"))
        by_passes = [one.id for one in visits if design_of(one) == Design.REMOVAL]
        removal = removal_tables(selection, survey, apart={one.id for one in visits} - set(by_passes))
        # The marked strata are in these figures, and the frame names any others.
        selection.notes[:] = [note for note in selection.notes if note.code != "other-design"]
        marked_passes = marked_removal_experiments(selection)
        earlier = Exclusion.objects.filter(
            analysis__survey=survey, analysis__automatic=True, analysis__recipe="removal-survey"
        )
        for exclusion in earlier.exclude(visit__in=selection.analysis.exclusions.values("visit")).filter(
            visit__in=selection.visits.order_by()
        ):
            note = (
                "This visit was left out or limited while the survey had no marked stratum. It counts in "
                "full now."
            )
            selection.note("earlier-exclusions", note, site=str(exclusion.visit))
    (experiment,) = read_experiments(selection, apart=by_passes)
    builder = _Builder(selection, experiment, removal, follow_tags)
    sampling = builder.build()
    weighed = {row["species"] for row in builder.rows["fish"] if row["weight_g"]}
    builder.rows["fish"] = [row for row in builder.rows["fish"] if row["species"] in weighed]
    tables = {name: as_columns(rows) for name, rows in builder.rows.items() if rows}
    tables |= check_tables([experiment, *marked_passes])
    return selection.inputs(tables, sampling, options={"overrides": builder.overrides})


class _Builder:
    def __init__(
        self, selection: Selection, experiment: Experiment, removal: Inputs, follow_tags: bool
    ) -> None:
        self.selection, self.experiment, self.removal, self.follow_tags = (
            selection,
            experiment,
            removal,
            follow_tags,
        )
        self.waters = waters_of(experiment, removal, selection.notes)
        self.labels = section_labels(experiment.reaches)
        self.rows: dict[str, list[Row]] = defaultdict(list)
        # The options that a biologist chose, with the species, size class and river that they are for.
        self.overrides: list[dict[str, Any]] = []
        self._unused_overrides = list(selection.settings["overrides"])

    def build(self) -> Sampling:
        by_passes = {one.name: one for one in self.removal.sampling.species}
        stocks = {stock.species.name: stock for stock in self.experiment.stocks}
        any_marked = any(stock.marked for stock in stocks.values())
        species = []
        for name in dict.fromkeys([*stocks, *by_passes]):
            stock, passed = stocks.get(name), by_passes.get(name)
            if stock and stock.captures and any_marked and not stock.marked and not passed:
                caught = sum(capture.count for capture in stock.captures)
                self.selection.note(
                    "not-marked", f"None was marked, so the {caught:,} caught give no estimate.", species=name
                )
                stock.account.leave_out(stock.captures, reasons.NOT_MARKED)
            else:
                species.append(self._add_species(name, stock, passed))
            if stock:
                stock.account.enter(self.selection.ledger)
        for override in self._unused_overrides:
            note = (
                f"A biologist's override for {override['size_class']} in {override['river']} is not applied, "
                f"as no two-event estimate is of those fish. Its reason was: {override['reason']}"
            )
            self.selection.note("override-not-applied", note)
        return Sampling(species, self.waters.sections)

    def _add_species(self, name: str, stock: Stock | None, passed: SampledSpecies | None) -> SampledSpecies:
        removal = {
            table: [row for row in as_rows(self.removal.tables.get(table, {})) if row["species"] == name]
            for table in _OF_REMOVAL
        }
        caught = {row["size_class"] for row in removal["passes"] + removal["repeat-passes"] if row["catch"]}
        with_fish = [
            *(one for one in (passed.size_classes if passed else ()) if one in caught),
            *(stock.size_classes if stock and stock.captures else ()),
        ]
        # Beside a part of the survey whose fish have classes, those of the other part are unsized.
        plain = ALL_SIZES if set(with_fish) <= {ALL_SIZES} else UNSIZED
        classes = list(dict.fromkeys(plain if one == ALL_SIZES else one for one in with_fish)) or [ALL_SIZES]
        classes.sort(key=lambda one: one == UNSIZED)
        for table, rows in removal.items():
            named = [row | {"size_class": plain} if row["size_class"] == ALL_SIZES else row for row in rows]
            self.rows[table] += named if table == "fish" else _in_every_class(named, classes)
        sampled = {(row["section"], row["stratum"]) for row in removal["passes"]}
        for section, stratum in sorted(sampled):
            self._note_method(_HOW["passes"], {"species": name, "section": section, "stratum": stratum})
        if stock:
            captures = [
                replace(c, size_class=plain) if c.size_class == ALL_SIZES else c for c in stock.captures
            ]
            self._add_stock(replace(stock, size_classes=classes, captures=captures))
            sampled |= {(reach.section, reach.stratum.name) for reach in stock.occasions}
        self.rows["sections"] += self.waters.frame_rows(name, sampled)
        return SampledSpecies(
            name, str(stock.species.id) if stock else passed.species_id if passed else "", classes
        )

    def _add_stock(self, stock: Stock) -> None:
        sites = list(sites_of(self.experiment, stock))
        for river in dict.fromkeys(site.reach.river for site in sites):
            own = [site for site in sites if site.reach.river == river]
            events = sorted({occasion for site in own for occasion in site.sightings.occasions})
            together = Sightings((one for one in stock.captures if one.reach.river == river), events)
            followed = False
            for size_class in stock.size_classes:
                group = {"species": stock.species.name, "size_class": size_class, "river": river}
                tagged = together.of(size_class)
                follow = self.follow_tags and len(events) == 2 and are_tagged(tagged, events[0])
                if follow:
                    self.rows["tagged-fish"] += [
                        group | row for row in fish_rows(tagged, events[0], self.labels)
                    ]
                    options = self._chosen(stock, group, own[0].reach.river_id)
                    beyond = (one.capture for one in tagged if not _is_within(one, options))
                    stock.account.leave_out(beyond, reasons.BEYOND_LIMITS)
                    tagged = [one for one in tagged if _is_within(one, options)]
                for water in [together] if follow else [site.sightings for site in own]:
                    water.enter(stock.account, tagged if follow else water.of(size_class), unmarked_too=True)
                    water.enter_repeats(stock.account, size_class)
                by_reach: dict[Reach, list[Sighting]] = defaultdict(list)
                for one in tagged:
                    by_reach[one.capture.reach].append(one)
                for site in own:
                    self._add_site(group, site, by_reach[site.reach] if follow else None, events[-1])
                followed |= follow
            for site in own:
                self._add_occasions(stock, site)
                if not followed:
                    note_rules(site, stock)
            for code, message in together.notes() if followed else ():
                self.selection.note(code, message, species=stock.species.name, pool=POOL)

    def _chosen(self, stock: Stock, group: Row, river_id: UUID) -> dict[str, str]:
        """A biologist's overrides for these fish."""
        key = (str(stock.species.id), group["size_class"])
        own = [
            one
            for one in self._unused_overrides
            if (one["species"], one["size_class"]) == key and is_of_river(one, str(river_id), group["river"])
        ]
        self._unused_overrides = [one for one in self._unused_overrides if one not in own]
        options = dict(chain.from_iterable(override["options"].items() for override in own))
        self.overrides += [group | {"options": options}] if options else []
        for override in own:
            self.selection.note(
                "override", OVERRIDDEN + override["reason"], **group, decision=override["step"]
            )
        if limits := [f"{words} {options[name]} mm" for name, words in _LIMITS.items() if name in options]:
            note = f"A biologist limited the figures to fish of {' and '.join(limits)}."
            self.selection.note(
                "length-limits", note, species=group["species"], size_class=group["size_class"], pool=POOL
            )
        return options

    def _add_site(
        self, group: Row, site: MarkedSite, followed: Sequence[Sighting] | None, last_event: int
    ) -> None:
        """`followed` are its fish as the two-event method takes them, if it does."""
        reach, occasions = site.reach, site.sightings.occasions
        own, row = site.sightings.of(group["size_class"]), group | site.reach.place
        histories = histories_of(own, occasions)
        method = ""
        if histories.surplus:
            method = "too-many-recaptures"
        elif site.flaw:
            method = "marks-unusable"
            reach.note("marks-left-out", site.flaw, species=group["species"])
        elif own and len(occasions) == 2:
            method = "petersen"
            self.rows["mark-counts"].append(row | two_sample_counts(own, *occasions))
        elif len(occasions) > 2 and (closed := histories.closed()):
            method = "closed-capture" if histories.exact else "one-mark"
            self.rows["histories"] += [row | {"history": text, "count": n} for text, n in closed.items()]
        usable = method in ("petersen", "closed-capture", "one-mark")
        if how := _HOW.get(method if followed is None else "two-event"):
            self._note_method(how, row)
        self.rows["marked-sites"].append(
            row
            | self.waters.sizes[reach]
            | {
                "catch": fish_known(own, occasions[-1])
                if followed is None
                else fish_known(followed, last_event)
            }
            | {"occasions": len(occasions), "captures": sum(one.count for one in own)}
            | {
                "marks_at_large": sum(marks_at_large(own, occasions)),
                "recaptures": histories.recaptures,
            }
            | {"later_catch": later_catch(own, occasions) if usable else None, "method": method}
            | {"tagged_in": None if followed is None else self.labels[reach]}
            | {"expanded": int(reach in self.waters.expanded)}
        )
        self.rows["fish"] += [
            {"species": group["species"], "size_class": group["size_class"], **reach.place}
            | {"length_mm": one.capture.length_mm, "weight_g": one.capture.weight_g, "count": one.count}
            for one in (own if followed is None else followed)
            if not one.recaptured and (one.capture.length_mm or one.capture.weight_g)
        ]

    def _note_method(self, how: str, row: Row) -> None:
        note = Diagnostic("method", {name: row[name] for name in ("species", "section", "stratum")}, how)
        if note not in self.selection.notes:
            self.selection.notes.append(note)

    def _add_occasions(self, stock: Stock, site: MarkedSite) -> None:
        caught: Counter[tuple[int, bool]] = Counter()
        for one in site.sightings.counted:
            caught[one.occasion, one.recaptured] += one.count
        self.rows["occasions"] += [
            {"species": stock.species.name, **site.reach.place, "occasion": occasion}
            | {"new": caught[occasion, False], "recaptured": caught[occasion, True]}
            for occasion in site.sightings.occasions
        ]


def _is_within(sighting: Sighting, options: dict[str, str]) -> bool:
    least, most = float(options.get("min-length-mm", 0)), float(options.get("max-length-mm", math.inf))
    return not options.keys() & _LIMITS or least <= (sighting.capture.length_mm or math.nan) <= most


def _in_every_class(passes: Sequence[Row], classes: Sequence[str]) -> list[Row]:
    """A completed pass with none of a class is a zero, though only the marked strata met that class."""
    catches = {(row["size_class"], row["section"], row["site"], row["pass"]): row["catch"] for row in passes}
    each = {(row["section"], row["site"], row["pass"]): row for row in passes}
    return [
        row | {"size_class": name, "catch": catches.get((name, *key), 0)}
        for name in classes
        for key, row in each.items()
    ]


def gather_marking_survey(selection: Selection) -> Inputs:
    return marking_tables(selection, follow_tags=selection.analysis.method == TOGETHER)
