"""What this study offers: its recipes and sources."""

from apps.analyses.presentation import MenuEntry, ResultPage
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.study import Study
from apps.studies.early_life.compute.incubation import compute_early_life
from apps.studies.early_life.compute.ranking import compute_synthesis_ranking
from apps.studies.early_life.compute.synthesis import compute_stock_synthesis, compute_synthesis_variant
from apps.studies.early_life.forms import EarlyLifeForm, RankingForm, SynthesisForm, VariantForm
from apps.studies.early_life.pages.broods import across_years, early_life_sentence
from apps.studies.early_life.pages.synthesis import (
    stock_synthesis_context,
    synthesis_ranking_context,
    synthesis_ranking_sentence,
)
from apps.studies.early_life.tables.columns import SYNTHESIS
from apps.studies.early_life.tables.incubation import early_life_obstacle, gather_early_life
from apps.studies.early_life.tables.synthesis import gather_stock_synthesis, stock_synthesis_obstacle
from apps.studies.early_life.tables.variants import gather_synthesis_ranking, gather_synthesis_variant

EARLY_LIFE = Recipe(
    name="early-life",
    title="Redds lost to low flows, and the fry from the rest",
    gathering=Gathering(gather=gather_early_life, form=EarlyLifeForm),
    computation=Computation(
        compute=compute_early_life,
        choices={
            "incubation-mortality": MethodChoice(
                "From redd elevations, ratings and loggers",
                ("incubation-mortality", "dewatering", "redd-hypsometry", "hatch-date", "catch-expansion"),
                "Only warmth kills here: drying and freezing do not. Every redd in the reaches is taken to "
                "be found. The interval of survival is that of the fry alone, and fry that had yet to "
                "emerge, or had left, count as dead.",
                (
                    "redd-hypsometry:bands-m3s",
                    *(f"{step}:season-start" for step in ("incubation-mortality", "hatch-date")),
                    *(
                        f"catch-expansion:{name}"
                        for name in (
                            "below-length-mm",
                            "class-mm",
                            "weight-coefficient",
                            "weight-exponent",
                            "totals",
                        )
                    ),
                ),
                usual={"catch-expansion:interval": "log-t"},
            )
        },
        slow=lambda _: False,
    ),
    menu=MenuEntry(
        topic="spawning",
        about="Follows each day's redds through the temperatures of their gravel. With surveys of the fry, "
        "it adds early survival and the hatch dates from otoliths. Change the flow or the loggers, and "
        "compare the two runs.",
        obstacle=early_life_obstacle,
    ),
    page=ResultPage(
        sentence=early_life_sentence,
        template="studies/early_life/broods.html",
        context=lambda run: {"template_last": True, **across_years(run)},
    ),
)

STOCK_SYNTHESIS = Recipe(
    name="stock-synthesis",
    title="Recruitment, growth, movement and death of fry, in one fit",
    gathering=Gathering(gather=gather_stock_synthesis, form=SynthesisForm),
    computation=Computation(
        compute=compute_stock_synthesis,
        choices={
            SYNTHESIS: MethodChoice(
                "Stock synthesis",
                (SYNTHESIS,),
                "Left empty, redd life comes from the revisits. Every redd in the reaches is taken to be "
                "found.",
            )
        },
    ),
    menu=MenuEntry(
        topic="spawning",
        about="Fits one brood's redd counts, catches by length and daily ages together. Fit one variant "
        "first; its page then offers to fit and rank all 36.",
        obstacle=stock_synthesis_obstacle,
    ),
    page=ResultPage(template="studies/early_life/synthesis.html", context=stock_synthesis_context),
)

SYNTHESIS_RANKING = Recipe(
    name="synthesis-ranking",
    title="The variants of a stock synthesis, ranked",
    gathering=Gathering(gather=gather_synthesis_ranking, form=RankingForm),
    computation=Computation(
        compute=compute_synthesis_ranking,
        choices={
            SYNTHESIS: MethodChoice(
                "Ranked by AIC",
                ("model-weights",),
                "The charts are of the best variant. Which habitat has the higher mortality can change when "
                "movement is allowed: trust only what the leading variants agree on.",
                ("model-weights:null-model",),
            )
        },
    ),
    menu=MenuEntry(
        about="The data and options are those of the stock synthesis behind these variants. Change them "
        "there."
    ),
    page=ResultPage(
        sentence=synthesis_ranking_sentence,
        template="studies/early_life/synthesis_ranking.html",
        context=synthesis_ranking_context,
    ),
)

SYNTHESIS_VARIANT = Recipe(
    name="synthesis-variant",
    title="A variant of a stock synthesis",
    is_part=True,
    gathering=Gathering(gather=gather_synthesis_variant, form=VariantForm),
    computation=Computation(
        compute=compute_synthesis_variant, choices={SYNTHESIS: MethodChoice("Stock synthesis", (SYNTHESIS,))}
    ),
)

STUDY = Study(recipes=(EARLY_LIFE, STOCK_SYNTHESIS, SYNTHESIS_RANKING, SYNTHESIS_VARIANT))
