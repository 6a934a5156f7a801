"""The inputs that a biologist may choose."""

from typing import Any
from uuid import UUID

from django import forms

from apps.analyses.inputs import InputsForm, VisitsForm, several
from apps.analyses.models import Analysis
from apps.datasets.models import Dataset, Rating, Series
from apps.pages.forms import NumberListField
from apps.rivers.models import Species
from apps.spawning.models import Redd
from apps.studies.early_life.tables.columns import PART, SYNTHESIS
from apps.studies.spawning.tables.walks import DESIGNS
from apps.surveys.models import Design, Stratum, Survey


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


class FlowsField(NumberListField):
    def clean(self, value: Any) -> list[float | None]:
        flows = super().clean(self.prepare_value(value))
        if not all(flow and flow > 0 for flow in flows):
            raise forms.ValidationError("Each edge must be above 0.")
        return flows


class EarlyLifeForm(BroodForm):
    loggers = several(
        Series, "Temperature loggers", "Each one's elevation and its site's rating give its band."
    )
    flow = forms.ModelChoiceField(
        Series.objects.filter(quantity=Series.Quantity.DISCHARGE),
        label="Discharge",
        required=False,
        empty_label="None",
    )
    temperatures = forms.ChoiceField(
        label="The gravel's temperature",
        choices={"measured": "As measured", "by-flow": "Modelled from flow"},
        initial="measured",
        help_text="Only modelled ones change with the discharge chosen: a band then takes the lowest "
        "logger's temperature while it is covered, and the highest logger's while it is dry.",
    )
    years_earlier = forms.IntegerField(
        label="Use the readings of so many years earlier",
        initial=0,
        min_value=-100,
        max_value=100,
        help_text="To put these redds through another year's flows and temperatures. Negative for later.",
    )
    bands_m3s = FlowsField(
        label="Upper edges of the bands (m³/s)",
        required=False,
        help_text="With spaces between them. By default each logger has a band.",
    )
    without_air = forms.BooleanField(
        label="Leave out readings that are flagged as out of the water", required=False
    )
    eggs_per_redd = forms.FloatField(
        required=False, min_value=1, max_value=1e7, help_text="For survival from the egg."
    )
    survival_date = forms.DateField(
        label="Survival to the trip nearest",
        required=False,
        help_text="By default the one with most fry, of those whose fish were all big enough to catch well.",
    )

    def prepare(self) -> None:
        super().prepare()
        self.fields["loggers"].queryset = Series.objects.filter(quantity=Series.Quantity.TEMPERATURE)  # type: ignore[attr-defined]
        self.fields["loggers"].required = True
        gravel = ["loggers", "flow", "temperatures", "years_earlier", "bands_m3s", "without_air"]
        fry = [name for name in self.fields if name not in gravel and not name.startswith("left_out")]
        self.order_fields([*fry[:3], *gravel, *fry[3:]])

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("temperatures") == "by-flow" and not (
            data.get("flow") and len(data.get("loggers", ())) > 1
        ):
            self.add_error("temperatures", "Modelling takes a discharge, a low logger and a high one.")
        return data

    def rests_on(self) -> set[Any]:
        return super().rests_on() | {Rating.every_one_in(self.analysis.project_id)}


class SynthesisForm(BroodForm):
    low = forms.ChoiceField(
        label="The stratum of low-angle shore", help_text="Where fry start, and move from."
    )
    high = forms.ChoiceField(label="The stratum of high-angle shore", help_text="Where they move to.")
    incubation = forms.ModelChoiceField(
        Analysis.objects.filter(recipe="early-life"),
        label="Incubation, from the loggers",
        required=False,
        empty_label="None",
        help_text="It gives each week's time in the gravel and losses, and the day that weeks count from.",
    )
    incubation_weeks = forms.IntegerField(
        label="Or weeks from spawning to emergence", required=False, min_value=1, max_value=52
    )
    fixed_parameters = forms.ModelChoiceField(
        Dataset.objects.defer("rows"),
        label="Parameters to hold",
        required=False,
        empty_label="None",
        help_text="A stored table with the columns quantity, habitat and value.",
    )

    def prepare(self) -> None:
        super().prepare()
        names = Stratum.objects.filter(project=self.analysis.project_id).values_list("name", flat=True)
        for name in ("low", "high"):
            self.fields[name].choices = [("", "Choose"), *((one, one) for one in sorted(set(names)))]  # type: ignore[attr-defined]
        self.fields["surveys"].required = True
        self.order_fields(
            [
                "redd_survey",
                "species",
                "incubation",
                "incubation_weeks",
                "season_start",
                "surveys",
                "low",
                "high",
            ]
        )

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("low") and data["low"] == data.get("high"):
            self.add_error("high", "Choose two different strata.")
        if bool(data.get("incubation")) == bool(data.get("incubation_weeks")):
            self.add_error(
                "incubation", "Choose an analysis of incubation or give its weeks: one of the two."
            )
        if data.get("incubation") and data.get("season_start"):
            self.add_error("season_start", "Leave this empty: weeks count as in the analysis of incubation.")
        if not data.get("mark_calibration") and not data.get("curves"):
            self.add_error("mark_calibration", "Capture curves are needed, from marked fish or from a table.")
        return data


class RankingForm(InputsForm):
    variants = several(Analysis, "Variants to rank", "")

    def prepare(self) -> None:
        parts = Analysis.objects.filter(recipe=PART)
        if self.analysis.version:
            ranked = parts.filter(id__in=self.analysis.dependencies.values("on"))
            parts = parts.filter(dependencies__on__in=ranked.values("dependencies__on"))
        self.fields["variants"].queryset, self.fields["variants"].required = parts, True  # type: ignore[attr-defined]


class VariantForm(InputsForm):
    base = forms.ModelChoiceField(Analysis.objects.filter(recipe=SYNTHESIS), label="A variant of")
