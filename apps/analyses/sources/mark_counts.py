"""Fish marked, examined and recaptured at each site."""

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._marking import MarkingForm, marked_stocks, no_marks, note_surplus, usable_sites
from apps.analyses.tables import Row, as_columns
from apps.analyses.tables.marking.counts import two_sample_counts


def gather(ask: Ask) -> Inputs:
    rows: list[Row] = []
    for group, study, stock in marked_stocks(ask):
        names = [reach.name for reach in study.reaches]
        for site in usable_sites(study, stock, 2):
            reach = site.reach
            name = reach.name if names.count(reach.name) == 1 else f"{reach.name} in {reach.section}"
            # Each site is one of Petersen's strata.
            place = {"section": reach.section, "habitat": reach.stratum.name, "site": name, "stratum": name}
            for size_class in stock.size_classes:
                row = (
                    group
                    | {"size_class": size_class}
                    | place
                    | {"length_m": reach.sized.visit.fished_length_m}
                )
                counts = two_sample_counts(site.sightings.of(size_class), *site.sightings.occasions)
                if counts["recaptured"] > counts["marked"]:
                    note_surplus(site, row)
                else:
                    rows.append(row | counts)
    if rows and ask.analysis.method == "petersen":
        ask.note("sites-fished", "The total is of the sites fished. The survey's own page scales them up.")
    tables = dict.fromkeys(("strata", "experiments"), as_columns(rows))
    return ask.inputs(tables, by=("survey", "species", "size_class"), options={"design": "mark-recapture"})


SOURCE = Source(
    title="Marking and recapture runs",
    feeds={"petersen": ("strata",), "capture-model": ("experiments",)},
    gather=gather,
    obstacle=no_marks,
    form=MarkingForm,
)
