"""Sites fished once, and as their calibration, the sites fished several times."""

from apps.analyses.asking import Ask
from apps.analyses.contents import Inputs
from apps.analyses.sources import Source
from apps.analyses.sources._passes import RemovalForm, gathered_passes, no_repeated_passes, site_name
from apps.analyses.tables import as_columns
from apps.analyses.tables.calibrations import by_site, calibration_sites
from fishproj import estimators


def gather(ask: Ask) -> Inputs:
    sites = by_site(row | {"site": site_name(ask, row)} for row in gathered_passes(ask))
    once = [
        {name: row[name] for name in ("species", "size_class", "site", "catch")} | {"gear": row["pool"]}
        for row, *later in sites
        if not later
    ]
    calibrations = {}
    if repeated := [row for passes in sites if len(passes) > 1 for row in passes]:
        by = ("species", "size_class", "section", "stratum")
        calibrations = calibration_sites(
            repeated, estimators.load("removal").run({"passes": repeated}, by=by)
        )
        ask.note(
            "calibration", "The calibration is the Carle-Strub estimates of the sites with several passes."
        )
    return ask.inputs(
        {"sites": as_columns(once), "calibrations": calibrations}, by=("species", "size_class", "gear")
    )


SOURCE = Source(
    title="Single passes, and sites with several",
    feeds={"single-pass": ("sites", "calibrations")},
    gather=gather,
    obstacle=no_repeated_passes,
    form=RemovalForm,
)
