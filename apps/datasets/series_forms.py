from typing import Any

from django import forms

from apps.datasets.models import Rating, Series
from apps.pages.forms import NumberListField, RecordForm
from apps.rivers.models import Site


class SiteField(forms.ModelChoiceField[Site]):
    def __init__(self, *, required: bool) -> None:
        super().__init__(Site.objects.select_related("section"), required=required, label="Site")

    def label_from_instance(self, obj: Site) -> str:
        return f"{obj.section.name}: {obj.name}"


class SeriesForm(RecordForm[Series]):
    site = SiteField(required=False)

    class Meta:
        model = Series
        fields = [
            "name",
            "quantity",
            "river",
            "site",
            "elevation_m",
            "instrument",
            "utc_offset_minutes",
            "notes",
        ]
        help_texts = {
            "elevation_m": "For a logger in the gravel, on the datum of its site's rating. Empty if it is "
            "always under water.",
            "utc_offset_minutes": "Changing it moves no reading.",
        }

    def prepare(self) -> None:
        if self.instance.version and self.instance.blocks.exists():
            del self.fields["quantity"]


class RatingForm(RecordForm[Rating]):
    site = SiteField(required=True)
    discharges_m3_s = NumberListField(
        label="Discharges (m³/s)", help_text="Two or more, rising, with spaces between them: 140 230 340."
    )
    stages_m = NumberListField(
        label="Elevations of the water (m)",
        help_text="One for each discharge, on the datum that the redds and loggers were surveyed on.",
    )

    class Meta:
        model = Rating
        fields = ["site", "valid_from", "discharges_m3_s", "stages_m", "notes"]


class PeriodForm(forms.Form):
    first = forms.DateField(label="From", required=False, widget=forms.DateInput({"type": "date"}))
    last = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if data.get("first") and data.get("last") and data["last"] < data["first"]:
            self.add_error("last", "This is before the first day.")
        return data
