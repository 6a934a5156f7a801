"""Which visits of a marking study make up each site's series, and which pass belongs to which occasion."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from uuid import UUID

from django.db import models

from apps.analyses.account import Reason
from apps.studies.shared.tables.visits import OCCASION_OF_PURPOSE, FishedVisit
from apps.surveys.models import Pass, Stratum
from fishproj.estimators import Diagnostic

NOT_FISHED = Reason("pass-not-fished", "are of a pass that is recorded as not fished")
STILL_OPEN = Reason("pass-open", "are of a pass that is still open")


class OccasionRule(models.TextChoices):
    AS_RECORDED = "as-recorded", "As the visits say"
    DAYS = "days", "Each day fished"
    PASSES = "passes", "Each pass number"


class Extent(models.TextChoices):
    SITES = "sites", "The sites only"
    WHOLE = "whole", "All the water"


@dataclass(eq=False)
class Reach:
    """Water taken as closed: a site, or a whole stratum. `occasion_of` holds the passes that count."""

    name: str
    stratum: Stratum
    visits: list[FishedVisit]
    notes: list[Diagnostic]
    occasion_of: dict[UUID, int] = field(default_factory=dict)

    @property
    def section(self) -> str:
        return self.visits[0].section

    @property
    def place(self) -> dict[str, str]:
        return {"section": self.section, "stratum": self.stratum.name, "site": self.name}

    @property
    def river(self) -> str:
        return self.visits[0].visit.section.river.name

    @property
    def river_id(self) -> UUID:
        return self.visits[0].visit.section.river_id

    @property
    def sized(self) -> FishedVisit:
        """The first visit to give the site's size: crews seldom measure it again to recapture."""
        return next((one for one in self.visits if one.visit.length_m or one.visit.area_m2), self.visits[0])

    def occasions(self) -> list[int]:
        return sorted(set(self.occasion_of.values()))

    def first_pass(self, occasion: int) -> Pass:
        return next(
            one for fished in self.visits for one in fished.passes if self.occasion_of[one.id] == occasion
        )

    def note(self, code: str, message: str, **group: str) -> None:
        self.notes.append(Diagnostic(code, {**group, "section": self.section, "site": self.name}, message))


def site_reaches(visits: Sequence[FishedVisit], rule: str) -> list[Reach]:
    """A reach for each site that was fished. Every visit must have a stratum."""
    by_site: dict[tuple[UUID | None, UUID], list[FishedVisit]] = defaultdict(list)
    for fished in visits:
        fished.passes = [one for one in fished.all_passes if one.status != Pass.Status.NOT_FISHED]
        fished.ledger.leave_out((one for one in fished.all_passes if one not in fished.passes), NOT_FISHED)
        if fished.passes:
            by_site[fished.visit.stratum_id, fished.visit.site_id].append(fished)
        else:
            fished.note("no-completed-pass", "Left out. No pass was fished.")
    reaches: list[Reach] = []
    taken: set[tuple[str, str]] = set()
    for own in by_site.values():
        own.sort(key=lambda fished: fished.visit.date)
        first = own[0]
        assert first.visit.stratum
        name = first.visit.site.name.strip()
        name = first.site if (first.section, name) in taken else name
        taken.add((first.section, name))
        reach = Reach(name, first.visit.stratum, own, first.notes)
        _number_occasions(reach, rule)
        _settle_unfinished(reach)
        reaches += [reach] if reach.visits else []
    return reaches


def joined_by_stratum(reaches: Sequence[Reach]) -> list[Reach]:
    """One reach for each stratum, for fishing that covered all its water."""
    by_stratum: dict[UUID, list[Reach]] = defaultdict(list)
    for reach in reaches:
        by_stratum[reach.stratum.id].append(reach)
    return [
        Reach(
            own[0].name if len(own) == 1 else f"All {len(own)} sites of {own[0].stratum.name}",
            own[0].stratum,
            [fished for reach in own for fished in reach.visits],
            own[0].notes,
            {key: occasion for reach in own for key, occasion in reach.occasion_of.items()},
        )
        for own in by_stratum.values()
    ]


def _number_occasions(reach: Reach, rule: str) -> None:
    visits = [fished.visit for fished in reach.visits]
    days = sorted({visit.date for visit in visits})
    numbers = [{one.number for one in fished.passes} for fished in reach.visits]
    by_visit: Sequence[int | None] = [days.index(visit.date) + 1 for visit in visits]
    if rule == OccasionRule.AS_RECORDED:
        recorded = [OCCASION_OF_PURPOSE.get(v.purpose) if v.occasion is None else v.occasion for v in visits]
        # Files often number the runs as passes, a week apart.
        numbered_on = all(len(own) == 1 for own in numbers) and any(own != {1} for own in numbers)
        if None not in recorded:
            by_visit = recorded
        elif numbered_on or (len(days) == 1 and not any(recorded)):
            rule = OccasionRule.PASSES
        elif any(recorded):
            reach.note(
                "occasions-by-day", "Only some visits name their occasion, so each day is taken as one."
            )
    for fished, occasion in zip(reach.visits, by_visit, strict=True):
        for one in fished.passes:
            reach.occasion_of[one.id] = (
                one.number if rule == OccasionRule.PASSES or occasion is None else occasion
            )
    if rule == OccasionRule.PASSES and len(reach.occasions()) > 1:
        reach.note("passes-as-occasions", "Each pass is an occasion, as the design is mark and recapture.")
    elif rule == OccasionRule.PASSES and reach.occasions() == [1]:
        reach.note(
            "fished-once",
            "Fished once so far, and taken as the marking run. If it was a recapture run, give the visit "
            "that purpose.",
        )


def _settle_unfinished(reach: Reach) -> None:
    """Marks that were let go are in the river, however their pass ended. Only a last, open one can wait."""
    last = reach.occasions()[-1]
    for fished in reach.visits:
        for one in list(fished.passes):
            if one.status == Pass.Status.OPEN and reach.occasion_of[one.id] == last:
                fished.passes.remove(one)
                del reach.occasion_of[one.id]
                fished.ledger.leave_out([one], STILL_OPEN)
                fish = sum(row.number for row in fished.fish if row.pass_id == one.id)
                fished.note("passes-left-out", f"{one} is still open, so its {fish:,} fish do not count yet.")
            elif one.status != Pass.Status.COMPLETED:
                note = "A pass was not completed. Its fish count, as marking needs no equal effort."
                fished.note("unfinished-pass", note)
    reach.visits = [fished for fished in reach.visits if fished.passes]
