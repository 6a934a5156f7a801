"""What this study offers: its recipes and sources."""

from apps.analyses.inputs import SpeciesForm
from apps.analyses.presentation import MenuEntry, ResultPage
from apps.analyses.recipes import Computation, Gathering, MethodChoice, Recipe
from apps.analyses.sources import Source
from apps.analyses.study import Study
from apps.studies.ages.compute import compute_age_classes, compute_mortality_from_ages, compute_sizes
from apps.studies.ages.forms import AgedForm, MeasuredForm, ReadingsForm, SizesForm, TraitsForm
from apps.studies.ages.pages.sizes import sizes_sentence
from apps.studies.ages.pages.splits import age_classes_context
from apps.studies.ages.tables.ages import (
    gather_age_classes,
    gather_age_readings,
    gather_aged_fish,
    gather_daily_ages,
    gather_mortality_from_ages,
    no_ages,
    no_daily_ages,
    no_readings,
)
from apps.studies.ages.tables.sizes import gather_measured_fish, gather_sizes, no_lengths
from apps.studies.ages.tables.traits import fish_traits_obstacle, gather_fish_traits

_SIZE_STEPS = ("length-frequency", "size-structure", "weight-length", "condition")

AGE_CLASSES = Recipe(
    name="age-classes",
    title="What length parts ages 0 and 1?",
    gathering=Gathering(gather=gather_age_classes, form=SpeciesForm),
    computation=Computation(
        compute=compute_age_classes,
        choices={
            "age-split": MethodChoice(
                "From final ages",
                ("age-split",),
                "Where fish grow differently along the river, one length misplaces more of them: compare "
                "sections by choosing each in turn.",
            )
        },
    ),
    menu=MenuEntry(
        topic="age",
        about="From the aged fish of each survey. The answer can then define that survey's size classes, so "
        "that its totals are by age.",
        obstacle=no_ages,
    ),
    page=ResultPage(template="studies/ages/splits.html", context=age_classes_context),
)

MORTALITY_FROM_AGES = Recipe(
    name="mortality-from-ages",
    title="What mortality do the ages imply?",
    gathering=Gathering(gather=gather_mortality_from_ages, form=SpeciesForm),
    computation=Computation(
        compute=compute_mortality_from_ages,
        choices={
            "catch-curve": MethodChoice(
                "Age-length key, then a catch curve",
                ("age-length-key", "catch-curve"),
                "It assumes that year classes were equally strong, and that older fish are caught as easily "
                "and have not left. Unless a youngest age is given, the curve starts at the commonest. Its "
                "sample size is the number of fish that were aged.",
                ("age-length-key:total", "age-length-key:total-se", "catch-curve:catch-is"),
            )
        },
    ),
    menu=MenuEntry(
        topic="survival",
        about="Each survey's final ages are spread over its measured fish, and the fall in numbers with age "
        "gives the yearly survival.",
        obstacle=no_ages,
    ),
)

SIZES = Recipe(
    name="sizes",
    title="Sizes and condition",
    gathering=Gathering(gather=gather_sizes, form=SizesForm),
    computation=Computation(
        compute=compute_sizes,
        choices={
            "length-frequency": MethodChoice(
                "From the fish that were measured and weighed",
                _SIZE_STEPS,
                "These describe the fish that were measured, not the river: gear favours some sizes, and so "
                "may crews. Unless categories are given, they are the species' size classes, or else round "
                "lengths.",
                ("weight-length:at",),
            )
        },
    ),
    menu=MenuEntry(
        topic="age",
        about="Length frequency, size structure, weight at length and condition, for each species. Each "
        "survey has these under Sizes; here you can join surveys, or choose sections.",
        obstacle=no_lengths,
    ),
    page=ResultPage(sentence=sizes_sentence),
)

AGE_READINGS = Source(
    name="age-readings",
    title="The ageing bench",
    feeds={"age-agreement": ("readings",)},
    gather=gather_age_readings,
    obstacle=no_readings,
    form=ReadingsForm,
)

AGED_FISH = Source(
    name="aged-fish",
    title="Aged fish and carcasses",
    feeds={"growth": ("fish",), "length-at-age": ("fish",), "age-length-key": ("aged", "lengths")},
    gather=gather_aged_fish,
    obstacle=no_ages,
    form=AgedForm,
)

DAILY_AGES = Source(
    name="daily-ages",
    title="Fry aged in days",
    feeds={"daily-growth": ("fish",)},
    gather=gather_daily_ages,
    obstacle=no_daily_ages,
)

MEASURED_FISH = Source(
    name="measured-fish",
    title="Measured fish",
    feeds=dict.fromkeys(
        ["length-frequency", "weight-length", "condition", "size-structure", "length-comparison"], ("fish",)
    ),
    gather=gather_measured_fish,
    obstacle=no_lengths,
    form=MeasuredForm,
)

FISH_TRAITS = Source(
    name="fish-traits",
    title="The fish handled",
    feeds={"proportion": ("counts",), "contingency": ("counts",), "compare-means": ("values",)},
    gather=gather_fish_traits,
    obstacle=fish_traits_obstacle,
    form=TraitsForm,
)

STUDY = Study(
    recipes=(AGE_CLASSES, MORTALITY_FROM_AGES, SIZES),
    sources=(AGE_READINGS, AGED_FISH, DAILY_AGES, MEASURED_FISH, FISH_TRAITS),
    # Agreement statistics hold other readers' ages.
    hidden_from_technicians=("age-agreement",),
)
