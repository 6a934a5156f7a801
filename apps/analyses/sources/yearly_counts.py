"""The first pass or dive of each visit, over the years."""

from django import forms

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import SpeciesForm
from apps.analyses.sources import Source
from apps.analyses.tables import as_columns, yearly_counts
from apps.surveys.models import Survey, Visit
from fishproj import estimators

_FEWEST_YEARS = 3


class CountsForm(SpeciesForm):
    DESIGNS = yearly_counts.DESIGNS

    size_class = forms.CharField(
        required=False, max_length=60, help_text="Such as fry. Left empty, all sizes."
    )

    def prepare(self) -> None:
        super().prepare()
        self.order_fields(["species", "size_class"])


def gather(ask: Ask) -> Inputs:
    method, rows = estimators.load(ask.analysis.method), yearly_counts.count_rows(ask)
    if method.name == "occurrence":
        ask.note(
            "terms",
            "The terms may be section, habitat, width_m, depth_m, temperature_c, visibility_m and area_m2.",
        )
    else:
        rows = yearly_counts.as_index(ask, rows)
    apart = [name for name in yearly_counts.BY if name != "season" or len({row[name] for row in rows}) > 1]
    return ask.inputs({method.main_table.name: as_columns(rows)}, by=tuple(apart))


def too_few_years(project: Project) -> str:
    visits = Visit.objects.filter(project=project, survey__in=Survey.of_design(*yearly_counts.DESIGNS))
    return (
        ""
        if len(visits.dates("date", "year")) >= _FEWEST_YEARS
        else "It needs passes or dives from three years or more."
    )


SOURCE = Source(
    title="Counts at sites over the years",
    feeds={"trend": ("counts",), "occurrence": ("visits",), "trend-sites": ("counts",)},
    gather=gather,
    obstacle=too_few_years,
    form=CountsForm,
)
