"""What this study offers: its recipes and sources."""

from apps.analyses.presentation import MenuEntry, ReportPart, ResultPage, StepDownload
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.sources import Source
from apps.analyses.study import Study
from apps.studies.shared.forms import too_few_totals
from apps.studies.survival.compute.movement import compute_tagged_movement
from apps.studies.survival.compute.seasons import compute_season_survival
from apps.studies.survival.compute.tagged_survival import compute_tagged_survival
from apps.studies.survival.forms.models import SurvivalForm
from apps.studies.survival.forms.seasons import SeasonsForm
from apps.studies.survival.forms.tagged_fish import HistoriesForm, MovesForm, TaggedFishForm, TransfersForm
from apps.studies.survival.pages.movement import movement_context, movement_sentence
from apps.studies.survival.pages.seasons import seasons_context, seasons_sentence
from apps.studies.survival.pages.tagged_survival import survival_context, survival_in_print, survival_sentence
from apps.studies.survival.pages.views import has_histories
from apps.studies.survival.tables.moves import gather_tagged_movement
from apps.studies.survival.tables.seasons import gather_season_survival
from apps.studies.survival.tables.tagged_fish import no_tags
from apps.studies.survival.tables.tagged_survival import gather_tagged_survival
from apps.studies.survival.tables.transfers import gather_tag_transfers
from apps.studies.survival.tables.workbench import (
    gather_tag_detections,
    gather_tag_histories,
    tag_detections_obstacle,
)

_SETTLED = ("survival", "recapture", "c-hat", "at", "fix-recapture", "durations")

SEASON_SURVIVAL = Recipe(
    name="season-survival",
    title="Survival from season to season",
    gathering=Gathering(gather=gather_season_survival, form=SeasonsForm),
    computation=Computation(
        compute=compute_season_survival,
        choices={
            "apparent-survival": MethodChoice(
                "The ratio of section totals",
                ("apparent-survival", "regression"),
                "This is apparent survival: fish that left count as dead, and fish that arrived as "
                "survivors. The intervals take the two totals as independent, and so are cautious where the "
                "sites were the same. A line through a few years shows that two things went together, not "
                "that one caused the other.",
                ("regression:response", "regression:predictor", "regression:at"),
            )
        },
    ),
    menu=MenuEntry(
        topic="survival",
        about="The share of a section's fish that is still there at the next survey, and whether it follows "
        "flow or temperature. It needs no tags.",
        obstacle=too_few_totals,
    ),
    page=ResultPage(
        sentence=seasons_sentence, template="studies/survival/seasons.html", context=seasons_context
    ),
)

TAGGED_MOVEMENT = Recipe(
    name="tagged-movement",
    title="Movement and growth of tagged fish",
    gathering=Gathering(gather=gather_tagged_movement, form=MovesForm),
    computation=Computation(
        compute=compute_tagged_movement,
        choices={
            "recapture-summary": MethodChoice(
                "From tagging to the last recapture",
                ("recapture-summary",),
                "These are the fish that were caught again, not all that moved. A section that was fished "
                "harder shows more arrivals, and fish that left the water fished do not show at all.",
            )
        },
    ),
    menu=MenuEntry(
        topic="movement",
        about="Where each fish was caught again, drawn along the river, with how far it went and how much "
        "it grew.",
        obstacle=no_tags,
    ),
    page=ResultPage(
        sentence=movement_sentence, template="studies/survival/movement.html", context=movement_context
    ),
)

TAGGED_SURVIVAL = Recipe(
    name="tagged-survival",
    title="Survival of tagged fish",
    gathering=Gathering(gather=gather_tagged_survival, form=SurvivalForm),
    computation=Computation(
        compute=compute_tagged_survival,
        choices={
            "cjs": MethodChoice(
                "Cormack-Jolly-Seber",
                ("capture-histories", "cjs-goodness-of-fit", "cjs-compare", "cjs"),
                "This is apparent survival: a fish that left the water fished, or lost its tag, counts as "
                "dead. The intervals take the chosen model as given.",
                (
                    "cjs-goodness-of-fit:alpha",
                    *(f"{step}:{name}" for step in ("cjs", "cjs-compare") for name in _SETTLED),
                ),
            )
        },
    ),
    menu=MenuEntry(
        topic="survival",
        about="From tags to survival by period, group and length. It makes the capture histories, tests the "
        "fit, and ranks the models that you tick or type.",
        obstacle=no_tags,
    ),
    page=ResultPage(
        sentence=survival_sentence, template="studies/survival/survival.html", context=survival_context
    ),
    report=ReportPart(tables=survival_in_print),
)

TAG_DETECTIONS = Source(
    name="tag-detections",
    title="Tags read at traps and dams",
    feeds={"tag-detection": ("fish",)},
    gather=gather_tag_detections,
    obstacle=tag_detections_obstacle,
    form=TaggedFishForm,
)

TAG_HISTORIES = Source(
    name="tag-histories",
    title="Tagged fish",
    feeds={
        "capture-histories": ("events", "occasions"),
        "cjs-goodness-of-fit": ("histories",),
        "cjs-compare": ("histories",),
        "cjs": ("histories",),
    },
    gather=gather_tag_histories,
    obstacle=no_tags,
    form=HistoriesForm,
)

TAG_TRANSFERS = Source(
    name="tag-transfers",
    title="Tagged fish by section",
    feeds={"movement": ("recaptures", "releases")},
    gather=gather_tag_transfers,
    obstacle=no_tags,
    form=TransfersForm,
)

STUDY = Study(
    recipes=(SEASON_SURVIVAL, TAGGED_MOVEMENT, TAGGED_SURVIVAL),
    sources=(TAG_DETECTIONS, TAG_HISTORIES, TAG_TRANSFERS),
    downloads=(StepDownload("Histories for MARK (.inp)", "run-histories", has_histories),),
)
