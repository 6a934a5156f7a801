"""One year's brood: the form that names its redds and its fry, and the redds as tables."""

from collections import defaultdict
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from statistics import median
from uuid import UUID

from apps.analyses.account import Reason
from apps.analyses.covers import Covers
from apps.analyses.ledger import FISH, REDDS
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row
from apps.spawning.models import Redd
from apps.studies.spawning.tables.redds import FoundRedd, read_redds
from apps.studies.spawning.tables.walks import Walks
from apps.surveys.models import Pass
from fishproj.errors import InputError
from fishproj.estimators.core.wording import counted

_USUAL_INTERVAL = timedelta(days=14)
_LEAD = timedelta(weeks=4)
ON_REDD_WALKS = Reason("redd-walks", "are of the redd survey, not of a survey of the fry")
ON_FRY_VISITS = Reason("fry-visits", "are of a survey of the fry, not of the redd survey")
NO_REDDS = Reason("no-redds", "have no redds in the reaches walked to be set against")


class Brood:
    """The redds of one species in the reaches of one survey. `redds` is None while there are none."""

    def __init__(self, selection: Selection) -> None:
        self.selection = selection
        self.fry_surveys = list(selection.settings["surveys"].order_by("start_date", "name"))
        selection.surveys = list(dict.fromkeys([selection.settings["redd_survey"], *self.fry_surveys]))
        self.walks = Walks(selection, selection.settings["redd_survey"])
        selection.accounts_for(REDDS)
        selection.accounts_for(FISH)
        passes, ledger = Pass.objects.filter(visit__in=selection.visits.order_by()), selection.ledger
        ledger.leave_out(passes.exclude(visit__survey__in=self.fry_surveys), ON_REDD_WALKS)
        elsewhere = selection.visits.exclude(survey=self.walks.survey).order_by()
        ledger.leave_out(Redd.objects.filter(visit__in=elsewhere), ON_FRY_VISITS)
        found = [one for one in read_redds(self.walks) if one.nests]
        if len(found) > 1:
            names = ", ".join(one.sought.name for one in found)
            raise InputError(f"The survey has redds of several species. Choose one of: {names}.")
        self.redds = found[0] if found else None
        self.species = self.redds.sought.species if self.redds else None
        self.reaches = self.redds.reaches if self.redds else []
        self.nests = self.redds.count_in_reaches() if self.redds else []
        if not self.nests:
            ledger.leave_out(passes, NO_REDDS)
        if aside := len(self.redds.nests if self.redds else ()) - len(self.nests):
            selection.note(
                "transects-left-out", f"Left out, as found from transects: {counted(aside, 'redd')}."
            )
        self.walks.note_partial_cover()

    @cached_property
    def season_start(self) -> date:
        given: date | None = self.selection.settings["season_start"]
        return given or (self.walks.round_dates[0] - _LEAD).replace(day=1)

    def dug(self, nest: FoundRedd) -> tuple[date, date]:
        """The first and last days on which it can have been dug: since the site's visit before."""
        return self._since[nest.visit.site_id, nest.visit.date] + timedelta(days=1), nest.visit.date

    def new_redds(self) -> list[Row]:
        """The table of `incubation-mortality`: each redd, spread evenly over those days."""
        daily: dict[int, float] = defaultdict(float)
        for first, last in map(self.dug, self.nests):
            for day in range(first.toordinal(), last.toordinal() + 1):
                daily[day] += 1 / ((last - first).days + 1)
        firsts = {visit.site_id: visit.date for visit in reversed(self.reaches)}
        if early := sum(nest.visit.date == firsts[nest.visit.site_id] for nest in self.nests):
            message = (
                f"Found on a site's first visit: {counted(early, 'redd')}. They were taken to be no older "
                "than the usual time between visits."
            )
            self.selection.note("first-visit-redds", message)
        return [{"date": date.fromordinal(day).isoformat(), "new_redds": daily[day]} for day in sorted(daily)]

    def share_walked(self, sections: set[UUID]) -> float | None:
        """The walked reaches' share of the redds behind the fry of these sections, if that is known."""
        if percent := self.selection.settings["walked_percent"]:
            return float(percent / 100)
        sought = [self.redds.sought._replace(visits=self.reaches)] if self.redds else []
        covers = {UUID(one.section_id): one.covers for one in self.walks.sampling(sought).sections}
        return 1 if covers.keys() == sections and set(covers.values()) == {Covers.WHOLE} else None

    @cached_property
    def _since(self) -> dict[tuple[UUID, date], date]:
        days: dict[UUID, set[date]] = defaultdict(set)
        for visit in self.reaches:
            days[visit.site_id].add(visit.date)
        since = {(site, b): a for site, own in days.items() for a, b in pairwise(sorted(own))}
        gaps = [(day - before).days for (_, day), before in since.items()]
        usual = timedelta(days=round(median(gaps))) if gaps else _USUAL_INTERVAL
        return since | {(site, min(own)): min(own) - usual for site, own in days.items()}
