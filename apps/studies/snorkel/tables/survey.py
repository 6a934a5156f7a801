"""A snorkel survey's records as the tables `counts` and `strata` of `habitat-survey`."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple
from uuid import UUID

from apps.analyses.account import Reason
from apps.analyses.contents import Inputs, SampledSection, SampledSpecies, Sampling
from apps.analyses.ledger import FISH
from apps.analyses.selection import EXCLUDED, ONLY_SEEN, Selection
from apps.analyses.tidy import Row, as_columns
from apps.rivers.models import Section, Species
from apps.studies.shared.tables.catches import Tally, class_labels, enter_tally, tally
from apps.studies.shared.tables.exclusions import Exclusions
from apps.studies.shared.tables.frame import held_to_section
from apps.studies.shared.tables.places import section_names
from apps.studies.shared.tables.reasons import FIRST_PASS_ONLY
from apps.studies.shared.tables.sampling import sampled_site
from apps.studies.shared.tables.size_classes import Classes
from apps.studies.shared.tables.species import sought_species
from apps.studies.shared.tables.visits import Fish, FishedVisit, read_visits
from apps.studies.snorkel.tables.classes import NEEDS_LIMITS, as_one_class, classed_alike
from apps.studies.snorkel.tables.dives import Unit, dive_tally, read_units
from apps.studies.snorkel.tables.habitats import Habitat, SectionHabitats
from apps.surveys.models import Survey
from fishproj.estimators import Diagnostic

_NO_DIVE = Reason("dive-left-out", "were caught to calibrate a dive that is not used")
_REPEAT_DIVE = Reason(
    "repeat-dive", "were seen on repeat dives, which calibrate the first and do not add to it"
)
_CALIBRATING = Reason("calibrating", "were caught to calibrate a dive, and do not add to it")


class _Count(NamedTuple):
    """One species in one unit by one method. `row` has the columns that name it."""

    row: Row
    fished: FishedVisit
    species: Species
    tally: Tally
    labels: dict[str, str]


class SnorkelTables:
    """`counts` has a row for every size class on every dive and pass, and `strata` one for each habitat."""

    def __init__(self, selection: Selection, survey: Survey) -> None:
        self._selection, self._survey = selection, survey
        self.counts: list[Row] = []
        self.strata: list[Row] = []
        self._tallied: list[_Count] = []
        self._exclusions = Exclusions.of(selection.analysis)
        visits = read_visits(selection, selection.visits.filter(survey=survey))
        # Named among the sections of all the surveys chosen, so that two surveys mean the same by a name.
        sections = Section.with_deleted.filter(id__in=selection.visits.order_by().values("section"))
        names = section_names(sections.select_related("river"))
        for fished in visits:
            fished.section = names[fished.visit.section_id]
        units = read_units(visits, selection.settings["repeats"])
        by_section: dict[str, list[Unit]] = defaultdict(list)
        for unit in units:
            by_section[unit.lead.section].append(unit)
        self._sections = [SectionHabitats(selection, survey, own) for own in by_section.values()]
        selection.provisional |= any(section.provisional for section in self._sections)
        chosen = selection.settings.get("species")
        species = [
            self._add_species(one, classes, {fished.visit.id: fish for fished, fish in sought})
            for one, classes, sought in sought_species(survey, [v for unit in units for v in unit.visits])
            if chosen in (None, one)
        ]
        sampled = [held_to_section(_sampled(one), survey, selection.notes) for one in self._sections]
        self.sampling = Sampling([one for one in species if one], sampled)

    def keep(self, objection: Callable[[Row], Reason | None] = lambda row: None) -> list[Row]:
        """The counts to which there is no objection. This puts them, and the rest, in the account."""
        ledger = self._selection.ledger
        self._selection.accounts_for(FISH)
        for row, fished, species, counts, labels in self._tallied:
            if reason := objection(row):
                ledger.leave_out((record for record, _ in counts.records), reason)
                ledger.leave_out(counts.only_seen, ONLY_SEEN)
            else:
                enter_tally(fished, species, counts, labels)
        kept = [row for row in self.counts if not objection(row)]
        ledger.in_tables(FISH, sum(row["count"] for row in kept))
        return kept

    def _add_species(
        self, species: Species, classes: Classes, fish: dict[UUID, list[Fish]]
    ) -> SampledSpecies | None:
        tallies = {
            id(unit): self._tallies(unit, species, classes, fish)
            for section in self._sections
            for habitat in section.habitats
            for unit in habitat.sampled
        }
        if not any(tallies.values()):
            return None
        if not classed_alike((method, counts) for own in tallies.values() for method, _, counts in own):
            self._selection.note("classes-joined", NEEDS_LIMITS, species=species.name)
            tallies = {
                key: [(method, fished, as_one_class(counts)) for method, fished, counts in own]
                for key, own in tallies.items()
            }
        labels = class_labels(classes, (counts for own in tallies.values() for *_, counts in own))
        for section in self._sections:
            place = {"species": species.name, "section": section.name}
            if not any(tallies[id(unit)] for habitat in section.habitats for unit in habitat.sampled):
                continue
            for habitat in section.habitats:
                units = [unit for unit in habitat.sampled if tallies[id(unit)]]
                self._add_stratum(place, habitat, [section.area_of(unit) for unit in units])
                for unit in units:
                    row = place | {"survey": self._survey.name, "habitat": habitat.name}
                    row |= {"unit": unit.name}
                    for method, fished, counts in tallies[id(unit)]:
                        self._tallied.append(
                            _Count(row | {"method": method}, fished, species, counts, labels)
                        )
                        self.counts += [
                            {**row, "area_m2": section.area_of(unit), "size_class": label, "method": method}
                            | {"pass": number, "count": count}
                            for name, label in labels.items()
                            for number, count in enumerate(counts.of(name), 1)
                        ]
        return SampledSpecies(species.name, str(species.id), list(labels.values()))

    def _add_stratum(self, place: dict[str, str], habitat: Habitat, areas: Sequence[float | None]) -> None:
        units, area = habitat.units, habitat.area_m2
        if not units:
            units, area = len(areas), sum(filter(None, areas)) if all(areas) else None
        if units:
            self.strata.append({**place, "habitat": habitat.name, "units": units, "area_m2": area})

    def _tallies(
        self, unit: Unit, species: Species, classes: Classes, fish: dict[UUID, list[Fish]]
    ) -> list[tuple[str, FishedVisit, Tally]]:
        """A unit's counts of one species by each method, as far as they were sought and are allowed."""
        allowed = {
            one.visit.id: self._exclusions.passes_allowed(one, species, "dive") if one.visit.id in fish else 0
            for one in unit.visits
        }
        found, ledger = [], self._selection.ledger
        if dived := unit.dived:
            if not (dives := unit.dives[: allowed[dived.visit.id]]):
                ledger.leave_out(unit.passes, _NO_DIVE, species)
                return []
            ledger.leave_out(chain(*unit.dives[len(dives) :]), FIRST_PASS_ONLY, species)
            ledger.by_rule(chain(*dives[1:]), _REPEAT_DIVE)
            ledger.by_rule(unit.passes, _CALIBRATING)
            found.append(("dive", dived, dive_tally(fish[dived.visit.id], dives, classes)))
        if (shocked := unit.shocked) and allowed[shocked.visit.id] is None:
            by_eye = {one.id for one in shocked.all_passes if shocked.is_dive(one)}
            in_hand = [row for row in fish[shocked.visit.id] if row.pass_id not in by_eye]
            found.append(("electrofishing", shocked, tally(in_hand, unit.passes, classes)))
        else:
            ledger.leave_out(unit.passes, EXCLUDED, species)
        return found


