"""Every study, as the engine finds them through the setting `STUDIES`."""

from apps.analyses.presentation import Topic
from apps.analyses.study import Study
from apps.analyses.workbench.one_method import ONE_METHOD_RECIPE
from apps.studies.ages.study import STUDY as AGES
from apps.studies.early_life.study import STUDY as EARLY_LIFE
from apps.studies.marking.study import STUDY as MARKING
from apps.studies.rates.study import STUDY as RATES
from apps.studies.removal.study import STUDY as REMOVAL
from apps.studies.returns.study import STUDY as RETURNS
from apps.studies.snorkel.study import STUDY as SNORKEL
from apps.studies.spawning.study import STUDY as SPAWNING
from apps.studies.survival.study import STUDY as SURVIVAL
from apps.studies.traps.study import STUDY as TRAPS
from apps.studies.trends.study import STUDY as TRENDS

_TOPICS = (
    Topic(
        "abundance",
        "How many fish are there?",
        "From passes, marks, snorkel counts, traps or catch rates.",
        families=("passes", "marks"),
        answered_by_surveys=True,
    ),
    Topic(
        "survival",
        "How many survive?",
        "From tagged fish, from totals over time, or from ages.",
        families=("survival",),
    ),
    Topic(
        "movement",
        "Where do they move?",
        "From the places where tagged fish were seen again.",
        methods=("movement", "recapture-summary", "site-closure"),
    ),
    Topic(
        "spawning",
        "How many spawned, and what came of it?",
        "From redds, live counts, carcasses, flow and warmth.",
        families=("spawning",),
        answered_by_surveys=True,
    ),
    Topic("age", "How old and how large are they?", "Ages, growth, weight and condition.", families=("age",)),
    Topic(
        "productivity",
        "Are numbers changing, and why?",
        "Trends, returns, and young per spawner.",
        families=("productivity",),
    ),
    Topic(
        "design",
        "How should the next survey be planned?",
        "How much effort a given precision takes.",
        families=("design",),
    ),
    Topic(
        "statistics",
        "Do these figures differ, or go together?",
        "General tests and lines.",
        families=("statistics",),
    ),
)
_WORKBENCH = Study(recipes=(ONE_METHOD_RECIPE,), topics=_TOPICS)

STUDIES = (
    _WORKBENCH,
    AGES,
    EARLY_LIFE,
    MARKING,
    RATES,
    REMOVAL,
    RETURNS,
    SNORKEL,
    SPAWNING,
    SURVIVAL,
    TRAPS,
    TRENDS,
)
