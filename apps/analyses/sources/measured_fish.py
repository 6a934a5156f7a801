"""The lengths and weights of the fish that were caught."""

from django import forms

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import FishForm
from apps.analyses.sources import Source
from apps.analyses.tables import as_columns
from apps.analyses.tables.specimens import BY_KIND, Specimen, measured, note_left_out, read_specimens, weighed
from apps.surveys.models import Catch, Pass
from fishproj.errors import InputError

_MOST_COMPARED = 500_000


class MeasuredForm(FishForm):
    between = forms.ChoiceField(
        label="Compare between",
        choices={"section": "Sections", "survey": "Surveys", "gear": "Gears", "sex": "Sexes"},
        initial="section",
    )

    def prepare(self) -> None:
        super().prepare()
        if self.analysis.method != "length-comparison":
            del self.fields["between"]


def gather(ask: Ask) -> Inputs:
    method, fish = ask.analysis.method, measured(ask, read_specimens(ask, ask.catches()))
    if method == "length-comparison":
        between = ask.settings["between"]
        if sum(one.count for one in fish) > _MOST_COMPARED:
            raise InputError(
                f"This would compare over {_MOST_COMPARED:,} fish. Choose fewer surveys or species."
            )
        note_left_out(
            ask, "no-group", f"No {between} recorded", (one for one in fish if not _place(one)[between])
        )
        rows = [
            one.row(sample=name) for one in fish if (name := _place(one)[between]) for _ in range(one.count)
        ]
    elif method in ("weight-length", "condition"):
        rows = [one.row(weight_g=one.weight_g, **_place(one)) for one in weighed(ask, fish)]
    else:
        rows = [one.row(count=one.count, **_place(one)) for one in fish]
    return ask.inputs({"fish": as_columns(rows)}, by=BY_KIND)


def _place(fish: Specimen) -> dict[str, str]:
    gear = Pass.Gear(fish.gear).label if fish.gear else ""
    return {"survey": fish.visit.survey.name, "section": fish.section, "gear": gear, "sex": fish.sex}


def no_lengths(project: Project) -> str:
    return (
        "" if Catch.objects.filter(project=project, length_mm__gt=0).exists() else "No fish has a length yet."
    )


SOURCE = Source(
    title="Measured fish",
    feeds=dict.fromkeys(
        ["length-frequency", "weight-length", "condition", "size-structure", "length-comparison"], ("fish",)
    ),
    gather=gather,
    obstacle=no_lengths,
    form=MeasuredForm,
)
