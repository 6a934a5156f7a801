"""`section-total`: the fish in a river section, from estimates at its sites."""

from typing import Annotated

import numpy as np

from fishproj.estimators.core import About, Confidence, Example, Findings, Result, Rows, Table, method
from fishproj.estimators.passes._frame import FRAME, SITE_COLUMNS, all_sites, read_strata
from fishproj.estimators.passes._roll_up import (
    RANDOM_SITES,
    TOTAL_FORMULAS,
    TOTAL_QUANTITIES,
    IntervalOption,
    RollUp,
)
from fishproj.estimators.passes._site_estimates import ESTIMATE_COLUMNS, EstimateReader, FailedSites, only_row

ABOUT = About(
    question="How many fish are in a section, from estimates at its sites?",
    use_when="Each site already has an estimate and a standard error, by any method.",
    quantities=TOTAL_QUANTITIES,
    assumptions=(
        RANDOM_SITES,
        "The sites' estimates are unbiased. Removal estimates from small catches run low, and that adds up.",
        "The total is of the water listed for the section: bank sites say nothing of mid-channel.",
    ),
    formulas=TOTAL_FORMULAS,
    citations=("Bohlin et al. (1989)", "Mitro (1999)"),
    checked_against="The Henrys Fork totals printed by Mitro (1999), and an independent calculation.",
    example=Example(
        {
            "sites": {
                "section": ["Upper"] * 5,
                "site": ["U1", "U2", "U3", "U4", "U5"],
                "length_m": [100, 80, 120, 100, 90],
                "abundance": [52, 31, 75, 40, 58],
                "se": [3.2, 4.1, 6.0, 2.5, 5.3],
            },
            "sections": {"section": ["Upper"], "length_m": [4000]},
        }
    ),
)

SITES = Rows("One row for each site.", *SITE_COLUMNS, *ESTIMATE_COLUMNS)


@method(ABOUT)
def section_total(
    sites: Annotated[Table, SITES],
    sections: Annotated[Table | None, FRAME] = None,
    *,
    interval: IntervalOption = "log-t",
    failed_sites: FailedSites = "drop",
    confidence: Confidence = 0.95,
) -> Result:
    """Scale site estimates up to strata, sections and the whole."""
    lacking = ~np.isnan(sites.numbers("abundance")) & np.isnan(sites.numbers("se"))
    sites.refuse_where(lacking, "se", "an estimate needs its standard error.")
    strata = read_strata(sites, sections)
    reader = EstimateReader(interval, confidence, drop=failed_sites == "drop")
    by_row = reader.read(sites, sites.text("calibration"))
    found, figures = Findings(), {}
    for site in all_sites(strata):
        figures[site.key] = by_row[only_row(sites, site.rows)]
        if np.isnan(figures[site.key].value):
            reader.warn_of_missing(found, site.group)
    # Normal bounds are there to match old reports, which did not raise them to the catch.
    roll_up = RollUp(found, strata, interval, confidence, site_bounds=False, clip=interval != "normal")
    roll_up.report_abundance(figures)
    return found.result()
