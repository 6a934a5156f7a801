"""A survey's marked and examined fish, read once for every table that is made of them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from uuid import UUID

from django.db.models import Q

from apps.analyses.account import Reason
from apps.analyses.selection import Selection
from apps.marks.handlings import Handling
from apps.marks.models import Mark
from apps.rivers.models import Species
from apps.studies.shared.tables.exclusions import Exclusions
from apps.studies.shared.tables.marks.account import StockAccount
from apps.studies.shared.tables.marks.captures import Batch, Capture
from apps.studies.shared.tables.marks.classing import classed
from apps.studies.shared.tables.marks.handlings import BATCH_MARKS, handlings_of
from apps.studies.shared.tables.marks.occasions import (
    Extent,
    OccasionRule,
    Reach,
    joined_by_stratum,
    site_reaches,
)
from apps.studies.shared.tables.reasons import FIRST_PASS_ONLY
from apps.studies.shared.tables.size_classes import Classes
from apps.studies.shared.tables.species import Search, note_not_sought
from apps.studies.shared.tables.visits import CLIPPED, Fish, FishedVisit, read_visits
from apps.surveys.models import Design, Pass, Survey, Visit
from apps.surveys.size_names import ALL_SIZES

ADIPOSE_FIN = Reason("adipose-fin", "have a clipped adipose fin, which is not taken as the study's mark")
NET_BREACHED = Reason("net-breached", "are of a pass with a breached block net; the site is taken as closed")


@dataclass
class Stock:
    """One species in one study. `occasions` holds those on which it was sought, for each reach."""

    species: Species
    size_classes: list[str]
    occasions: dict[Reach, list[int]]
    captures: list[Capture]
    account: StockAccount

    @property
    def marked(self) -> bool:
        return any(capture.fish or capture.given for capture in self.captures)


@dataclass
class Experiment:
    survey: Survey
    reaches: list[Reach]
    stocks: list[Stock] = field(default_factory=list)
    # Fish caught beside a site, under the site's id.
    beside: dict[UUID, list[Handling]] = field(default_factory=dict)
    # Batch marks that were let go on passes that are not used, and when, by the ids of site and species.
    marks_left_out: dict[tuple[UUID, UUID], set[tuple[Batch, date]]] = field(default_factory=dict)
    # With whole strata as reaches: the sites of each, fished or not on the visits that are used.
    stratum_sites: dict[UUID, set[UUID]] = field(default_factory=dict)

    def sites_within(self, reach: Reach) -> set[UUID]:
        return self.stratum_sites.get(reach.stratum.id) or {reach.visits[0].visit.site_id}


def read_experiments(
    selection: Selection, design: str = Design.MARK_RECAPTURE, *, apart: Sequence[UUID] = ()
) -> list[Experiment]:
    """A study for each survey asked for, of its strata that have this design.

    Fish that reach no stock are left out in the ledger, but for those of the visits `apart`, which the caller
    reads and accounts for.
    """
    catches = selection.catches().exclude(
        Q(fishing_pass__visit__in=apart) & ~Q(fishing_pass__visit__purpose=Visit.Purpose.ADJACENT)
    )
    handlings: dict[UUID, list[Handling]] = defaultdict(list)
    for handling in handlings_of(selection, catches):
        handlings[handling.visit.survey_id].append(handling)
    return [
        _ExperimentBuilder(selection, survey, design).read(handlings[survey.id], set(apart))
        for survey in selection.surveys
    ]


class _ExperimentBuilder:
    def __init__(self, selection: Selection, survey: Survey, design: str) -> None:
        self.selection, self.survey, self.design = selection, survey, design
        self.exclusions = Exclusions.of(selection.analysis)
        # Tags that something other than a sighting in this survey accounts for.
        marks = Mark.objects.filter(project=survey.project_id, kind__in=Mark.TAGS).order_by()
        elsewhere = Q(catch__fishing_pass__visit__date__lt=survey.start_date) & ~Q(
            catch__fishing_pass__visit__survey=survey
        )
        self.on_record = set(
            marks.filter(Q(event=Mark.Event.GIVEN) | elsewhere).values_list("code", flat=True)
        )

    def read(self, handlings: Sequence[Handling], apart: set[UUID]) -> Experiment:
        every = read_visits(self.selection, self.selection.visits.filter(survey=self.survey))
        visits = [
            fished for fished in every if fished.visit.id not in apart and fished.is_sample_by(self.design)
        ]
        # A second pass is a recapture run only where the design says so.
        rule = self.selection.settings.get("occasions", OccasionRule.AS_RECORDED)
        reaches = site_reaches(visits, rule if self.design == Design.MARK_RECAPTURE else OccasionRule.DAYS)
        experiment = Experiment(self.survey, reaches, marks_left_out=self._marks_left_out())
        if self.selection.settings.get("extent") == Extent.WHOLE:
            experiment.reaches = reaches = joined_by_stratum(reaches)
            for stratum, site in self.survey.visits.exclude(stratum=None).values_list("stratum", "site"):
                experiment.stratum_sites.setdefault(stratum, set()).add(site)
        by_species: dict[UUID, list[Handling]] = defaultdict(list)
        for handling in handlings:
            by_species[handling.catch.species_id].append(handling)
            if handling.visit.purpose == Visit.Purpose.ADJACENT:
                experiment.beside.setdefault(handling.visit.site_id, []).append(handling)
        made, infer = [fished.visit for fished in visits], self.design == Design.MARK_RECAPTURE
        self.search = Search(self.selection, self.survey, made, by_species, infer=infer)
        chosen = self.selection.settings.get("species")
        for species in [chosen] if chosen else Species.objects.filter(id__in=self.search.species_ids):
            stock = self._stock(experiment, species, by_species[species.id])
            experiment.stocks += [stock] if stock.occasions else []
        passes = (one for fished in visits for one in fished.passes)
        breached = [one for one in passes if one.block_nets == Pass.BlockNets.BREACHED]
        self.selection.ledger.not_used(breached, NET_BREACHED)
        return experiment

    def _marks_left_out(self) -> dict[tuple[UUID, UUID], set[tuple[Batch, date]]]:
        unused = Visit.objects.filter(survey=self.survey).exclude(
            id__in=self.selection.visits.order_by().values("id")
        )
        marks = Mark.objects.filter(catch__fishing_pass__visit__in=unused.order_by(), event=Mark.Event.GIVEN)
        visit = "catch__fishing_pass__visit"
        columns = (f"{visit}__site", f"{visit}__date", "catch__species", "kind", "code", "colour")
        found: dict[tuple[UUID, UUID], set[tuple[Batch, date]]] = defaultdict(set)
        for site, day, species, kind, code, colour in marks.exclude(kind__in=Mark.TAGS).values_list(*columns):
            found[site, species].add((Batch(kind, code, colour.strip().casefold()), day))
        return found

    def _stock(self, experiment: Experiment, species: Species, handlings: Sequence[Handling]) -> Stock:
        places: dict[UUID, Reach] = {}
        occasions: dict[Reach, set[int]] = defaultdict(set)
        records: dict[UUID, Fish] = {}
        for reach in experiment.reaches:
            for fished in reach.visits:
                records |= {row.id: row for row in fished.fish if row.species_id == species.id}
                for one in self._passes(fished, species):
                    places[one.id] = reach
                    occasions[reach].add(reach.occasion_of[one.id])
        captures = [
            self._capture(handling, records[handling.catch.id], places[handling.catch.fishing_pass_id])
            for handling in handlings
            if handling.catch.fishing_pass_id in places and handling.catch.count
        ]
        captures.sort(key=lambda capture: capture.occasion)
        _add_marks_left_out(experiment, [one for one in handlings if one.catch.fishing_pass_id not in places])
        if any(mark.is_adipose for one in captures for mark in one.given):
            unmarked = (one.catch for one in handlings if not one.marks)
            self.selection.ledger.not_used(
                (one for one in unmarked if one.adipose_fin in CLIPPED), ADIPOSE_FIN
            )
        classes = Classes.in_survey(self.survey, species, records.values())
        captures, rules = classed(captures, classes, species.name)
        names = classes.in_order({capture.size_class for capture in captures}) or [ALL_SIZES]
        in_order = {reach: sorted(own) for reach, own in occasions.items()}
        return Stock(species, names, in_order, captures, StockAccount(rules))

    def _passes(self, fished: FishedVisit, species: Species) -> list[Pass]:
        """The visit's passes on which the species was sought, and that no biologist has set aside."""
        if not self.search.includes(fished.visit, species):
            note_not_sought(fished, species)
            return []
        allowed = self.exclusions.passes_allowed(fished, species)
        fished.ledger.leave_out(fished.passes[allowed:] if allowed else (), FIRST_PASS_ONLY, species)
        return fished.passes[:allowed]

    def _capture(self, handling: Handling, record: Fish, reach: Reach) -> Capture:
        tags = handling.having(Mark.Event.SEEN, *Mark.TAGS)
        known = bool(handling.fish) and any(tag.code in self.on_record for tag in tags)
        given = frozenset(map(Batch.of, handling.having(Mark.Event.GIVEN, *BATCH_MARKS)))
        if not handling.fish:
            # A tag whose code was not kept still marks the fish, as a clip does.
            given |= {Batch(tag.kind, "", "") for tag in handling.having(Mark.Event.GIVEN, *Mark.TAGS)}
        return Capture(
            record,
            handling.visit.id,
            reach,
            reach.occasion_of[record.pass_id],
            record.number,
            handling.released,
            handling.fish,
            tag_known=known,
            nameless=bool(tags or handling.having(Mark.Event.LOST)) and not known,
            seen=frozenset(map(Batch.of, handling.having(Mark.Event.SEEN, *BATCH_MARKS))),
            given=given,
        )


def _add_marks_left_out(experiment: Experiment, unused: Sequence[Handling]) -> None:
    """Marks of a pass that was set aside for their species are in the river all the same."""
    early = {
        key
        for reach in experiment.reaches
        for key, occasion in reach.occasion_of.items()
        if occasion < reach.occasions()[-1]
    }
    for one in unused:
        if one.catch.fishing_pass_id in early:
            marks = {(Batch.of(mark), one.visit.date) for mark in one.having(Mark.Event.GIVEN, *BATCH_MARKS)}
            experiment.marks_left_out.setdefault((one.visit.site_id, one.catch.species_id), set()).update(
                marks
            )
