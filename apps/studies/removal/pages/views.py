"""A biologist keeps what a survey's marked fish showed, and gives it to other surveys."""

from collections import defaultdict
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from apps.accounts.access import SignedInRequest, fetch
from apps.accounts.models import Role, User
from apps.analyses.models import Analysis
from apps.pages.editing import posted
from apps.pages.forms import errors_to
from apps.records import write
from apps.studies.removal.tables.columns import FROM_MARKS
from apps.studies.removal.tables.plan import removal_surveys
from apps.surveys.models import Pass, Survey
from fishproj.estimators.core.wording import counted

_NAME = "Later passes, from marked fish"
_RATIONALE = "Later passes are calibrated by the project's marked fish."
_INTRO = (
    "Other surveys can then allow for later passes that catch worse, which raises their totals and widens "
    "their intervals. Each takes only what was found for its own species and gear. If you keep several "
    "surveys' marks, they are combined."
)


class KeepForm(forms.Form):
    """A project's marks are kept in one calibration, so that each new survey of them adds to it."""

    surveys = forms.ModelMultipleChoiceField(
        Analysis.objects.none(),
        label="Use it for",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Those with the same gear are ticked. A survey can take it or drop it under Change method.",
    )

    def __init__(self, survey: Survey, *args: Any) -> None:
        super().__init__(*args)
        self.survey = survey
        analyses = removal_surveys(survey.project).filter(automatic=True, method="section-removal")
        free = [
            one
            for one in analyses.exclude(survey=survey)
            if one.applies and not one.inputs.get("pass_calibration")
        ]
        gears = defaultdict(set)
        passes = Pass.objects.filter(project=survey.project_id).order_by()
        for survey_id, gear in passes.values_list("visit__survey", "gear").distinct():
            gears[survey_id].add(gear)
        field: Any = self.fields["surveys"]
        field.queryset = analyses.filter(id__in=[one.id for one in free])
        field.label_from_instance = lambda analysis: analysis.survey.name
        field.initial = [one.id for one in free if gears[one.survey_id] <= gears[survey.id]]
        if not free:
            del self.fields["surveys"]

    def store(self, by: User) -> Analysis | None:
        if not self.is_valid():
            return None
        kind = {
            "project": self.survey.project,
            "recipe": "pass-calibration",
            "method": FROM_MARKS,
            "name": _NAME,
        }
        kept = Analysis.objects.filter(**kind).first()
        calibration = kept or Analysis(**kind)
        with errors_to(self), transaction.atomic():
            # With none named, it takes in every survey already.
            if (named := calibration.inputs.get("surveys", [])) or not kept:
                calibration.inputs = calibration.inputs | {"surveys": sorted({*named, str(self.survey.id)})}
                calibration = write.save(calibration, by=by)
            for analysis in self.cleaned_data.get("surveys", ()):
                analysis.inputs = analysis.inputs | {"pass_calibration": str(calibration.id)}
                analysis.rationale = analysis.rationale or _RATIONALE
                write.save(analysis, by=by)
        return None if self.errors else calibration


def keep_calibration(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id, Role.BIOLOGIST)
    form = KeepForm(survey, posted(request))
    if calibration := form.store(request.user):
        given = len(form.cleaned_data.get("surveys", ()))
        messages.success(
            request,
            "The calibration is kept." + f" It was given to {counted(given, 'survey')}." * bool(given),
        )
        return redirect(calibration)
    context = {
        "project": survey.project,
        "trail": [survey],
        "title": "Keep as a calibration",
        "intro": _INTRO,
        "form": form,
        "action": "Keep it",
        "cancel_url": survey.get_absolute_url(),
    }
    return render(request, "form.html", context)