def choose_auxiliary(counts: Sequence[Row], strata: Sequence[Row], notes: list[Diagnostic]) -> str:
    """Areas are allowed for only if all are known, since a unit without one would be left out."""
    if all(row["area_m2"] for row in (*counts, *strata)):
        return "area"
    notes.append(
        Diagnostic("areas-missing", {}, "Some units have no area, so the totals go by the number of units.")
    )
    return "none"


def _sampled(section: SectionHabitats) -> SampledSection:
    record = section.habitats[0].sampled[0].lead.visit.section
    sites = [
        sampled_site(
            unit.name,
            habitat.name,
            unit.lead.visit,
            section.provisional or any(fished.provisional for fished in unit.visits),
        )
        for habitat in section.habitats
        for unit in habitat.sampled
    ]
    strata: dict[str, str] = {habitat.name: habitat.covers for habitat in section.habitats}
    return SampledSection(section.name, str(record.id), record.river.name, section.covers, strata, [], sites)


def gather_snorkel_survey(selection: Selection) -> Inputs:
    made = SnorkelTables(selection, selection.surveys[0])
    auxiliary = choose_auxiliary(made.counts, made.strata, selection.notes)
    tables = {"counts": as_columns(made.keep()), "strata": as_columns(made.strata)}
    return selection.inputs(
        tables, made.sampling, options={"auxiliary": auxiliary, "estimator": "jackknife-adjusted"}
    )
