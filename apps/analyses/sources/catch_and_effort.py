"""Catch and effort at each visit: for catch rates, and for tests of what they follow."""

from typing import Any

from django import forms

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import SpeciesForm
from apps.analyses.sources import Source
from apps.analyses.sources._surveys import needs_passes
from apps.analyses.tables import as_columns
from apps.analyses.tables.rates import EFFORTS, by_site, rate_rows
from apps.surveys.models import Design, Visit

_DESIGNS = (Design.CATCH_RATE, Design.REMOVAL, Design.SNORKEL, Design.MARK_RECAPTURE, Design.TAGGING)
_READINGS = (
    "water_temperature_c",
    "discharge_m3_s",
    "conductivity_us_cm",
    "turbidity_ntu",
    "visibility_m",
    "depth_m",
)
_BY = ("species", "size_class", "gear", "per")
_OPTIONS = {"response": "catch_rate", "unit": "site"}


class RatesForm(SpeciesForm):
    DESIGNS = _DESIGNS

    effort = forms.ChoiceField(label="Effort is", choices=EFFORTS, initial="usual")
    between = forms.ChoiceField(
        label="Compare between",
        choices={
            "section": "Sections",
            "survey": "Surveys",
            "habitat": "Habitats",
            "month": "Months",
            "light": "Day and night",
        },
        initial="section",
    )

    def prepare(self) -> None:
        super().prepare()
        if self.analysis.method == "regression":
            del self.fields["between"]


def gather(ask: Ask) -> Inputs:
    between, method = ask.settings.get("between", "section"), ask.analysis.method
    rows = [row | _conditions(row["visit"]) for row in rate_rows(ask, ask.settings["effort"])]
    if method == "cpue":
        by = _BY if between == "survey" else ("survey", *_BY)
        return ask.inputs({"units": as_columns(by_site(rows, between))}, by=by)
    table = as_columns(
        {name: cell for name, cell in row.items() if name != "visit"}
        | {"site": f"{row['section']}: {row['site']}", "catch_rate": row["catch"] / row["effort"]}
        for row in rows
    )
    options = _OPTIONS | {"contrast": between, "factors": between}
    return ask.inputs({"pairs" if method == "regression" else "readings": table}, by=_BY, options=options)


def _conditions(visit: Visit) -> dict[str, Any]:
    habitat = visit.site.habitat or (visit.stratum.name if visit.stratum else "Not recorded")
    return {
        "habitat": habitat,
        "light": "night" if visit.at_night else "day",
        "month": f"{visit.date:%B %Y}",
        "year": visit.date.year,
        "river_km": visit.site.river_km,
    } | {name: getattr(visit, name) for name in _READINGS}


SOURCE = Source(
    title="Catch and effort at each visit",
    feeds={
        "cpue": ("units",),
        "regression": ("pairs",),
        "paired-t": ("readings",),
        "nested-anova": ("readings",),
    },
    gather=gather,
    obstacle=needs_passes("No survey has passes, sets or dives yet.", *_DESIGNS),
    form=RatesForm,
)
