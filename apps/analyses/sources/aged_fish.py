"""Fish and carcasses with their final ages."""

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.tables import as_columns
from apps.analyses.tables.ages import (
    AgedForm,
    aged_rows,
    fish_and_carcasses,
    key_tables,
    no_ages,
    usual_class_mm,
)
from apps.analyses.tables.specimens import BY_KIND


def gather(ask: Ask) -> Inputs:
    fish, part = fish_and_carcasses(ask), ask.settings["measure"]
    if ask.analysis.method == "age-length-key":
        rows, lengths = key_tables(ask, fish, part)
        tables = {"aged": as_columns(rows), "lengths": as_columns(lengths)}
        return ask.inputs(tables, by=(*BY_KIND, "survey"), options={"class-mm": usual_class_mm(lengths)})
    return ask.inputs({"fish": as_columns(aged_rows(ask, fish, part))}, by=BY_KIND)


SOURCE = Source(
    title="Aged fish and carcasses",
    feeds={"growth": ("fish",), "length-at-age": ("fish",), "age-length-key": ("aged", "lengths")},
    gather=gather,
    obstacle=no_ages,
    form=AgedForm,
)
