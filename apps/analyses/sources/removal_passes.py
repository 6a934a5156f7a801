"""Catch by pass at each visit, by species and size class."""

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._passes import RemovalForm, gathered, no_passes
from apps.analyses.tables import as_columns


def gather(ask: Ask) -> Inputs:
    rows = gathered(ask, "passes", "sections")
    by = ("survey", "species", "size_class")
    # `removal` knows sites by name alone, and two sections may use the same.
    by_section = ("section",) if ask.analysis.method == "removal" else ()
    return ask.inputs({name: as_columns(listed) for name, listed in rows.items()}, by=by + by_section)


SOURCE = Source(
    title="Removal passes",
    feeds={"removal": ("passes",), "section-removal": ("passes", "sections")},
    gather=gather,
    obstacle=no_passes,
    form=RemovalForm,
)
