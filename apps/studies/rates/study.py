"""What this study offers: its recipes and sources."""

from apps.analyses.presentation import ResultPage
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.sources import Source
from apps.analyses.study import Study
from apps.studies.rates.compute import compute_catch_rates
from apps.studies.rates.forms import DESIGNS, EffortForm, RatesForm
from apps.studies.rates.pages import catch_rates_sentence
from apps.studies.rates.tables.catch_rates import gather_catch_and_effort, gather_catch_rates
from apps.studies.shared.tables.visits import needs_passes
from apps.surveys.models import Design

CATCH_RATES = Recipe(
    name="catch-rates",
    title="Catch rates",
    automatic_for=lambda survey: Design.CATCH_RATE in survey.designs,
    gathering=Gathering(gather=gather_catch_rates, form=EffortForm),
    computation=Computation(
        compute=compute_catch_rates,
        choices={
            "cpue": MethodChoice(
                "Catch per unit of effort, with each site as one sample",
                ("cpue",),
                "Rates follow abundance only while fish are equally easy to catch. Never compare two gears, "
                "and compare sections or years only at like flow and temperature.",
            )
        },
    ),
    page=ResultPage(sentence=catch_rates_sentence),
)

CATCH_AND_EFFORT = Source(
    name="catch-and-effort",
    title="Catch and effort at each visit",
    feeds={
        "cpue": ("units",),
        "regression": ("pairs",),
        "paired-t": ("readings",),
        "nested-anova": ("readings",),
    },
    gather=gather_catch_and_effort,
    obstacle=needs_passes("No survey has passes, sets or dives yet.", *DESIGNS),
    form=RatesForm,
)

STUDY = Study(recipes=(CATCH_RATES,), sources=(CATCH_AND_EFFORT,))
