"""What was in the redds that were dug open."""

from typing import Any

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.chains.spawners import labelled
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._spawning import BY, SpawningForm, every_survey
from apps.analyses.tables import as_columns
from apps.analyses.tables.redds import read_redds
from apps.spawning.models import ReddSighting

Eggs = ReddSighting.Eggs


def gather(ask: Ask) -> Inputs:
    rows: list[dict[str, Any]] = []
    for walks in every_survey(ask):
        opened = ReddSighting.objects.filter(visit__in=walks.query).exclude(eggs="").order_by("visit__date")
        # Each redd counts once, by the last time that eggs were found: a later empty nest may have hatched.
        held = dict(sorted(opened.values_list("redd", "eggs"), key=lambda one: one[1] != Eggs.NONE))
        for one in read_redds(walks):
            if not (found := [held[nest.record.id] for nest in one.nests if nest.record.id in held]):
                continue
            with_eggs = len(found) - found.count(Eggs.NONE)
            shares = [
                {"category": "Eggs found, of redds opened", "count": with_eggs, "total": len(found)},
                {
                    "category": "All dead, of redds with eggs",
                    "count": found.count(Eggs.DEAD),
                    "total": with_eggs,
                },
            ]
            rows += labelled(shares, survey=walks.survey.name, species=one.sought.name)
    return ask.inputs({"counts": as_columns(rows)}, by=BY)


def obstacle(project: Project) -> str:
    opened = ReddSighting.objects.filter(project=project).exclude(eggs="")
    return "" if opened.exists() else "No redd has been dug open yet."


SOURCE = Source("Redds that were dug open", {"proportion": ("counts",)}, gather, obstacle, SpawningForm)
