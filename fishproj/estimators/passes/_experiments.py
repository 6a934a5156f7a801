"""Tables of depletion or marking experiments, read into one form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from scipy.special import gammaln

from fishproj.estimators.core import Column, Findings, Floats, Obstacle, Option, Table
from fishproj.estimators.core.reading import usable_rows
from fishproj.estimators.passes._catches import CATCH, PASS, read_catches
from fishproj.estimators.passes._frame import site_value
from fishproj.estimators.passes._site_estimates import only_row
from fishproj.estimators.passes._sites_alone import Design, depleted

DesignOption = Annotated[
    Design | None,
    Option("Removal passes, or a marking and a recapture pass. By default, as the columns show."),
]

_COLUMNS = {
    "removal": (PASS, CATCH),
    "mark-recapture": (
        Column("marked", "count", "Marked fish released alive after the first pass.", maximum=CATCH.maximum),
        Column("captured", "count", "Fish caught on the second pass, marked or not.", maximum=CATCH.maximum),
        Column("recaptured", "count", "Those of them that were marked.", maximum=CATCH.maximum),
    ),
}
EXPERIMENT_HELP = (
    "For removal, one row for each pass at each site. For mark-recapture, one row for each site."
)
EXPERIMENT_COLUMNS = (
    Column("site", "text", "The site's name."),
    *(replace(column, optional=True) for columns in _COLUMNS.values() for column in columns),
)


@dataclass(frozen=True)
class Experiment:
    """One site. `rows` has the table's row for each pass, and `recaptured` is None for removal."""

    site: str
    rows: Sequence[int]
    catches: Floats
    recaptured: float | None = None

    @property
    def group(self) -> dict[str, str]:
        return {"site": self.site}

    @property
    def caught(self) -> float:
        """Distinct fish."""
        return float(self.catches.sum() - (self.recaptured or 0))

    @property
    def removed(self) -> Floats:
        """For each pass, the fish that were out of the water before it."""
        return self.catches.cumsum() - self.catches if self.recaptured is None else np.zeros(2)

    @property
    def log_orderings(self) -> float:
        """Σ ln c! over the numbers of fish with each history."""
        again = self.recaptured or 0
        return float(gammaln(np.append(self.catches - again, again) + 1).sum())

    def value(self, table: Table, column: str) -> float | None:
        """The site's one figure in a column, such as its length."""
        own = table.take(self.rows)
        return site_value(own, column, own.numbers(column).tolist(), range(len(own)))

    def obstacle(self, *, alone: bool) -> Obstacle | None:
        """What keeps the site out of a fit. It is `alone` if it shares its capture probability with none."""
        if not self.caught:
            return Obstacle(
                "insufficient-data", "No fish were caught here, so the site was left out of the fit."
            )
        if not alone:
            return None
        left_out = "so the site cannot have a capture probability of its own, and was left out."
        if self.recaptured is not None:
            return (
                None
                if self.recaptured
                else Obstacle("no-recaptures", f"No marked fish was caught again, {left_out}")
            )
        if len(self.catches) < 2:
            return Obstacle("insufficient-data", f"There was only one pass, {left_out}")
        return (
            None
            if depleted(self.catches[None])[0]
            else Obstacle("no-depletion", f"The catch did not fall, {left_out}")
        )


def read_experiments(table: Table, design: Design | None, found: Findings) -> tuple[Table, list[Experiment]]:
    """The table's usable rows, and its sites."""
    design = design or ("mark-recapture" if "marked" in table and "catch" not in table else "removal")
    table = usable_rows(table, found, *_COLUMNS[design])
    sites = table.groups("site")
    if design == "removal":
        numbers = table.numbers("pass").tolist()
        return table, [
            Experiment(key[0], sorted(sites[key], key=numbers.__getitem__), np.array(catches))
            for key, catches in read_catches(table, sites).items()
        ]
    marked, captured, recaptured = map(table.numbers, ("marked", "captured", "recaptured"))
    table.refuse_where(recaptured > marked, "recaptured", "this is more than the fish that were marked.")
    table.refuse_where(recaptured > captured, "recaptured", "this is more than the fish that were captured.")
    rows = {site: only_row(table, indices) for (site,), indices in sites.items()}
    return table, [
        Experiment(site, [row, row], np.array([marked[row], captured[row]]), recaptured[row])
        for site, row in rows.items()
    ]
