"""What this study offers: its recipes and sources."""

from apps.analyses.models import Analysis
from apps.analyses.presentation import MenuEntry, ReportPart, ResultPage
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.sources import Source
from apps.analyses.study import Study
from apps.studies.spawning.compute.carcasses import CARCASS_METHOD, compute_carcass_survey
from apps.studies.spawning.compute.live_counts import LIVE_METHOD, compute_live_counts
from apps.studies.spawning.compute.redds import TIMING_INTERVAL, compute_redd_survey
from apps.studies.spawning.forms import CarcassForm, LiveCountsForm, MakeUpForm, ReddForm, SpawningForm
from apps.studies.spawning.pages.results import (
    carcass_context,
    carcass_sentence,
    in_print,
    live_context,
    live_sentence,
    redd_context,
    redd_sentence,
)
from apps.studies.spawning.tables.columns import RESAMPLES, RESAMPLING
from apps.studies.spawning.tables.redds import no_redds
from apps.studies.spawning.tables.surveys import gather_carcass_survey, gather_live_counts, gather_redd_survey
from apps.studies.spawning.tables.walks import is_spawning_survey
from apps.studies.spawning.tables.workbench import (
    carcass_histories_obstacle,
    carcass_make_up_obstacle,
    gather_carcass_histories,
    gather_carcass_make_up,
    gather_live_spawners,
    gather_redd_counts,
    gather_redd_excavations,
    gather_redd_revisits,
    gather_redd_transects,
    live_spawners_obstacle,
    redd_excavations_obstacle,
    redd_revisits_obstacle,
    redd_transects_obstacle,
)
from apps.surveys.models import Design

REDD_SURVEY = Recipe(
    name="redd-survey",
    title="Redds, and spawners from them",
    automatic_for=is_spawning_survey,
    gathering=Gathering(gather=gather_redd_survey, form=ReddForm),
    computation=Computation(
        compute=compute_redd_survey,
        choices={
            "redd-expansion": MethodChoice(
                "Each new redd counted once, times the fish that a redd stands for",
                ("redd-expansion", "redd-life", "spawn-timing", "distance"),
                "Reaches stand only for themselves; transects stand for their stratum. Unless an observer "
                "efficiency is given, every redd in a reach is taken to be found. The spawning curve uses "
                "the same redds as the count, so it shows what the surveys' dates missed but is no "
                "independent check.",
                settled=(
                    *(
                        f"redd-expansion:{name}"
                        for name in ("fish-per-redd", "fish-per-redd-se", "females", "males")
                    ),
                    *(
                        f"spawn-timing:{name}"
                        for name in ("season-start", "season-days", "survey-life-days", "survey-life-days-se")
                    ),
                    "distance:area-m2",
                ),
                usual={"spawn-timing:interval": TIMING_INTERVAL},
            )
        },
    ),
    menu=MenuEntry(
        about="It takes a figure for fish per redd, or the sexes of carcasses, to turn redds into spawners."
    ),
    page=ResultPage(
        sentence=redd_sentence,
        template="studies/spawning/result.html",
        context=redd_context,
        hidden_while_empty=lambda survey: Design.REDD not in survey.designs,
    ),
    report=ReportPart(tables=lambda run: in_print(redd_context(run))),
)

LIVE_COUNTS = Recipe(
    name="live-counts",
    title="Spawners from live counts",
    automatic_for=is_spawning_survey,
    gathering=Gathering(gather=gather_live_counts, form=LiveCountsForm),
    computation=Computation(
        compute=compute_live_counts,
        choices={
            LIVE_METHOD: MethodChoice(
                "The area under the counts, divided by the days for which a fish is seen",
                (LIVE_METHOD,),
                "The total is only as good as the residence time and the observer efficiency, which by "
                "default is 1: every fish present is seen.",
                settled=tuple(f"{LIVE_METHOD}:{name}" for name in LiveCountsForm.FIGURES),
            )
        },
    ),
    menu=MenuEntry(
        about="A count is of a whole round of visits. It takes a residence time to turn "
        "the counts into spawners."
    ),
    page=ResultPage(
        sentence=live_sentence,
        template="studies/spawning/result.html",
        context=live_context,
        hidden_while_empty=lambda _: True,
    ),
    report=ReportPart(tables=lambda run: in_print(live_context(run))),
)


