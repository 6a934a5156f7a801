"""Sites fished several times, with each pass's effort and the conditions that may bear on capture."""

from collections import defaultdict

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._passes import RemovalForm, gathered, no_repeated_passes, site_name
from apps.analyses.tables import Row, as_columns
from apps.analyses.tables.calibrations import by_site


def gather(ask: Ask) -> Inputs:
    made = gathered(ask, "passes", "measured", calibrated=True)
    lengths = defaultdict(list)
    for fish in made["measured"]:
        lengths[fish["species"], fish["size_class"], site_name(ask, fish)].append(fish)
    by_effort, rows = ask.analysis.method == "depletion", []
    for passes in by_site(row | {"site": site_name(ask, row)} for row in made["passes"]):
        first = passes[0]
        if len(passes) < 2:
            continue
        if by_effort and not all((row["seconds"] or 0) > 0 for row in passes):
            ask.note("no-effort", "Left out: a pass has no shocking time.", site=first["site"])
            continue
        mean_length = _mean_length(lengths[first["species"], first["size_class"], first["site"]])
        for row in passes:
            row["habitat"], row["gear"] = row.pop("stratum"), row.pop("pool")
            rows.append(
                row | ({"effort": row["seconds"] / 60} if by_effort else {"mean_length_mm": mean_length})
            )
    if by_effort and rows:
        ask.note("effort-unit", "Effort is in minutes of shocking.")
    return ask.inputs(
        {"passes" if by_effort else "experiments": as_columns(rows)}, by=("species", "size_class")
    )


def _mean_length(fish: list[Row]) -> float | None:
    return (
        sum(one["length_mm"] * one["count"] for one in fish) / sum(one["count"] for one in fish)
        if fish
        else None
    )


SOURCE = Source(
    title="Sites with several removal passes",
    feeds={"depletion": ("passes",), "capture-model": ("experiments",), "capture-density": ("experiments",)},
    gather=gather,
    obstacle=no_repeated_passes,
    form=RemovalForm,
)
