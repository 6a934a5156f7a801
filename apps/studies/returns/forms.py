"""The inputs that a biologist may choose."""

from typing import Any

from django import forms

from apps.analyses.inputs import InputsForm, SpeciesForm
from apps.analyses.models import Analysis
from apps.datasets.models import Dataset
from apps.studies.ages.forms import offer_carcass_species
from apps.surveys.models import Catch

_SMOLTS_HELP = "A table under Other data, with the columns year and smolts, and se if known."


def _dataset_field(label: str, help_text: str, **more: Any) -> "forms.ModelChoiceField[Dataset]":
    return forms.ModelChoiceField(
        Dataset.objects.all(), label=label, help_text=help_text, **{"empty_label": "Choose a table", **more}
    )


class ReturnsForm(SpeciesForm):
    run_sizes = _dataset_field(
        "Run sizes", "A table under Other data, with the columns year and adults, and se if known."
    )
    smolts = _dataset_field("Smolt counts", _SMOLTS_HELP)
    run_lengths = _dataset_field(
        "Lengths of the run",
        "As from a dam's video: year, length in mm, and count. They correct for carcasses favouring large "
        "fish.",
        required=False,
        empty_label="None: the carcasses are a fair sample",
    )
    length_kind = forms.ChoiceField(label="Kind of those lengths", choices=Catch.LengthKind, initial="fork")
    with_clipped = forms.BooleanField(label="The counts include clipped hatchery fish", required=False)

    def prepare(self) -> None:
        super().prepare()
        offer_carcass_species(self, self.analysis.project_id)
        self.fields["species"].required = True
        self.fields["species"].empty_label = "Choose a species"  # type: ignore[attr-defined]
        self.order_fields(["species", "run_sizes", "smolts", "run_lengths", "length_kind", "with_clipped"])


class SpawnersForm(InputsForm):
    run_sizes = _dataset_field(
        "Spawners", "A table under Other data, with the columns year and females, redds or adults."
    )
    stock = forms.ChoiceField(
        label="The stock is",
        required=False,
        choices={
            "": "The females, or else the table's only count",
            "females": "The females",
            "adults": "The adults, of which a share are female",
            "redds": "The redds, one for each female",
        },
        help_text="Redds of index reaches are only a part of the stock.",
    )
    smolts = _dataset_field("Smolt counts", _SMOLTS_HELP)
    lag_years = forms.IntegerField(
        label="Years from spawning to leaving",
        initial=2,
        min_value=0,
        max_value=10,
        help_text="Smolts of 2024 from spawners of 2022: 2.",
    )
    returns = forms.ModelChoiceField(
        Analysis.objects.filter(recipe="adult-returns"),
        label="Return rate from",
        required=False,
        empty_label="None",
        help_text="Its mean rate gives the stock that would replace itself.",
    )
