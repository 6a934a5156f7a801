"""The histories of carcasses, with their sex and length."""

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.chains.spawners import labelled
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._spawning import BY, SpawningForm, one_survey
from apps.analyses.tables import as_columns
from apps.analyses.tables.carcasses import RESAMPLING, read_carcasses, uses_lengths
from apps.spawning.models import CarcassSighting
from fishproj.errors import InputError


def gather(ask: Ask) -> Inputs:
    rows, settled = [], []
    for walks in one_survey(ask, visits__carcass_sightings__action=CarcassSighting.Action.TAGGED):
        for one in (one for one in read_carcasses(walks) if one.bodies):
            made = one.histories(with_lengths=uses_lengths(ask.analysis.options))
            rows += labelled(made.rows, survey=walks.survey.name, species=one.sought.name)
            settled += [made.options] * one.any_tagged
    if any(options != settled[0] for options in settled):
        raise InputError("The species differ in the rounds that they can use. Choose one species.")
    options = RESAMPLING | (settled[0] if settled else {})
    return ask.inputs({"histories": as_columns(rows)}, by=BY, options=options)


def obstacle(project: Project) -> str:
    tagged = CarcassSighting.objects.filter(project=project, action=CarcassSighting.Action.TAGGED)
    return "" if tagged.exists() else "No carcass has been tagged yet."


SOURCE = Source(
    "Tagged and chopped carcasses", {"carcass-escapement": ("histories",)}, gather, obstacle, SpawningForm
)
