"""What the sources of redds, live counts and carcasses share."""

from collections.abc import Iterator

from django import forms

from apps.analyses.asking import Ask
from apps.analyses.chains.spawners import recorded_species
from apps.analyses.inputs import VisitsForm
from apps.analyses.tables.walks import DESIGNS, Walks
from apps.rivers.models import Species
from apps.surveys.models import Survey
from fishproj.errors import InputError

BY = ("survey", "species")


class SpawningForm(VisitsForm):
    DESIGNS = DESIGNS

    species = forms.ModelChoiceField(Species.objects.all(), required=False, empty_label="Each species apart")

    def prepare(self) -> None:
        surveys = Survey.of_design(*DESIGNS).filter(project=self.analysis.project_id)
        self.fields["species"].queryset = Species.objects.filter(recorded_species(surveys))  # type: ignore[attr-defined]
        super().prepare()
        self.order_fields(["species"])


def every_survey(ask: Ask) -> Iterator[Walks]:
    for survey in ask.surveys:
        walks = Walks(ask, survey)
        walks.note_partial_cover()
        yield walks


def one_survey(ask: Ask, **having: object) -> Iterator[Walks]:
    """For a method whose options depend on the dates: the survey chosen, or the latest with such records."""
    if len(ask.surveys) > 1:
        if ask.settings["surveys"]:
            raise InputError(
                "Each survey has its own dates, so this method takes one at a time. Tick just one."
            )
        fitting = Survey.objects.filter(id__in=[survey.id for survey in ask.surveys], **having)
        ask.surveys = list(fitting.order_by("-start_date", "name")[:1]) or ask.surveys[-1:]
        ask.note(
            "latest-survey",
            f'This method takes one survey at a time. It used the latest, "{ask.surveys[0]}".',
        )
    return every_survey(ask)
