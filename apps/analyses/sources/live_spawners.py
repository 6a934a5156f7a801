"""The live spawners of each round of a redd or carcass survey."""

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.chains.spawners import labelled
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._spawning import BY, SpawningForm, every_survey
from apps.analyses.tables import as_columns
from apps.analyses.tables.live_counts import read_live_counts
from apps.analyses.tables.walks import DESIGNS
from apps.surveys.models import Catch, Pass, Survey


def gather(ask: Ask) -> Inputs:
    rows = []
    for walks in every_survey(ask):
        for sought, counts in read_live_counts(walks):
            labels = {"survey": walks.survey.name, "species": sought.name}
            totals = walks.totals(counts, "live counts", **labels)
            rows += labelled(({"date": day.isoformat(), "count": count} for day, count in totals), **labels)
    return ask.inputs({"counts": as_columns(rows)}, by=BY)


def obstacle(project: Project) -> str:
    seen = Catch.objects.filter(
        project=project,
        fate=Catch.Fate.SEEN,
        fishing_pass__gear=Pass.Gear.VISUAL,
        fishing_pass__visit__survey__in=Survey.of_design(*DESIGNS),
    )
    return "" if seen.exists() else "No redd or carcass survey has counted live fish yet."


SOURCE = Source("Counts of live spawners", {"area-under-curve": ("counts",)}, gather, obstacle, SpawningForm)
