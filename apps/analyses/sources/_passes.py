"""What the sources of removal passes share."""

from typing import Any

from apps.analyses.asking import Ask
from apps.analyses.inputs import SpeciesForm
from apps.analyses.sources._surveys import needs_passes
from apps.analyses.tables import as_rows
from apps.analyses.tables.removal import removal_tables
from apps.surveys.models import Design


class RemovalForm(SpeciesForm):
    DESIGNS = (Design.REMOVAL,)


def gathered(ask: Ask, *names: str, calibrated: bool = False) -> dict[str, list[dict[str, Any]]]:
    """These tables of the chosen surveys and species, each row with its survey's name."""
    species = ask.settings["species"]
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in names}
    for survey in ask.surveys:
        made = removal_tables(survey, ask.visits.filter(survey=survey), calibrated=calibrated)
        ask.notes += [
            note for note in made.notes if not species or note.group.get("species") in (None, species.name)
        ]
        for name, listed in rows.items():
            own = as_rows(made.tables.get(name, {}))
            listed += [
                {"survey": survey.name, **row} for row in own if not species or row["species"] == species.name
            ]
    return rows


def gathered_passes(ask: Ask) -> list[dict[str, Any]]:
    """The passes alone, with their gear as their pool and with their shocking time."""
    return gathered(ask, "passes", calibrated=True)["passes"]


def site_name(ask: Ask, row: dict[str, Any]) -> str:
    """A name that no site of another section or survey has."""
    return f"{row['section']}: {row['site']}" + (f", {row['survey']}" if len(ask.surveys) > 1 else "")


no_passes = needs_passes("No removal survey has passes yet.", Design.REMOVAL)
no_repeated_passes = needs_passes(
    "No site of a removal survey has two passes yet.", Design.REMOVAL, at_least=2
)
