"""The records that one analysis may use in one scope."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.db.models import Q, QuerySet, Sum

from apps.analyses.account import Reason
from apps.analyses.contents import Inputs, Sampling
from apps.analyses.custom_filters import one_of
from apps.analyses.inputs import InputsForm, VisitsForm
from apps.analyses.ledger import AccountError, Entry, Ledger, RecordKind
from apps.analyses.models import Analysis, Exclusion, Run, Scope
from apps.analyses.narrowing import (
    OTHER_GROUP,
    caution_for,
    choose_visits,
    entries_of_groups,
    in_words,
    is_of_visits,
    leave_out,
    narrowed,
    on_visits,
)
from apps.analyses.tidy import Columns
from apps.analyses.watch import Watch
from apps.custom_fields.models import CustomField
from apps.datasets.models import Dataset
from apps.records.models import Record
from apps.surveys.models import Catch, Survey, Visit
from fishproj.errors import InputError
from fishproj.estimators import Diagnostic

# More would not be read, and each run stores them.
_VISITS_LISTED = 300

CANCELLED = Reason("cancelled", "are of a visit that was cancelled")
EXCLUDED = Reason("leave-out", "were left out by a biologist")
ONLY_SEEN = Reason("only-seen", "were only seen")
NO_LENGTH = Reason("no-length", "have no length")
OTHER_LENGTH = Reason("other-length", "are not of the lengths chosen")


class Selection:
    """One analysis in one scope. Reading through it keeps unapproved data out of approved figures, and
    keeps track of whether the figures are provisional and of where they came from.
    """

    def __init__(self, analysis: Analysis, form: InputsForm, scope: str) -> None:
        self.analysis = analysis
        self.settings = form.read()
        self.scope = scope
        self.approved_only = scope == Scope.APPROVED
        self.notes: list[Diagnostic] = []
        self.provisional = False
        self.ledger = Ledger()
        self.watch = Watch()
        self._accounted: dict[RecordKind, None] = {}
        self._designs = form.DESIGNS if isinstance(form, VisitsForm) else ()
        self._origins: dict[str, str] = {}
        self._conditions = form.conditions()
        self._groups: list[Selection] = []
        for condition in self._conditions:
            self.note("custom-field", in_words(condition, self.records(condition.field)))
            self.note_caution(condition.field)

    def note(self, code: str, message: str, **group: str) -> None:
        """Say that a rule acted. The result's page shows it."""
        self.notes.append(Diagnostic(code, group, message))

    def note_caution(self, field: CustomField) -> None:
        """Say how parting the records by this field could mislead."""
        caution = caution_for(field, self.records(field))
        if caution and caution not in self.notes:
            self.notes.append(caution)

    def accounts_for(self, kind: RecordKind) -> None:
        """Undertake to put each such record of the chosen visits in the ledger. The engine then checks."""
        self._accounted[kind] = None

    def account_entries(self) -> list[Entry]:
        if self._groups:
            return entries_of_groups([group.account_entries() for group in self._groups])
        if self.watch.saw_field_records and not self._accounted:
            raise AccountError("field records were read, but no account of them was kept")
        # Choosing the visits gives the reasons for those that are left out.
        _ = self._accounted and self.visits
        for condition in self._conditions if self._accounted else ():
            if not is_of_visits(condition):
                leave_out(condition, self.records(condition.field), self.ledger)
        species = self.settings.get("species")
        return [
            entry
            for kind in self._accounted
            for entry in self.ledger.entries(kind, kind.on(self._visits_in_reach(), species))
        ]

    def narrowed(self) -> AbstractContextManager[None]:
        """Gather in this block. Passes, fish, redds and carcasses that an own field rules out are then
        missing from every query, so that no study need apply the filter. `visits` sees to the rest.
        """
        return narrowed(self._conditions, self.analysis.project_id)

    def group(self, field: CustomField, label: str) -> "Selection":
        """Those of its records that have this value. Its account becomes that of all its groups."""
        other = self.aside()
        other._conditions = [*self._conditions, one_of(field, [label], OTHER_GROUP)]
        del other.visits
        self._groups.append(other)
        return other

    def records(self, field: CustomField) -> QuerySet[Any]:
        """Those of the chosen visits that can have this field."""
        return on_visits(field, self.visits)

    def aside(self) -> "Selection":
        """For reading the same records again for another purpose: with notes and a ledger that go unused."""
        _ = self.visits
        other = copy(self)
        other.notes, other.ledger, other._accounted, other._groups = [], Ledger(), {}, []
        return other

    def used(self, record: Record | Run, name: str = "") -> None:
        self._origins[record.get_absolute_url()] = name or str(record)

    def about(self, survey: Survey) -> "Selection":
        """The same question of another survey, with its own notes and ledger. Name it in the form."""
        other = copy(self)
        other.surveys, other.notes, other._origins = [survey], [], {}
        other.ledger, other._accounted = Ledger(), {}
        vars(other).pop("visits", None)
        return other

    @cached_property
    def surveys(self) -> list[Survey]:
        """The analysis's own survey, or those chosen, or all that fit; the earliest first."""
        if self.analysis.survey:
            return [self.analysis.survey]
        fitting = Survey.of_design(*self._designs) if self._designs else Survey.objects.all()
        chosen = self.settings.get("surveys") or fitting.filter(project=self.analysis.project_id)
        return list(chosen.order_by("start_date", "name"))

    def _visits_in_reach(self) -> QuerySet[Visit]:
        settings, visits = self.settings, Visit.objects.filter(survey__in=self.surveys)
        if self.approved_only:
            visits = visits.filter(status=Visit.Status.APPROVED)
        for name, lookup in (
            ("sections", "section__in"),
            ("first_date", "date__gte"),
            ("last_date", "date__lte"),
        ):
            if settings.get(name):
                visits = visits.filter(Q((lookup, settings[name])))
        return visits

    @cached_property
    def visits(self) -> QuerySet[Visit]:
        """The chosen visits that are in scope, less those that were cancelled or left out."""
        settings, visits = self.settings, self._visits_in_reach()
        self.provisional |= visits.exclude(status=Visit.Status.APPROVED).exists()
        for site in settings.get("left_out") or ():
            self.note("leave-out", f"Left out by a biologist: {settings['left_out_because']}", site=site.name)
        self.ledger.leave_out(visits.filter(site__in=settings.get("left_out") or ()), EXCLUDED)
        visits = visits.exclude(site__in=settings.get("left_out") or ())
        reasons = {one.visit_id: one.rationale for one in self._whole_visit_exclusions()}
        for visit in visits.filter(Q(id__in=reasons) | ~Q(cancelled_because="")).select_related("site"):
            self.ledger.leave_out([visit], EXCLUDED if visit.id in reasons else CANCELLED)
            if visit.id in reasons:
                self.note("leave-out", f"Left out by a biologist: {reasons[visit.id]}", site=str(visit))
            else:
                self.note("cancelled", f"Missing, not zero: {visit.cancelled_because}", site=str(visit))
        visits = visits.filter(cancelled_because="").exclude(id__in=reasons)
        for condition in self._conditions:
            if is_of_visits(condition):
                visits = choose_visits(condition, visits, self.ledger)
        for survey in self.surveys:
            self.used(survey)
        for visit in visits.select_related("site")[:_VISITS_LISTED]:
            self.used(visit)
        return visits

    def catches(self, *, seen_too: bool = False, any_species: bool = False) -> QuerySet[Catch]:
        """The chosen visits' fish of the chosen species and lengths, whatever the status of their pass."""
        catches = Catch.objects.filter(fishing_pass__visit__in=self.visits.order_by())
        if self.settings.get("species") and not any_species:
            catches = catches.filter(species=self.settings["species"])
        if not seen_too:
            self.ledger.leave_out(catches.filter(fate=Catch.Fate.SEEN).only("id"), ONLY_SEEN)
            catches = catches.exclude(fate=Catch.Fate.SEEN)
        shortest, longest = self.settings.get("min_length_mm"), self.settings.get("max_length_mm")
        if shortest is None and longest is None:
            return catches
        if unmeasured := catches.exclude(length_mm__gt=0).aggregate(fish=Sum("count"))["fish"]:
            self.note(
                "no-length", f"{unmeasured:,} fish have no length, and so are not among the sizes chosen."
            )
        chosen = Q(length_mm__gt=0, length_mm__gte=shortest or 0)
        chosen &= Q() if longest is None else Q(length_mm__lte=longest)
        self.ledger.leave_out(catches.exclude(length_mm__gt=0).only("id"), NO_LENGTH)
        self.ledger.leave_out(catches.exclude(chosen).only("id"), OTHER_LENGTH)
        return catches.filter(chosen)

    def run_of(self, other: Analysis) -> Run:
        """Another analysis's result in this scope. Name that analysis in the form, so that it comes first."""
        answer = other.answers.select_related("run").get(scope=self.scope)
        if answer.run is None:
            raise InputError(f'"{other.full_name}" has no result to build on. {answer.failure}'.strip())
        self.provisional |= answer.run.provisional
        self.used(answer.run, other.full_name)
        return answer.run

    def table_of(self, dataset: Dataset) -> Columns:
        self.used(dataset, f"{dataset}, version {dataset.version}")
        return dataset.table().columns()

    def inputs(self, tables: Mapping[str, Columns], sampling: Sampling | None = None, **more: Any) -> Inputs:
        """The tables, with all that was noted while they were read."""
        origins = [(name, url) for url, name in self._origins.items()]
        sampling = replace(sampling or Sampling(), origins=origins)
        return Inputs(dict(tables), self.notes, sampling, self.provisional, **more)

    def _whole_visit_exclusions(self) -> QuerySet[Exclusion]:
        leave_out = Exclusion.Treatment.LEAVE_OUT
        return Exclusion.objects.filter(analysis=self.analysis.id, species=None, treatment=leave_out)
