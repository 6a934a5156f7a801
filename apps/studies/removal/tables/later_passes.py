"""The first three passes of every site that had them, for the test of constant capture."""

from apps.analyses.account import Reason
from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns
from apps.studies.removal.tables.columns import by_site
from apps.studies.removal.tables.passes import Use
from apps.studies.removal.tables.workbench import gathered, site_name
from apps.studies.shared.tables.visits import needs_passes
from apps.surveys.models import Design

no_three_passes = needs_passes(
    "No site of a removal survey has three passes yet.", Design.REMOVAL, at_least=3
)

_FEW_PASSES = Reason("under-three-passes", "are of a site with under three passes, which cannot show a fall")


def gather_later_passes(selection: Selection) -> Inputs:
    use = Use(most_passes=3, against=lambda _, passes: _FEW_PASSES if len(passes) < 3 else None)
    passes = [
        {name: row[name] for name in ("species", "pass", "catch")}
        | {"site": ", ".join(row[name] for name in ("site", "stratum", "species", "size_class"))}
        for own in by_site(
            row | {"site": site_name(selection, row)} for row in gathered(selection, use)["passes"]
        )
        if any(row["catch"] for row in own)
        for row in own
    ]
    return selection.inputs({"passes": as_columns(passes)})
