"""Each site's first pass, by the length of its fish. The capture curves are the user's to give."""

from collections import defaultdict
from typing import Any

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._passes import RemovalForm, gathered, no_passes
from apps.analyses.tables import as_columns
from apps.analyses.tables.calibrations import EVERY_LENGTH, Lengths


def gather(ask: Ask) -> Inputs:
    made, rows = gathered(ask, "passes", "measured", calibrated=True), list[dict[str, Any]]()
    measured = defaultdict(list)
    for row in made["measured"]:
        measured[row["survey"]].append(row)
    lengths = {survey.name: Lengths(measured[survey.name]) for survey in ask.surveys}
    for site in (row for row in made["passes"] if row["pass"] == 1):
        place = {name: site[name] for name in ("species", "survey", "section", "site", "length_m")}
        fish = lengths[site["survey"]].of_catch(ask, site) if site["catch"] else {}
        # Fish with no length to go by stay in the table, and the method says that it leaves them out.
        for length, count in fish.items() or [(None, site["catch"])]:
            rows.append(place | {"habitat": site["stratum"], "length_mm": length, "count": count})
    return ask.inputs({"catches": as_columns(rows)}, by=("species", "section"), options=EVERY_LENGTH)


SOURCE = Source(
    title="First passes, by length of fish",
    feeds={"catch-expansion": ("catches",)},
    gather=gather,
    obstacle=no_passes,
    form=RemovalForm,
)
