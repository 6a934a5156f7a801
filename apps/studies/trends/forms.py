"""The inputs that a biologist may choose."""

from uuid import UUID

from django import forms

from apps.analyses import recipes
from apps.analyses.inputs import InputsForm, SpeciesForm, several
from apps.analyses.models import every_survey_with
from apps.rivers.models import Section, Species
from apps.studies.trends.tables.counts import DESIGNS
from apps.studies.trends.tables.estimates import FIGURES, analyses_followed
from apps.surveys.models import Survey


class CountsForm(SpeciesForm):
    DESIGNS = DESIGNS

    size_class = forms.CharField(
        required=False, max_length=60, help_text="Such as fry. Left empty, all sizes."
    )

    def prepare(self) -> None:
        super().prepare()
        self.order_fields(["species", "size_class"])


class EstimatesForm(InputsForm):
    estimates = forms.ChoiceField(label="Estimates of", initial="removal-survey")
    figure = forms.ChoiceField(choices={key: label for key, (label, _) in FIGURES.items()}, initial="density")
    species = forms.ModelChoiceField(Species.objects.all(), required=False, empty_label="Each species apart")
    size_class = forms.CharField(
        required=False, max_length=60, help_text="Such as fry. Left empty, all sizes."
    )
    surveys = several(Survey, "Surveys", "With none ticked, all, and later ones too.")
    sections = several(Section, "Sections", "With none ticked, all. Each has its own trend.")

    def prepare(self) -> None:
        own = {name: recipe.title for name, recipe in recipes.catalogue().items() if recipe.automatic_for}
        self.fields["estimates"].choices = own  # type: ignore[attr-defined]

    def rests_on(self) -> set[UUID]:
        data, project_id = self.cleaned_data, self.analysis.project_id
        later = set() if data["surveys"] else {every_survey_with(data["estimates"], project_id)}
        return super().rests_on() | later | {one.id for one in analyses_followed(project_id, data)}
