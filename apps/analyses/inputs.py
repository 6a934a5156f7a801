"""What feeds an analysis. One form shows it on a page, checks it for the API and reads it for a run."""

from collections.abc import Iterator
from datetime import date
from typing import Any, ClassVar
from uuid import UUID

from django import forms
from django.db.models import Exists, Model, OuterRef, QuerySet

from apps.analyses import custom_filters
from apps.analyses.models import Analysis
from apps.custom_fields.models import CustomField
from apps.pages.forms import fit_to_project
from apps.rivers.models import Section, Site, Species
from apps.surveys.models import Catch, Survey
from fishproj.errors import InputError


class InputsForm(forms.Form):
    """Its fields are the keys of `Analysis.inputs`. A field that is left out has its `initial` value.

    The surveys, analyses, datasets and series that it names are what the analysis rests on.
    """

    # Fields that the page shows only while another has a value, like {"calibration": "method=single-pass"}.
    SHOWN_WHEN: ClassVar[dict[str, str]] = {}

    def __init__(self, analysis: Analysis, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = dict(analysis.inputs)
        self.analysis = analysis
        self.custom_fields: list[CustomField] = []
        self.prepare()
        fit_to_project(self, analysis.project_id)

    def prepare(self) -> None:
        """Add or adjust fields, for `self.analysis`."""

    def read(self) -> dict[str, Any]:
        """The analysis's stored inputs, as records, dates and numbers."""
        stored = self.analysis.inputs
        if unknown := stored.keys() - self.fields.keys():
            raise InputError(
                f'There is no input "{min(unknown)}". The inputs are: {", ".join(self.fields) or "none"}.'
            )
        self.is_bound, self.prefix = True, None
        self.data = {name: stored.get(name, field.initial) for name, field in self.fields.items()}
        try:
            is_valid = self.is_valid()
        except (TypeError, AttributeError):
            raise InputError(
                "One of the inputs has the wrong form. Give texts, numbers or lists of ids."
            ) from None
        if not is_valid:
            raise InputError(" ".join(self._problems()))
        return self.cleaned_data

    def stored(self) -> dict[str, Any]:
        """The valid form as JSON, without what is as it would be by default."""
        values = {name: _as_json(self.cleaned_data.get(name)) for name in self.fields}
        return {
            name: value for name, value in values.items() if not _is_usual(value, self.fields[name].initial)
        }

    def rests_on(self) -> set[UUID]:
        """The ids of the records named. The project's id stands for all its surveys."""
        named = (
            item
            for value in self.cleaned_data.values()
            for item in (value if isinstance(value, QuerySet) else [value])
        )
        filtered_by = {condition.field.id for condition in self.conditions()}
        return {item.pk for item in named if isinstance(item, Model)} | filtered_by

    def grouped_fields(self) -> list[tuple[str, forms.BoundField]]:
        usual = (field for field in self.visible_fields() if not field.name.startswith(custom_filters.PREFIX))
        return [(self.SHOWN_WHEN.get(field.name, ""), field) for field in usual]

    def custom_filter_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(custom_filters.PREFIX)]

    def has_custom_filter(self) -> bool:
        return any(field.value() not in (None, "", []) for field in self.custom_filter_fields())

    def conditions(self) -> list[custom_filters.Condition]:
        """What the valid form asks of the project's own fields."""
        return custom_filters.conditions(self.custom_fields, self.cleaned_data)

    def _problems(self) -> Iterator[str]:
        for name, errors in self.errors.items():
            label = f"{self[name].label}: " if name in self.fields else ""
            yield from (f"{label}{error}" for error in errors)


def _is_usual(value: Any, initial: Any) -> bool:
    return value == initial or (initial is None and (value is False or value in ("", [])))


def _as_json(value: Any) -> Any:
    if isinstance(value, Model):
        return str(value.pk)
    if isinstance(value, QuerySet | list | tuple):
        return [_as_json(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value


def several(model: Any, label: str, help_text: str) -> "forms.ModelMultipleChoiceField[Any]":
    return forms.ModelMultipleChoiceField(
        model.objects.all(),
        label=label,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=help_text,
    )


class VisitsForm(InputsForm):
    """Which visits an analysis uses. `Selection.visits` applies it."""

    # The designs whose surveys are offered; none means all.
    DESIGNS: ClassVar[tuple[str, ...]] = ()

    surveys = several(Survey, "Surveys", "With none ticked, all of these, and later ones too.")
    sections = several(Section, "Sections", "With none ticked, all.")
    first_date = forms.DateField(label="From", required=False)
    last_date = forms.DateField(label="To", required=False)
    left_out = several(Site, "Sites to leave out", "")
    left_out_because = forms.CharField(label="Why they are left out", required=False, max_length=500)

    def prepare(self) -> None:
        if self.DESIGNS:
            self.fields["surveys"].queryset = Survey.of_design(*self.DESIGNS)  # type: ignore[attr-defined]
        self.order_fields([name for name in self.fields if not name.startswith("left_out")])
        # A survey's own figures are of all its records, and are always shared.
        if self.analysis.project_id and not self.analysis.automatic:
            self.custom_fields = list(CustomField.with_deleted.filter(project=self.analysis.project_id))
        for field in self.custom_fields:
            self.fields.update(custom_filters.filter_inputs(field, self.analysis.inputs))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("left_out") and not data.get("left_out_because"):
            self.add_error("left_out_because", "Give a reason, for whoever reads the results.")
        if data.get("first_date") and data.get("last_date") and data["last_date"] < data["first_date"]:
            self.add_error("last_date", "This is before the first day.")
        return data

    def rests_on(self) -> set[UUID]:
        every_survey = not self.cleaned_data.get("surveys") and self.analysis.survey_id is None
        return super().rests_on() | ({self.analysis.project_id} if every_survey else set())


class SpeciesForm(VisitsForm):
    """Which of those visits' fish it uses. `Selection.catches` applies it."""

    species = forms.ModelChoiceField(Species.objects.all(), required=False, empty_label="Each species apart")

    def prepare(self) -> None:
        caught = Catch.with_deleted.filter(project=self.analysis.project_id, species=OuterRef("pk"))
        self.fields["species"].queryset = Species.objects.filter(Exists(caught))  # type: ignore[attr-defined]
        super().prepare()
        self.order_fields(["species", "min_length_mm", "max_length_mm"])


class FishForm(SpeciesForm):
    min_length_mm = forms.FloatField(label="From length (mm)", required=False, min_value=0)
    max_length_mm = forms.FloatField(label="Up to length (mm)", required=False, min_value=0)
