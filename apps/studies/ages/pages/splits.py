"""The length that parts age 0 from older fish in each survey, offered as its size classes."""

from typing import Any, NamedTuple

from apps.analyses.models import Run
from apps.rivers.models import Species
from apps.surveys.models import Catch, SizeClass, Survey
from apps.surveys.size_names import ALL_SIZES, UNSIZED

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


def age_classes_context(run: Run) -> dict[str, Any]:
    return {"splits": splits(run)}
