"""The inputs that a biologist may choose."""

from collections.abc import Iterable
from typing import ClassVar

from django import forms
from django.db.models import Q

from apps.analyses.inputs import InputsForm, VisitsForm, several
from apps.rivers.models import Species
from apps.spawning.models import Carcass, Redd
from apps.studies.spawning.tables.live_counts import LOOKING
from apps.studies.spawning.tables.walks import DESIGNS
from apps.surveys.models import Catch, Survey


def recorded_species(surveys: Iterable[Survey]) -> Q:
    """A filter for the species of these surveys' redds, carcasses and live counts, deleted or not."""
    seen = Catch.with_deleted.filter(fishing_pass__visit__survey__in=surveys, fishing_pass__gear__in=LOOKING)
    found = Q(id__in=seen.values("species"))
    for model in (Redd, Carcass):
        found |= Q(id__in=model.with_deleted.filter(visit__survey__in=surveys).values("species"))
    return found


class BySpeciesForm(InputsForm):
    """Figures that differ between species. Each field is `NAME:ID`, with the species' id."""

    # name: (label, help, least, most)
    FIGURES: ClassVar[dict[str, tuple[str, str, float, float]]] = {}

    def prepare(self) -> None:
        survey, stored = self.analysis.survey, {name.partition(":")[2] for name in self.analysis.inputs}
        surveys = [survey] if survey else Survey.of_design(*DESIGNS).filter(project=self.analysis.project_id)
        named = stored.union(*(one.species_sought for one in surveys))
        every = Species.with_deleted.filter(project=self.analysis.project_id)
        recorded = set(every.filter(recorded_species(surveys)).values_list("id", flat=True))
        for species_id, species in every.values_list("id", "name"):
            if species_id not in recorded and str(species_id) not in named:
                continue
            for name, (label, help_text, least, most) in self.FIGURES.items():
                self.fields[f"{name}:{species_id}"] = forms.FloatField(
                    label=f"{species}: {label}",
                    help_text=help_text,
                    required=False,
                    min_value=least,
                    max_value=most,
                )
        self.order_fields([name for name in self.fields if ":" in name])


class SpawningForm(VisitsForm):
    DESIGNS = DESIGNS

    species = forms.ModelChoiceField(Species.objects.all(), required=False, empty_label="Each species apart")

    def prepare(self) -> None:
        surveys = Survey.of_design(*DESIGNS).filter(project=self.analysis.project_id)
        self.fields["species"].queryset = Species.objects.filter(recorded_species(surveys))  # type: ignore[attr-defined]
        super().prepare()
        self.order_fields(["species"])


class ReddForm(BySpeciesForm):
    FIGURES = {
        "fish-per-redd": ("fish per redd", "Left empty, it comes from the sexes of carcasses.", 0.01, 100),
        "fish-per-redd-se": ("its standard error", "Without it there may be no interval.", 0, 100),
        "redd-life": (
            "redd life (days)",
            "For the spawning curve. Left empty, it comes from the revisits.",
            0.5,
            365,
        ),
    }

    sex_ratio_from = several(Survey, "Sexes from the carcasses of", "With none ticked, this survey's own.")

    def prepare(self) -> None:
        self.fields["sex_ratio_from"].queryset = Survey.of_design(*DESIGNS)  # type: ignore[attr-defined]
        super().prepare()


class LiveCountsForm(BySpeciesForm):
    FIGURES = {
        "residence-days": (
            "residence time (days)",
            "The mean time that a fish is alive in the water surveyed.",
            0.01,
            365,
        ),
        "residence-days-se": ("its standard error", "Without it there may be no interval.", 0, 365),
    }


class CarcassForm(BySpeciesForm):
    FIGURES = {
        "mark-rate": ("share of hatchery fish that were clipped", "Left empty, all of them: 1.", 0.001, 1)
    }


class MakeUpForm(SpawningForm):
    def prepare(self) -> None:
        if self.analysis.method == "hatchery-fraction":
            self.fields["mark_rate"] = forms.FloatField(
                label="Share of hatchery fish that were clipped", initial=1, min_value=0.001, max_value=1
            )
        super().prepare()
