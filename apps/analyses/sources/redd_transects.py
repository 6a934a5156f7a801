"""The distances of redds from their transects."""

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.chains.spawners import labelled
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._spawning import BY, SpawningForm, every_survey
from apps.analyses.tables import as_columns
from apps.analyses.tables.redds import read_redds
from apps.spawning.models import Redd


def gather(ask: Ask) -> Inputs:
    rows, areas = [], set()
    for walks in every_survey(ask):
        for one in read_redds(walks):
            for lines in one.transects():
                place = {"section": lines.section, "stratum": lines.stratum or "No stratum"}
                listed = ({"date": "whole season"} | row for row in lines.rows)
                rows += labelled(listed, survey=walks.survey.name, species=one.sought.name, **place)
                areas.add(lines.area_m2)
    if len(areas) > 1:
        ask.note(
            "areas-differ",
            "The strata differ in area, so there are only densities. Choose one section for a total.",
        )
    options = {"area-m2": areas.pop()} if len(areas) == 1 else {}
    return ask.inputs({"redds": as_columns(rows)}, by=(*BY, "section", "stratum", "date"), options=options)


def obstacle(project: Project) -> str:
    measured = Redd.objects.filter(project=project, distance_m__isnull=False)
    return "" if measured.exists() else "No redd has a distance from a transect yet."


SOURCE = Source("Redds seen from transects", {"distance": ("redds",)}, gather, obstacle, SpawningForm)
