"""What this study offers: its recipes and sources."""

from apps.analyses.presentation import MenuEntry, ResultPage
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.sources import Source
from apps.analyses.study import Study
from apps.studies.removal.compute.calibration import compute_pass_calibration
from apps.studies.removal.compute.later_passes import compute_later_passes
from apps.studies.removal.compute.plan import MARKED_SITES, compute_removal_plan
from apps.studies.removal.compute.shared_fit import SURVEY_SPREAD
from apps.studies.removal.compute.survey import compute_removal_survey
from apps.studies.removal.forms import PlanForm, PoolingForm, RemovalForm
from apps.studies.removal.pages.capture_check import capture_check_context
from apps.studies.removal.pages.later_passes import later_passes_sentence
from apps.studies.removal.pages.sentences import pass_calibration_sentence, removal_plan_sentence
from apps.studies.removal.tables.columns import FROM_MARKS
from apps.studies.removal.tables.later_passes import gather_later_passes, no_three_passes
from apps.studies.removal.tables.plan import gather_removal_plan, removal_surveys
from apps.studies.removal.tables.survey import gather_removal_survey
from apps.studies.removal.tables.workbench import (
    gather_first_passes,
    gather_pass_calibration,
    gather_passes_with_effort,
    gather_removal_passes,
    gather_single_passes,
    no_passes,
    no_repeated_passes,
)
from apps.surveys.models import Design, Survey

_FAILED_SITES = "section-total:failed-sites"
_FALLING_CAPTURE = (
    "The figures assume that fish are as easy to catch on later passes as on the first. If capture falls "
    "by a fifth with each pass, they are about 15% too low and the intervals miss; three passes can seldom "
    "show that. Section removal with marked fish allows for it."
)
_LATER_PASSES = (
    "Fish that escape one pass are often harder to catch on the next, and three passes can seldom show it. "
    "Fish marked in the netted site the day before can: where a species has such marks, or a calibration "
    "from them, its figures allow for it. Marked fish must stay in the site and be caught like the rest."
)
SHARE_BY = "section-removal:share-by"
STORED_OPTIONS = tuple(
    f"single-pass:{name}"
    for name in ("interval", "capture-probability", "capture-probability-sd", "calibration-sites")
)


def _applies(survey: Survey) -> bool:
    """In a snorkel survey, or beside marked strata, removal strata are estimated along with the rest."""
    designs = survey.designs
    return (
        Design.REMOVAL in designs and Design.MARK_RECAPTURE not in designs and survey.design != Design.SNORKEL
    )


REMOVAL_SURVEY = Recipe(
    name="removal-survey",
    title="Fish in each section",
    automatic_for=_applies,
    gathering=Gathering(gather=gather_removal_survey, form=PoolingForm),
    computation=Computation(
        compute=compute_removal_survey,
        choices={
            "section-removal": MethodChoice(
                "Section removal: sites share what they show about capture probability",
                ("section-removal",),
                _LATER_PASSES,
                (SHARE_BY,),
            ),
            "section-total": MethodChoice(
                "Site by site, then added up: to continue an old series",
                ("removal", "section-total"),
                "With small catches, these totals run low and their intervals too narrow. "
                f"{_FALLING_CAPTURE}",
                (_FAILED_SITES,),
            ),
            "single-pass": MethodChoice(
                "Single passes by mean capture probability or regression: to continue an old series",
                ("removal", "single-pass", "section-total"),
                "Sites with several passes keep their own estimates. The calibration must be of like water "
                "and gear. Totals run low, by up to a quarter where catches are small; section removal does "
                "not.",
                (*STORED_OPTIONS, _FAILED_SITES),
            ),
            "catch-expansion": MethodChoice(
                "Single passes, calibrated by marked fish of each length",
                ("section-total",),
                "Fish must be as easy to catch as when the curve was made: same gear, flow and time of day. "
                "Fish that are too small to be caught at all are not in the total.",
                (_FAILED_SITES,),
            ),
        },
    ),
    page=ResultPage(
        by_section=True, template="studies/removal/capture_check.html", context=capture_check_context
    ),
)

