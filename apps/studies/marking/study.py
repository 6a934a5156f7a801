"""What this study offers: its recipes and sources."""

from apps.analyses.inputs import SpeciesForm
from apps.analyses.presentation import ResultPage
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.sources import Source
from apps.analyses.study import Study
from apps.studies.marking.compute.survey import compute_marking_survey
from apps.studies.marking.forms import OVERRIDABLE, ByLengthForm, MarkingForm, MarkingSurveyForm, TrapsForm
from apps.studies.marking.pages.decisions import marks_context
from apps.studies.marking.tables.by_length import gather_marks_by_length
from apps.studies.marking.tables.columns import TOGETHER
from apps.studies.marking.tables.lost_tags import gather_lost_tags, lost_tags_obstacle
from apps.studies.marking.tables.stocks import no_marks
from apps.studies.marking.tables.survey import gather_marking_survey
from apps.studies.marking.tables.trap_sets import gather_trap_sets, trap_sets_obstacle
from apps.studies.marking.tables.workbench import (
    gather_mark_counts,
    gather_marks_beside_sites,
    gather_site_histories,
    gather_two_events,
    marks_beside_sites_obstacle,
    two_events_obstacle,
)
from apps.surveys.models import Design, Survey

_STEPS = ("petersen", "closed-capture", "section-removal", "section-total")
_SETTLED = (
    *("section-total:failed-sites", "petersen:interval", "closed-capture:interval"),
    "section-removal:share-by",
    *(f"two-event:{name}" for name in (*OVERRIDABLE, "interval", "replicates")),
)
_CLOSED = (
    "The figures assume that no fish entered or left between the occasions, and that every mark was kept and "
    "noticed. Marked fish that leave, or marks that are missed, make them too high."
)


def _applies(survey: Survey) -> bool:
    """A snorkel survey has its own section totals."""
    return Design.MARK_RECAPTURE in survey.designs and survey.design != Design.SNORKEL


MARKING_SURVEY = Recipe(
    name="marking-survey",
    title="Fish in each section, from marks",
    automatic_for=_applies,
    gathering=Gathering(gather=gather_marking_survey, form=MarkingSurveyForm),
    computation=Computation(
        compute=compute_marking_survey,
        choices={
            TOGETHER: MethodChoice(
                "Mark and recapture: tagged fish of two events over all sections together, other marks site "
                "by site",
                ("two-event", *_STEPS),
                _CLOSED,
                _SETTLED,
            ),
            "mark-recapture-by-site": MethodChoice(
                "Mark and recapture, each site by itself: runs low where recaptures are few",
                _STEPS,
                _CLOSED,
                _SETTLED,
            ),
        },
    ),
    page=ResultPage(by_section=True, template="studies/marking/decisions.html", context=marks_context),
)

MARK_COUNTS = Source(
    name="mark-counts",
    title="Marking and recapture runs",
    feeds={"petersen": ("strata",), "capture-model": ("experiments",)},
    gather=gather_mark_counts,
    obstacle=no_marks,
    form=MarkingForm,
)

MARKS_BESIDE_SITES = Source(
    name="marks-beside-sites",
    title="Checks beside marked sites",
    feeds={"site-closure": ("sites",)},
    gather=gather_marks_beside_sites,
    obstacle=marks_beside_sites_obstacle,
    form=MarkingForm,
)

SITE_HISTORIES = Source(
    name="site-histories",
    title="Capture histories at the sites of a mark-recapture survey",
    feeds={"closed-capture": ("histories",), "jolly-seber": ("histories",)},
    gather=gather_site_histories,
    obstacle=no_marks,
    form=MarkingForm,
)

TWO_EVENTS = Source(
    name="two-events",
    title="Tagged fish of a mark-recapture survey",
    feeds={
        **dict.fromkeys(("two-event", "size-selectivity", "growth-recruitment"), ("fish",)),
        **dict.fromkeys(("consistency", "darroch"), ("movements",)),
    },
    gather=gather_two_events,
    obstacle=two_events_obstacle,
    form=MarkingForm,
)

MARKS_BY_LENGTH = Source(
    name="marks-by-length",
    title="Marked fish that were measured",
    feeds={"capture-by-length": ("marks",)},
    gather=gather_marks_by_length,
    obstacle=no_marks,
    form=ByLengthForm,
)

LOST_TAGS = Source(
    name="lost-tags",
    title="Tagged fish caught again",
    feeds={"tag-loss": ("fish",)},
    gather=gather_lost_tags,
    obstacle=lost_tags_obstacle,
    form=SpeciesForm,
)

TRAP_SETS = Source(
    name="trap-sets",
    title="Trap sets",
    feeds={"trap-coverage": ("traps",)},
    gather=gather_trap_sets,
    obstacle=trap_sets_obstacle,
    form=TrapsForm,
)

STUDY = Study(
    recipes=(MARKING_SURVEY,),
    sources=(
        MARK_COUNTS,
        MARKS_BESIDE_SITES,
        SITE_HISTORIES,
        TWO_EVENTS,
        MARKS_BY_LENGTH,
        LOST_TAGS,
        TRAP_SETS,
    ),
)