def _carcass_model_is_slow(analysis: Analysis) -> bool:
    """The usual model takes about a second for each section. One with formulas or more resamples waits."""
    given = analysis.options.get(CARCASS_METHOD, {})
    return bool(given.keys() & {"survival", "recapture"}) or int(given.get("bootstrap", 0)) > RESAMPLES


def _carcass_choice(label: str, caveat: str = "") -> MethodChoice:
    shared = (
        "It assumes that tags stay on, and that tagged carcasses last and are found as the others are. Each "
        "section is fitted alone, and a river from all its carcasses together, so the sections need not add "
        f"up to it. Rivers are added. Unless changed, the interval is from {RESAMPLES} resamples of all the "
        "spawners. The shares of sex and origin are of the carcasses found."
    )
    steps = (CARCASS_METHOD, "prespawn-mortality", "hatchery-fraction")
    settled = (f"{CARCASS_METHOD}:estimator", f"{CARCASS_METHOD}:durations")
    usual = {f"{CARCASS_METHOD}:{name}": value for name, value in RESAMPLING.items()}
    return MethodChoice(label, steps, f"{caveat} {shared}".strip(), settled, usual)


CARCASS_SURVEY = Recipe(
    name="carcass-survey",
    title="Spawners from carcasses",
    automatic_for=is_spawning_survey,
    gathering=Gathering(gather=gather_carcass_survey, form=CarcassForm),
    computation=Computation(
        compute=compute_carcass_survey,
        choices={
            "cjs": _carcass_choice(
                "Cormack-Jolly-Seber: the rounds share what they show about carcasses lasting and being found"
            ),
            "jolly-seber": _carcass_choice(
                "Jolly-Seber: each round by itself", "One sparse round can leave it with no estimate."
            ),
        },
        slow=_carcass_model_is_slow,
    ),
    menu=MenuEntry(
        about="The formulas may use time, sex and length_mm. An analysis with formulas waits "
        "until it is started."
    ),
    page=ResultPage(
        sentence=carcass_sentence,
        template="studies/spawning/result.html",
        context=carcass_context,
        hidden_while_empty=lambda survey: Design.CARCASS not in survey.designs,
    ),
    report=ReportPart(tables=lambda run: in_print(carcass_context(run))),
)

CARCASS_HISTORIES = Source(
    name="carcass-histories",
    title="Tagged and chopped carcasses",
    feeds={"carcass-escapement": ("histories",)},
    gather=gather_carcass_histories,
    obstacle=carcass_histories_obstacle,
    form=SpawningForm,
)

CARCASS_MAKE_UP = Source(
    name="carcass-make-up",
    title="Carcasses in each section",
    feeds={"prespawn-mortality": ("carcasses",), "hatchery-fraction": ("carcasses",)},
    gather=gather_carcass_make_up,
    obstacle=carcass_make_up_obstacle,
    form=MakeUpForm,
)

LIVE_SPAWNERS = Source(
    name="live-spawners",
    title="Counts of live spawners",
    feeds={"area-under-curve": ("counts",)},
    gather=gather_live_spawners,
    obstacle=live_spawners_obstacle,
    form=SpawningForm,
)

REDD_COUNTS = Source(
    name="redd-counts",
    title="New redds in each reach",
    feeds={"redd-expansion": ("redds",)},
    gather=gather_redd_counts,
    obstacle=no_redds,
    form=SpawningForm,
)

REDD_EXCAVATIONS = Source(
    name="redd-excavations",
    title="Redds that were dug open",
    feeds={"proportion": ("counts",)},
    gather=gather_redd_excavations,
    obstacle=redd_excavations_obstacle,
    form=SpawningForm,
)

REDD_REVISITS = Source(
    name="redd-revisits",
    title="Redds and their revisits",
    feeds={"redd-life": ("redds",), "spawn-timing": ("counts",)},
    gather=gather_redd_revisits,
    obstacle=redd_revisits_obstacle,
    form=SpawningForm,
)

REDD_TRANSECTS = Source(
    name="redd-transects",
    title="Redds seen from transects",
    feeds={"distance": ("redds",)},
    gather=gather_redd_transects,
    obstacle=redd_transects_obstacle,
    form=SpawningForm,
)

STUDY = Study(
    recipes=(REDD_SURVEY, LIVE_COUNTS, CARCASS_SURVEY),
    sources=(
        CARCASS_HISTORIES,
        CARCASS_MAKE_UP,
        LIVE_SPAWNERS,
        REDD_COUNTS,
        REDD_EXCAVATIONS,
        REDD_REVISITS,
        REDD_TRANSECTS,
    ),
)
