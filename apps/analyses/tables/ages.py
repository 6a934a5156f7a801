"""Aged fish as tables."""

from statistics import median
from typing import Any

from django import forms

from apps.accounts.models import Project
from apps.ages.models import FinalAge
from apps.analyses.asking import Ask
from apps.analyses.inputs import FishForm
from apps.analyses.tables import Row
from apps.analyses.tables.specimens import Specimen, aged, chosen_carcasses, measured, read_specimens
from apps.rivers.models import Species


def offer_carcass_species(form: forms.Form, project_id: Any) -> None:
    """Offer the species that are known from carcasses alone too."""
    field: Any = form.fields["species"]
    dead = Species.objects.filter(project=project_id, carcasses__isnull=False).values("id")
    field.queryset = field.queryset | Species.objects.filter(id__in=dead)


class AgedForm(FishForm):
    measure = forms.ChoiceField(
        label="Which age",
        choices={"years": "Total age", "ocean_years": "Ocean age", "freshwater_years": "Freshwater age"},
        initial="years",
        help_text="A total age is never worked out from the other two, as conventions differ.",
    )

    def prepare(self) -> None:
        super().prepare()
        offer_carcass_species(self, self.analysis.project_id)
        self.order_fields(["species", "measure"])


def no_ages(project: Project) -> str:
    ages = FinalAge.objects.filter(project=project, excluded_because="")
    in_years = ages.exclude(years=None, ocean_years=None, freshwater_years=None)
    return "" if in_years.exists() else "No fish has a final age in years yet. Samples are read under Ages."


def fish_and_carcasses(ask: Ask) -> list[Specimen]:
    return read_specimens(ask, ask.catches(), chosen_carcasses(ask))


def aged_rows(ask: Ask, fish: list[Specimen], part: str) -> list[Row]:
    """The fish that have both a length and this age, with what they may be compared by."""
    return [
        one.row(
            age=one.age_in(part),
            sex=one.sex,
            section=one.section,
            survey=one.visit.survey.name,
            year=one.year,
        )
        for one in measured(ask, aged(ask, fish, part))
    ]


def daily_rows(ask: Ask) -> list[Row]:
    """Fry with their days from hatch."""
    return [
        one.row(
            age_days=one.age_in("days"),
            year=one.year,
            section=one.section,
            habitat=one.visit.stratum.name if one.visit.stratum else one.visit.site.habitat,
        )
        for one in measured(ask, aged(ask, read_specimens(ask, ask.catches()), "days"))
    ]


def key_tables(ask: Ask, fish: list[Specimen], part: str) -> tuple[list[Row], list[Row]]:
    """The aged and the measured fish of `age-length-key`. Each survey has its own key, as fish grow."""
    rows = aged_rows(ask, fish, part)
    keyed = {(row["species"], row["survey"]) for row in rows}
    same = [one for one in fish if (one.species, one.visit.survey.name) in keyed]
    lengths = [one.row(count=one.count, survey=one.visit.survey.name) for one in same if one.length_mm]
    for species in sorted({one.species for one in same}):
        if lacking := sum(one.count for one in same if one.species == species and not one.length_mm):
            message = (
                f"The shares are of the measured fish: {lacking:,} more were only counted. If crews measured "
                "some sizes more often than others, the shares are not those of the catch."
            )
            ask.note("partly-measured", message, species=species)
    return rows, lengths


def usual_class_mm(fish: list[Row]) -> int:
    """A length class for a key: narrow for young fish, and wide for adults."""
    middle = median(row["length_mm"] for row in fish) if fish else 0
    return 10 if middle < 200 else 25 if middle < 500 else 50
