"""The length that parts age 0 from older fish in each survey, which can then be its size classes."""

from typing import Any, NamedTuple

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import SpeciesForm
from apps.analyses.models import Run
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns
from apps.analyses.tables.ages import aged_rows, no_ages
from apps.analyses.tables.specimens import BY_KIND, read_specimens
from apps.rivers.models import Species
from apps.surveys.models import Catch, SizeClass, Survey
from apps.surveys.models.plans import ALL_SIZES, UNSIZED
from fishproj.estimators import Result

_CLASS_NAMES = ("age 0", "age 1 and older")


class Split(NamedTuple):
    survey: Survey
    species: Species
    from_length_mm: float

    @property
    def key(self) -> str:
        return f"{self.survey.id}/{self.species.id}"

    @property
    def classes(self) -> list[SizeClass]:
        return list(SizeClass.objects.filter(survey=self.survey, species=self.species))

    @property
    def names(self) -> list[str]:
        """Two classes by length keep their names, so that fish counted under those stay with their class."""
        defined = self.classes or SizeClass.objects.filter(survey=None, species=self.species)
        by_length = [one.name for one in defined if one.from_length_mm is not None]
        return by_length if len(by_length) == len(_CLASS_NAMES) else list(_CLASS_NAMES)

    @property
    def strays(self) -> int:
        """The fish that were counted under some other class's name, and would be in neither age."""
        fish = Catch.objects.filter(fishing_pass__visit__survey=self.survey, species=self.species)
        placed = {"", ALL_SIZES, UNSIZED, *(name.casefold() for name in self.names)}
        counted = fish.exclude(length_mm__gt=0).values_list("size_class", "count")
        return sum(count for name, count in counted if " ".join(name.split()).casefold() not in placed)

    @property
    def in_use(self) -> bool:
        return [one.from_length_mm for one in self.classes] == [0, self.from_length_mm]


def gather(ask: Ask) -> Inputs:
    rows = aged_rows(ask, read_specimens(ask, ask.catches()), "years")
    if older := sum(row["age"] > 1 for row in rows):
        ask.note("older-fish", f"Fish older than 1 say nothing of the split, and are left out: {older:,}.")
    young = (
        {name: row[name] for name in (*BY_KIND, "length_mm", "age")} | {"sample": row["survey"]}
        for row in rows
        if row["age"] <= 1
    )
    return ask.inputs({"fish": as_columns(young)})


def compute(inputs: Inputs, bench: Bench) -> Result:
    return bench.run("age-split", inputs.tables, BY_KIND) if inputs.tables["fish"] else Result()


def splits(run: Run) -> list[Split]:
    """The cutoffs that can define classes: within the data, and from one kind of length."""
    result = run.outcome.result
    cutoffs = [e for e in result.estimates if e.quantity == "cutoff_length_mm"]
    pairs = [(e.group["sample"], e.group["species"]) for e in cutoffs]
    found = []
    for estimate, pair in zip(cutoffs, pairs, strict=True):
        survey = Survey.objects.filter(project=run.project_id, name=pair[0]).first()
        species = Species.objects.filter(project=run.project_id, name=pair[1]).first()
        doubtful = pairs.count(pair) > 1 or "extrapolation" in result.codes(**estimate.group)
        if survey and species and estimate.value and not doubtful:
            found.append(Split(survey, species, round(estimate.value, 1)))
    return found


def context(run: Run) -> dict[str, Any]:
    return {"splits": splits(run)}


RECIPE = Recipe(
    title="What length parts ages 0 and 1?",
    topic="age",
    about="From the aged fish of each survey. The answer can then define that survey's size classes, so that "
    "its totals are by age.",
    obstacle=no_ages,
    methods={
        "age-split": Route(
            "From final ages",
            ("age-split",),
            "Where fish grow differently along the river, one length misplaces more of them: compare "
            "sections by choosing each in turn.",
        )
    },
    form=SpeciesForm,
    gather=gather,
    compute=compute,
    template="ages/splits.html",
    context=context,
)
