"""The inputs of analyses that follow tagged fish: which fish, on which occasions, in which groups."""

from collections.abc import Callable, Mapping
from itertools import zip_longest
from typing import Any

from django import forms
from django.db.models import Count, Exists, OuterRef, Q

from apps.analyses.inputs import SpeciesForm
from apps.analyses.models import Analysis
from apps.marks.models import Mark
from apps.rivers.models import Section, Site, Species
from apps.studies.shared.forms import TotalsField, size_class_choices, with_totals
from apps.studies.survival.tables.histories import GROUPINGS
from apps.studies.survival.tables.occasions import IN_RIVER, WIDE_PLACES, Window, usual_windows
from apps.surveys.models import Survey, Visit
from apps.surveys.size_names import ALL_SIZES

_PARTS = ("name", "place", "start", "end")
_SPARE_ROWS = 2
_MOST_ROWS = 200


class TaggedFishForm(SpeciesForm):
    """`read_tagged_fish` applies it."""

    tagged_min_length_mm = forms.FloatField(label="Tagged from length (mm)", required=False, min_value=0)
    tagged_max_length_mm = forms.FloatField(label="Tagged up to length (mm)", required=False, min_value=0)
    count_unknown_tags = forms.BooleanField(
        label="Follow tags from their first reading, even with no tagging on record",
        required=False,
        help_text="For fish tagged before these visits, or by others. A misread code then counts as a fish.",
    )

    def prepare(self) -> None:
        super().prepare()
        # Deleted tags count, so that deleting one never makes a saved choice invalid.
        tags = Mark.with_deleted.filter(project=self.analysis.project_id, kind__in=Mark.TAGS)
        for name, model, path in (
            ("species", Species, "species"),
            ("surveys", Survey, "fishing_pass__visit__survey"),
        ):
            has_tags = Exists(tags.filter(Q((f"catch__{path}", OuterRef("pk")))))
            self.fields[name].queryset = model.objects.filter(has_tags)  # type: ignore[attr-defined]
        self.order_fields(["species", "tagged_min_length_mm", "tagged_max_length_mm"])

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("tagged_max_length_mm") is not None and data["tagged_max_length_mm"] < (
            data.get("tagged_min_length_mm") or 0
        ):
            self.add_error("tagged_max_length_mm", "This is below the shortest length.")
        return data


class WindowRows(forms.Widget):
    """A row of inputs for each window. With none yet, it starts from the usual ones."""

    template_name = "studies/survival/window_rows.html"
    use_fieldset = True
    places: Callable[[], list[tuple[str, list[tuple[str, str]]]]]
    usual: Callable[[], list[dict[str, str]]]

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        if not hasattr(data, "getlist"):
            return data.get(name)
        cells = zip_longest(*(data.getlist(f"{name}-{part}") for part in _PARTS), fillvalue="")
        rows = (dict(zip(_PARTS, map(str.strip, row), strict=True)) for row in cells)
        return [row for row in rows if row["name"] or row["start"] or row["end"]]

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        rows = [*(value or self.usual()), *[{"place": IN_RIVER}] * _SPARE_ROWS]
        return {"name": name, "rows": rows, "places": self.places()}


