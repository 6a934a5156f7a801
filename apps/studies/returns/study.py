"""What this study offers: its recipes and sources."""

from apps.analyses.presentation import MenuEntry, ResultPage
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.study import Study
from apps.studies.returns.compute import LEAST_OLDEST_AGE, compute_adult_returns, compute_spawners_to_smolts
from apps.studies.returns.forms import ReturnsForm, SpawnersForm
from apps.studies.returns.pages import (
    adult_returns_context,
    adult_returns_sentence,
    spawners_to_smolts_sentence,
)
from apps.studies.returns.tables.cohorts import (
    adult_returns_obstacle,
    gather_adult_returns,
    gather_spawners_to_smolts,
    no_tables,
)
from apps.studies.returns.tables.columns import RETURN_RATE, STOCK_RECRUIT

ADULT_RETURNS = Recipe(
    name="adult-returns",
    title="What share of smolts came back?",
    gathering=Gathering(gather=gather_adult_returns, form=ReturnsForm),
    computation=Computation(
        compute=compute_adult_returns,
        choices={
            RETURN_RATE: MethodChoice(
                "From aged carcasses, run sizes and smolt counts",
                ("age-length-key", RETURN_RATE),
                "A cohort is named by the year in which its smolts left: the return year less the ocean "
                "age. A run that goes on over New Year belongs to its first year. Unless an oldest ocean "
                f"age is given, it is the oldest that was read, and at least {LEAST_OLDEST_AGE}.",
                ("age-length-key:total", "age-length-key:total-se"),
            )
        },
    ),
    menu=MenuEntry(
        topic="productivity",
        about="Aged carcasses share each year's run among ocean ages. "
        "Each cohort's adults are then set against its smolts.",
        obstacle=adult_returns_obstacle,
    ),
    page=ResultPage(
        sentence=adult_returns_sentence,
        template="studies/returns/cohorts.html",
        context=adult_returns_context,
    ),
)

SPAWNERS_TO_SMOLTS = Recipe(
    name="spawners-to-smolts",
    title="How many smolts does each spawner give?",
    gathering=Gathering(gather=gather_spawners_to_smolts, form=SpawnersForm),
    computation=Computation(
        compute=compute_spawners_to_smolts,
        choices={
            STOCK_RECRUIT: MethodChoice(
                "From run sizes and smolt counts",
                (STOCK_RECRUIT,),
                "All smolts are taken to leave at one age, and a redd to be one female.",
            )
        },
    ),
    menu=MenuEntry(
        topic="productivity",
        about="Each year's spawners are paired with the smolts that they produced, and a curve is fitted.",
        obstacle=no_tables,
    ),
    page=ResultPage(sentence=spawners_to_smolts_sentence),
)

STUDY = Study(recipes=(ADULT_RETURNS, SPAWNERS_TO_SMOLTS))
