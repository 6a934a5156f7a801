"""What this study offers: its recipes and sources."""

from apps.analyses.sources import Source
from apps.analyses.study import Study
from apps.studies.trends.forms import CountsForm, EstimatesForm
from apps.studies.trends.tables.counts import gather_yearly_counts, too_few_years_counted
from apps.studies.trends.tables.estimates import gather_yearly_estimates, too_few_years_estimated

YEARLY_COUNTS = Source(
    name="yearly-counts",
    title="Counts at sites over the years",
    feeds={"trend": ("counts",), "occurrence": ("visits",), "trend-sites": ("counts",)},
    gather=gather_yearly_counts,
    obstacle=too_few_years_counted,
    form=CountsForm,
)

YEARLY_ESTIMATES = Source(
    name="yearly-estimates",
    title="Each survey's estimates for its sections",
    feeds={"trend": ("counts",)},
    gather=gather_yearly_estimates,
    obstacle=too_few_years_estimated,
    form=EstimatesForm,
)

STUDY = Study(sources=(YEARLY_COUNTS, YEARLY_ESTIMATES))