class OccasionsForm(TaggedFishForm):
    """`Occasions.chosen` applies it. Over REST, `occasions` is a list of {name, place, start, end}."""

    SHOWN_WHEN = {"occasions": "input-occasions_from=hand"}

    occasions_from = forms.ChoiceField(
        label="Occasions",
        choices={
            "visits": "From the visits: each round of a survey, and each trap or dam",
            "hand": "Set by hand",
        },
        initial="visits",
        widget=forms.RadioSelect,
    )
    occasions = forms.Field(
        label="Each occasion's place and dates",
        required=False,
        widget=WindowRows,
        help_text=(
            "In the order that a fish meets them. Rows of one name are one occasion. Clear a "
            "row's name and dates to drop it. Showing what will go in adds spare rows."
        ),
    )

    def prepare(self) -> None:
        super().prepare()
        widget = self.fields["occasions"].widget
        widget.places, widget.usual = self._places, self._usual

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        by_hand = data.get("occasions_from") == "hand"
        if not by_hand and data.get("occasions") and not hasattr(self.data, "getlist"):
            self.add_error("occasions_from", 'To use the occasions given, set this to "hand".')
        try:
            data["occasions"] = self._windows(data.get("occasions")) if by_hand else []
        except forms.ValidationError as error:
            self.add_error("occasions", error)
        return data

    def _windows(self, rows: Any) -> list[dict[str, str]]:
        if not isinstance(rows, list) or not 2 <= len(rows) <= _MOST_ROWS:
            raise forms.ValidationError(f"Give from 2 to {_MOST_ROWS} rows.")
        places, windows = {key for _, choices in self._places() for key, _ in choices}, []
        for number, row in enumerate(rows, 1):
            try:
                name = forms.CharField(max_length=140, required=False).clean(row.get("name"))
                window = Window.from_json({"place": IN_RIVER, **row, "name": name or f"Occasion {number}"})
            except (AttributeError, KeyError, TypeError, ValueError):
                raise forms.ValidationError(f"Row {number} needs a first and a last day.") from None
            if window.end < window.start:
                raise forms.ValidationError(f"Row {number} ends before it starts.")
            if str(window.place) not in places:
                raise forms.ValidationError(f"Row {number} names a place that is not in this project.")
            windows.append(window.to_json())
        return windows

    def _places(self) -> list[tuple[str, list[tuple[str, str]]]]:
        project = self.analysis.project_id
        sites = Site.objects.filter(project=project).select_related("section")
        return [
            ("Whole study", list(WIDE_PLACES.items())),
            ("Sections", [(str(one.id), one.name) for one in Section.objects.filter(project=project)]),
            ("Sites", [(str(site.id), f"{site} ({site.section})") for site in sites]),
        ]

    def _usual(self) -> list[dict[str, str]]:
        tags = Mark.objects.filter(project=self.analysis.project_id, kind__in=Mark.TAGS).order_by()
        counts = dict(tags.values_list("catch__fishing_pass__visit").annotate(Count("id")))
        visits = Visit.objects.filter(id__in=tags.values("catch__fishing_pass__visit")).select_related("site")
        windows = usual_windows(visit for visit in visits for _ in range(counts.get(visit.id, 0)))
        return [window.to_json() for window in windows[: _MOST_ROWS - _SPARE_ROWS]]


class HistoriesForm(OccasionsForm):
    """`history_tables` applies it."""

    group = forms.ChoiceField(
        label="Group the fish by",
        required=False,
        choices={"": "No groups"} | {key: label for key, (label, _) in GROUPINGS.items()},
        help_text="As it was at tagging.",
    )


class MovesForm(TaggedFishForm):
    """`moves_table` applies it."""

    river_km_rises = forms.ChoiceField(
        label="River km rises going",
        choices={"upstream": "Upstream, from the mouth", "downstream": "Downstream, from the source"},
        initial="upstream",
    )
    with_traps = forms.BooleanField(
        label="Count recaptures at traps and dams",
        required=False,
        initial=True,
        help_text="Untick it to see how fish move within the river, without those that are leaving it.",
    )


class TransfersForm(OccasionsForm):
    totals = TotalsField(
        Analysis.objects.all(),
        label="Take capture rates from the totals of",
        required=False,
        help_text="A section's rate is its catch over its total, in the survey that recaptured the fish.",
    )
    size_class = forms.ChoiceField(label="Size class of those totals", initial=ALL_SIZES)
    capture_rate = forms.FloatField(
        label="Capture rate where there is no total",
        required=False,
        min_value=1e-6,
        max_value=1,
        help_text="The share of a whole section's fish that one occasion catches, such as 0.05.",
    )

    def prepare(self) -> None:
        fields: dict[str, Any] = self.fields
        fields["totals"].queryset = with_totals(self.analysis.project_id)
        fields["size_class"].choices = size_class_choices(self)
        fields["species"].required, fields["species"].empty_label = True, "Choose"
        super().prepare()

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if not self.errors and not data["totals"] and not data["capture_rate"]:
            self.add_error("capture_rate", "Give a rate, or tick the surveys that have totals.")
        return data
