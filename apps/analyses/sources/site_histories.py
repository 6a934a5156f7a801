"""Each site's capture histories, from tags or from a clip for each occasion."""

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._marking import MarkingForm, marked_stocks, no_marks, note_surplus, usable_sites
from apps.analyses.tables import Row, as_columns
from apps.analyses.tables.marking.histories import ONE_MARK_ESTIMATORS, histories_of


def gather(ask: Ask) -> Inputs:
    is_open, options = ask.analysis.method == "jolly-seber", {}
    chosen = ask.analysis.options.get("closed-capture", {}).get("estimator", ONE_MARK_ESTIMATORS[0])
    rows: list[Row] = []
    for group, study, stock in marked_stocks(ask):
        for site in usable_sites(study, stock):
            # Over an open study fish grow out of their class, so all sizes go together.
            by_class = (
                {"all sizes": site.sightings.counted}
                if is_open
                else {name: site.sightings.of(name) for name in stock.size_classes}
            )
            for size_class, sightings in by_class.items():
                row = group | {"size_class": size_class} | site.reach.place
                found = histories_of(sightings, site.sightings.occasions)
                if found.surplus:
                    note_surplus(site, row)
                    continue
                if not found.exact and (is_open or chosen not in ONE_MARK_ESTIMATORS):
                    note = (
                        "Left out: its marks do not tell when each fish was caught, which this method needs."
                    )
                    site.reach.note("one-mark", note, species=stock.species.name)
                    continue
                if not found.exact:
                    note = (
                        "Its marks do not tell when each fish was caught, so Chao's estimators are not used."
                    )
                    site.reach.note("one-mark", note, species=stock.species.name)
                    options = {"estimator": chosen}
                counted = found.with_losses() if is_open else list(found.closed().items())
                if not sightings:
                    counted = [(found.text((site.sightings.occasions[0],)), 0)]
                size = {
                    "length_m": site.reach.sized.visit.fished_length_m,
                    "area_m2": site.reach.sized.visit.fished_area_m2,
                }
                rows += [row | size | {"history": history, "count": count} for history, count in counted]
    by = ("survey", "species", *(("section", "site") if is_open else ("size_class", "section", "stratum")))
    return ask.inputs({"histories": as_columns(rows)}, by=by, options=options)


SOURCE = Source(
    title="Capture histories at the sites of a mark-recapture survey",
    feeds={"closed-capture": ("histories",), "jolly-seber": ("histories",)},
    gather=gather,
    obstacle=no_marks,
    form=MarkingForm,
)
