"""Fry whose otoliths were read in days."""

from apps.accounts.models import Project
from apps.ages.models import FinalAge
from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.tables import as_columns
from apps.analyses.tables.ages import daily_rows
from apps.analyses.tables.specimens import BY_KIND


def gather(ask: Ask) -> Inputs:
    return ask.inputs({"fish": as_columns(daily_rows(ask))}, by=BY_KIND)


def no_daily_ages(project: Project) -> str:
    ages = FinalAge.objects.filter(project=project, excluded_because="", days__isnull=False)
    return "" if ages.exists() else "No fish has a final age in days yet. Otoliths are read under Ages."


SOURCE = Source(
    title="Fry aged in days", feeds={"daily-growth": ("fish",)}, gather=gather, obstacle=no_daily_ages
)
