"""The new redds of each visit to a reach."""

from apps.analyses.asking import Ask
from apps.analyses.chains.spawners import labelled
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._spawning import BY, SpawningForm, every_survey
from apps.analyses.tables import as_columns
from apps.analyses.tables.brood import no_redds
from apps.analyses.tables.redds import read_redds


def gather(ask: Ask) -> Inputs:
    rows = []
    for walks in every_survey(ask):
        for one in read_redds(walks):
            labels = {"survey": walks.survey.name, "species": one.sought.name}
            rows += labelled(one.new_redds(one.reaches), **labels)
            if len(one.reaches) < len(one.sought.visits):
                ask.note(
                    "transects-left-out", "Transects are left out, as they only sample their water.", **labels
                )
    return ask.inputs({"redds": as_columns(rows)}, by=BY)


SOURCE = Source("New redds in each reach", {"redd-expansion": ("redds",)}, gather, no_redds, SpawningForm)
