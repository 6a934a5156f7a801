"""The sex, eggs and adipose fin of carcasses, by section."""

from typing import Any

from django import forms

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.chains.spawners import labelled
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._spawning import BY, SpawningForm, every_survey
from apps.analyses.tables import as_columns
from apps.analyses.tables.carcasses import read_carcasses
from apps.spawning.models import Carcass


class MakeUpForm(SpawningForm):
    def prepare(self) -> None:
        if self.analysis.method == "hatchery-fraction":
            self.fields["mark_rate"] = forms.FloatField(
                label="Share of hatchery fish that were clipped", initial=1, min_value=0.001, max_value=1
            )
        super().prepare()


def gather(ask: Ask) -> Inputs:
    rows: list[dict[str, Any]] = []
    for walks in every_survey(ask):
        for one in read_carcasses(walks):
            own = one.make_up(ask.settings.get("mark_rate", 1))
            rows += labelled(own, survey=walks.survey.name, species=one.sought.name)
    return ask.inputs({"carcasses": as_columns(rows)}, by=BY)


def obstacle(project: Project) -> str:
    return "" if Carcass.objects.filter(project=project).exists() else "No carcass has been recorded yet."


SOURCE = Source(
    "Carcasses in each section",
    {"prespawn-mortality": ("carcasses",), "hatchery-fraction": ("carcasses",)},
    gather,
    obstacle,
    MakeUpForm,
)
