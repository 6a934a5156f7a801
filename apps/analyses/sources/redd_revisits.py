"""The redds visible on each visit, where crews went back to the old ones."""

from django.db.models import F

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.chains.spawners import labelled
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._spawning import BY, SpawningForm, every_survey, one_survey
from apps.analyses.tables import as_columns
from apps.analyses.tables.redds import read_redds
from apps.spawning.models import ReddSighting


def gather(ask: Ask) -> Inputs:
    for_timing, rows, season = ask.analysis.method == "spawn-timing", [], {}
    for walks in one_survey(ask, visits__redds__isnull=False) if for_timing else every_survey(ask):
        for one in read_redds(walks):
            own, season = one.counts() if for_timing else one.sightings(), one.season()
            rows += labelled(own, survey=walks.survey.name, species=one.sought.name)
    if for_timing and "survey-life-days" not in ask.analysis.options.get("spawn-timing", {}):
        ask.note(
            "life-assumed",
            "Redd life is the method's default. Give this river's own, as the total rests on it.",
        )
    return ask.inputs({"counts" if for_timing else "redds": as_columns(rows)}, by=BY, options=season)


def obstacle(project: Project) -> str:
    revisits = ReddSighting.objects.filter(project=project, visit__date__gt=F("redd__visit__date"))
    return "" if revisits.exists() else "No redd has been revisited yet."


SOURCE = Source(
    "Redds and their revisits",
    {"redd-life": ("redds",), "spawn-timing": ("counts",)},
    gather,
    obstacle,
    SpawningForm,
)
