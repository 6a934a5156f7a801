"""What this study offers: its recipes and sources."""

from apps.analyses.presentation import ResultPage
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.sources import Source
from apps.analyses.study import Study
from apps.studies.shared.tables.visits import needs_passes
from apps.studies.snorkel.compute import compute_snorkel_survey
from apps.studies.snorkel.forms import DivesForm, UnitsForm
from apps.studies.snorkel.tables.survey import gather_snorkel_survey
from apps.studies.snorkel.tables.workbench import gather_dives
from apps.surveys.models import Design, Survey


def _applies(survey: Survey) -> bool:
    """A survey of another design keeps its own totals, which then leave its snorkel strata out."""
    designs = survey.designs
    has_totals = designs & {Design.REMOVAL, Design.MARK_RECAPTURE}
    return survey.design == Design.SNORKEL or (Design.SNORKEL in designs and not has_totals)


SNORKEL_SURVEY = Recipe(
    name="snorkel-survey",
    title="Fish in each section, from dives",
    automatic_for=_applies,
    gathering=Gathering(gather=gather_snorkel_survey, form=UnitsForm),
    computation=Computation(
        compute=compute_snorkel_survey,
        choices={
            "habitat-survey": MethodChoice(
                "Dive counts by habitat type, calibrated by repeat dives or electrofishing",
                ("habitat-survey",),
                "The calibrating counts are taken as exact, so the intervals are somewhat too narrow, and "
                "repeat dives cannot find fish that never show themselves. An uncalibrated count is only an "
                "index.",
                ("habitat-survey:from", "habitat-survey:to", "habitat-survey:classes"),
            )
        },
    ),
    page=ResultPage(by_section=True),
)

DIVES = Source(
    name="dives",
    title="Snorkel counts",
    feeds={"bounded-counts": ("dives",), "habitat-survey": ("counts", "strata")},
    gather=gather_dives,
    obstacle=needs_passes("No snorkel survey has dives yet.", Design.SNORKEL),
    form=DivesForm,
)

STUDY = Study(recipes=(SNORKEL_SURVEY,), sources=(DIVES,))
