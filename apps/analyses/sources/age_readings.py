"""The readings of the samples whose blind reading has ended."""

from django.db.models import Q

from apps.accounts.models import Project
from apps.ages.agreement import reading_rows
from apps.ages.models import AgeReading, Sample
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.inputs import SpeciesForm
from apps.analyses.sources import Source
from apps.analyses.tables import as_columns
from apps.analyses.tables.ages import offer_carcass_species


class ReadingsForm(SpeciesForm):
    def prepare(self) -> None:
        super().prepare()
        offer_carcass_species(self, self.analysis.project_id)


def gather(ask: Ask) -> Inputs:
    samples = Sample.objects.filter(visit__in=ask.visits.order_by(), kind__in=Sample.AGEING_KINDS)
    if species := ask.settings["species"]:
        samples = samples.filter(Q(catch__species=species) | Q(carcass__species=species))
    if waiting := samples.filter(closure=None).count():
        ask.note("still-being-read", f"Samples that are still being read blind are left out: {waiting:,}.")
    return ask.inputs({"readings": as_columns(reading_rows(samples))}, by=("species", "structure", "measure"))


def no_readings(project: Project) -> str:
    readings = AgeReading.objects.filter(project=project, sample__closure__isnull=False)
    return "" if readings.exists() else "No sample has all its readings yet. Samples are read under Ages."


SOURCE = Source(
    title="The ageing bench",
    feeds={"age-agreement": ("readings",)},
    gather=gather,
    obstacle=no_readings,
    form=ReadingsForm,
)
