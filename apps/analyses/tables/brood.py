"""One year's brood: the form that names its redds and its fry, and the redds as tables."""

from collections import defaultdict
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import Any
from uuid import UUID

from django import forms

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Covers
from apps.analyses.inputs import VisitsForm
from apps.analyses.models import Analysis
from apps.analyses.tables import Row
from apps.analyses.tables.redds import Nest, read_redds
from apps.analyses.tables.walks import DESIGNS, Walks
from apps.datasets.models import Dataset
from apps.rivers.models import Species
from apps.spawning.models import Redd
from apps.surveys.models import Design, Survey
from fishproj.errors import InputError
from fishproj.estimators.core.wording import counted

_USUAL_INTERVAL = timedelta(days=14)
_LEAD = timedelta(weeks=4)


class BroodForm(VisitsForm):
    DESIGNS = (Design.CATCH_RATE, Design.REMOVAL, Design.MARK_RECAPTURE)

    redd_survey = forms.ModelChoiceField(Survey.objects.all(), label="Redd survey")
    species = forms.ModelChoiceField(
        Species.objects.all(), required=False, empty_label="The only one with redds"
    )
    season_start = forms.DateField(
        label="Weeks count from",
        required=False,
        help_text="By default the first of a month, at least four weeks before the first count.",
    )
    walked_percent = forms.FloatField(
        label="Share of the redds that lie in the reaches walked (%)",
        required=False,
        min_value=0.1,
        max_value=100,
        help_text="Of all the redds whose fry were sampled. Needed unless all that water was walked.",
    )
    mark_calibration = forms.ModelChoiceField(
        Analysis.objects.filter(method="capture-by-length"),
        label="Capture curves, from marked fish",
        required=False,
        empty_label="None",
    )
    curves = forms.ModelChoiceField(
        Dataset.objects.defer("rows"),
        label="Or from a stored table",
        required=False,
        empty_label="None",
        help_text="A row for each stratum, with the columns habitat, max capture probability, length 50 mm "
        "and length scale mm.",
    )
    longest_first_mm = forms.FloatField(
        label="Longest fry on the first trip (mm)",
        required=False,
        min_value=1,
        help_text="Longer fish are older, and left out. The limit moves evenly to that of the last trip.",
    )
    longest_last_mm = forms.FloatField(
        label="Longest fry on the last trip (mm)", initial=175, min_value=1, max_value=175
    )

    def prepare(self) -> None:
        super().prepare()
        for name in ("sections", "first_date", "last_date"):
            del self.fields[name]
        with_redds = Redd.with_deleted.filter(project=self.analysis.project_id).values("species")
        sought = Survey.of_design(*DESIGNS).filter(project=self.analysis.project_id)
        listed = [pk for survey in sought for pk in survey.species_sought]
        every = Species.objects.all()
        self.fields["species"].queryset = every.filter(id__in=with_redds) | every.filter(id__in=listed)  # type: ignore[attr-defined]
        self.fields["redd_survey"].queryset = Survey.of_design(*DESIGNS)  # type: ignore[attr-defined]
        self.fields["surveys"].label = "Surveys of the fry"
        self.fields["surveys"].help_text = "The first pass of each visit is used."
        self.order_fields(["redd_survey", "species", "season_start", "surveys"])

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("mark_calibration") and data.get("curves"):
            self.add_error("curves", "Take the capture curves from marked fish or from a table, not both.")
        return data

    def rests_on(self) -> set[UUID]:
        return super().rests_on() - {self.analysis.project_id}


def no_redds(project: Project) -> str:
    return "" if Redd.objects.filter(project=project).exists() else "No redd has been recorded yet."


class Brood:
    """The redds of one species in the reaches of one survey. `redds` is None while there are none."""

    def __init__(self, ask: Ask) -> None:
        self.ask = ask
        self.fry_surveys = list(ask.settings["surveys"].order_by("start_date", "name"))
        ask.surveys = list(dict.fromkeys([ask.settings["redd_survey"], *self.fry_surveys]))
        self.walks = Walks(ask, ask.settings["redd_survey"])
        found = [one for one in read_redds(self.walks) if one.nests]
        if len(found) > 1:
            names = ", ".join(one.sought.name for one in found)
            raise InputError(f"The survey has redds of several species. Choose one of: {names}.")
        self.redds = found[0] if found else None
        self.species = self.redds.sought.species if self.redds else None
        self.reaches = self.redds.reaches if self.redds else []
        walked = {visit.id for visit in self.reaches}
        every = self.redds.nests if self.redds else []
        self.nests = [nest for nest in every if nest.visit.id in walked]
        if aside := len(every) - len(self.nests):
            ask.note("transects-left-out", f"Left out, as found from transects: {counted(aside, 'redd')}.")
        self.walks.note_partial_cover()

    @cached_property
    def season_start(self) -> date:
        given: date | None = self.ask.settings["season_start"]
        return given or (self.walks.round_dates[0] - _LEAD).replace(day=1)

    def dug(self, nest: Nest) -> tuple[date, date]:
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
            self.ask.note("first-visit-redds", message)
        return [{"date": date.fromordinal(day).isoformat(), "new_redds": daily[day]} for day in sorted(daily)]

    def share_walked(self, sections: set[UUID]) -> float | None:
        """The walked reaches' share of the redds behind the fry of these sections, if that is known."""
        if percent := self.ask.settings["walked_percent"]:
            return float(percent / 100)
        sought = [self.redds.sought._replace(visits=self.reaches)] if self.redds else []
        covers = {UUID(one.section_id): one.covers for one in self.walks.subjects(sought).sections}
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