PASS_CALIBRATION = Recipe(
    name="pass-calibration",
    title="A calibration for other surveys",
    gathering=Gathering(gather=gather_pass_calibration, form=RemovalForm),
    computation=Computation(
        compute=compute_pass_calibration,
        choices={
            "single-pass": MethodChoice(
                "What one pass catches, from sites with several",
                ("removal", "single-pass"),
                "A calibration belongs to one river and gear. The interval of capture probability is its "
                "range at a new site. Its mean runs high where catches are small, which matters only to a "
                "survey that divides by it: section removal uses the passes themselves.",
                (*STORED_OPTIONS, "single-pass:estimator", "removal:interval"),
            ),
            FROM_MARKS: MethodChoice(
                "How much worse later passes catch, from marked fish",
                ("section-removal",),
                "A calibration belongs to one species and gear, in like water. The figure with no survey "
                "named is the one that other surveys take. Its error allows for surveys that differ, by a "
                f"standard deviation of {SURVEY_SPREAD}, or more if these do.",
                (SHARE_BY, *(f"section-removal:later-pass{end}" for end in ("es", "-ratio", "-ratio-se"))),
            ),
        },
    ),
    menu=MenuEntry(
        topic="abundance",
        about="Learn what one pass catches from sites that were fished several times, or how much worse "
        "later passes catch from marked fish. Any survey can then use it: choose it under Change method.",
        obstacle=no_repeated_passes,
    ),
    page=ResultPage(sentence=pass_calibration_sentence),
)

LATER_PASSES = Recipe(
    name="later-passes",
    title="Do later passes catch worse?",
    gathering=Gathering(gather=gather_later_passes, form=RemovalForm),
    computation=Computation(
        compute=compute_later_passes,
        choices={
            "constant-capture": MethodChoice(
                "Third passes against what constant capture predicts",
                ("constant-capture",),
                "Each point is one species and size class at one site. Points above the line are the sign "
                "that later passes catch worse, or that some fish are harder to catch than others. A small "
                "excess can mean a large bias. Fish that no pass can reach leave no sign at all.",
            )
        },
    ),
    menu=MenuEntry(
        topic="abundance",
        about="Tests the assumption behind every removal estimate, on all of the project's passes together.",
        obstacle=no_three_passes,
    ),
    page=ResultPage(sentence=later_passes_sentence),
)

REMOVAL_PLAN = Recipe(
    name="removal-plan",
    title="How many sites and passes for ±25%?",
    gathering=Gathering(gather=gather_removal_plan, form=PlanForm),
    computation=Computation(
        compute=compute_removal_plan,
        choices={
            "removal-plan": MethodChoice(
                "Simulated surveys",
                ("removal-plan",),
                "Patchiness is itself estimated from a few sites, and changes between years, so allow some "
                "to spare. Two passes cannot show whether capture falls.",
                usual={"removal-plan:marked-sites": MARKED_SITES},
            )
        },
    ),
    menu=MenuEntry(
        topic="design",
        about="Simulates surveys like an earlier one, with more or less effort, and charts their precision.",
        obstacle=lambda project: (
            "" if removal_surveys(project).exists() else "It starts from a removal survey."
        ),
    ),
    page=ResultPage(sentence=removal_plan_sentence),
)

REMOVAL_PASSES = Source(
    name="removal-passes",
    title="Removal passes",
    feeds={"removal": ("passes",), "section-removal": ("passes", "sections")},
    gather=gather_removal_passes,
    obstacle=no_passes,
    form=RemovalForm,
)

SINGLE_PASSES = Source(
    name="single-passes",
    title="Single passes, and sites with several",
    feeds={"single-pass": ("sites", "calibrations")},
    gather=gather_single_passes,
    obstacle=no_repeated_passes,
    form=RemovalForm,
)

FIRST_PASSES = Source(
    name="first-passes",
    title="First passes, by length of fish",
    feeds={"catch-expansion": ("catches",)},
    gather=gather_first_passes,
    obstacle=no_passes,
    form=RemovalForm,
)

PASSES_WITH_EFFORT = Source(
    name="passes-with-effort",
    title="Sites with several removal passes",
    feeds={"depletion": ("passes",), "capture-model": ("experiments",), "capture-density": ("experiments",)},
    gather=gather_passes_with_effort,
    obstacle=no_repeated_passes,
    form=RemovalForm,
)

STUDY = Study(
    recipes=(REMOVAL_SURVEY, PASS_CALIBRATION, LATER_PASSES, REMOVAL_PLAN),
    sources=(REMOVAL_PASSES, SINGLE_PASSES, FIRST_PASSES, PASSES_WITH_EFFORT),
)
