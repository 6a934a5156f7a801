"""The inputs that a biologist may choose."""

from typing import Any

from django import forms

from apps.analyses.inputs import FishForm, SpeciesForm
from apps.rivers.models import Species
from apps.studies.ages.tables.traits import GROUPS, TRAITS

_FIELDS_OF = {
    "proportion": ("between", "trait"),
    "contingency": ("between", "trait"),
    "compare-means": ("between", "measurement"),
}


def offer_carcass_species(form: forms.Form, project_id: Any) -> None:
    """Offer the species that are known from carcasses alone too."""
    field: Any = form.fields["species"]
    dead = Species.objects.filter(project=project_id, carcasses__isnull=False).values("id")
    field.queryset = field.queryset | Species.objects.filter(id__in=dead)


class AgedForm(FishForm):
    measure = forms.ChoiceField(
        label="Which age",
        choices={"years": "Total age", "ocean_years": "Ocean age", "freshwater_years": "Freshwater age"},
        initial="years",
        help_text="A total age is never worked out from the other two, as conventions differ.",
    )

    def prepare(self) -> None:
        super().prepare()
        offer_carcass_species(self, self.analysis.project_id)
        self.order_fields(["species", "measure"])


class SizesForm(FishForm):
    def prepare(self) -> None:
        super().prepare()
        if self.analysis.survey_id:
            del self.fields["surveys"]


class ReadingsForm(SpeciesForm):
    def prepare(self) -> None:
        super().prepare()
        offer_carcass_species(self, self.analysis.project_id)


class MeasuredForm(FishForm):
    between = forms.ChoiceField(
        label="Compare between",
        choices={"section": "Sections", "survey": "Surveys", "gear": "Gears", "sex": "Sexes"},
        initial="section",
    )

    def prepare(self) -> None:
        super().prepare()
        if self.analysis.method != "length-comparison":
            del self.fields["between"]


class TraitsForm(FishForm):
    between = forms.ChoiceField(
        label="Compare between",
        choices={key: label for key, (label, _) in GROUPS.items()},
        initial="section",
    )
    trait = forms.ChoiceField(choices={key: label for key, (label, *_) in TRAITS.items()}, initial="died")
    measurement = forms.ChoiceField(
        choices={"length_mm": "Length (mm)", "weight_g": "Weight (g)"}, initial="length_mm"
    )

    def prepare(self) -> None:
        super().prepare()
        for name in {"between", "trait", "measurement"}.difference(_FIELDS_OF[self.analysis.method]):
            del self.fields[name]
