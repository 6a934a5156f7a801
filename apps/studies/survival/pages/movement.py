"""The page of tagged fish's movement and growth."""

from datetime import date
from statistics import fmean
from typing import Any

from apps.analyses.contents import Sampling
from apps.analyses.models import Run
from apps.analyses.remarks import remarks
from apps.analyses.tidy import Row, as_rows
from apps.pages.figures import Figure, rounded
from apps.studies.survival.pages.river_arrows import along_the_river
from apps.studies.survival.tables.moves import ways
from fishproj.estimators.core.wording import counted

_FISH_LISTED = 10
_SPECIES_SAID = 3
_FACTS = {
    "median_distance_km": "Median distance (km)",
    "mean_movement_km": "Mean move upstream (km)",
    "mean_growth_mm": "Mean growth (mm)",
    "mean_growth_mm_per_day": "Growth (mm a day)",
}


def _species(run: Run) -> list[str]:
    """The most often recaptured first."""
    names = run.steps[0].tables["fish"]["species"]
    return sorted(set(names), key=lambda name: (-names.count(name), name))


def movement_sentence(run: Run) -> str:
    said = []
    for species in _species(run)[:_SPECIES_SAID]:
        counts = ways(run.steps[0].tables["fish"], species)
        moved = sum(fish for (origin, arrival), fish in counts.items() if origin != arrival)
        said.append(f"Of {counts.total():,} {species} caught again, {moved or 'none'} had changed section.")
        if (growth := run.outcome.result.get("mean_growth_mm", species=species).value) is not None:
            days = _days_of_growth(run, species)
            said.append(
                f"Mean growth was {rounded(growth, 2)} mm in {counted(round(fmean(days)), 'day')}, from "
                f"{counted(len(days), 'fish', 'fish')} measured twice."
            )
    return " ".join(said)


def _days_of_growth(run: Run, species: str) -> list[int]:
    def day(row: Row) -> date:
        return date.fromisoformat(row.get("measured_on") or row["date"])

    rows = [row for row in as_rows(run.steps[0].tables["fish"]) if row["species"] == species]
    pairs = zip(rows[::2], rows[1::2], strict=True)
    return [
        (day(last) - day(first)).days for first, last in pairs if first["length_mm"] and last["length_mm"]
    ]


def movement_context(run: Run) -> dict[str, Any]:
    table, result, parts = run.steps[0].tables["fish"], run.outcome.result, []
    for species in _species(run):
        rows, counts = [row for row in as_rows(table) if row["species"] == species], ways(table, species)
        sections = [
            (name, river)
            for _, name, river in sorted({(r["section_place"], r["section"], r["river"]) for r in rows})
        ]
        names = [name for name, _ in sections]
        fish = [_move(first, last) for first, last in zip(rows[::2], rows[1::2], strict=True)]
        parts.append(
            {
                "species": species,
                "drawing": along_the_river(sections, counts),
                "one_river": len({river for _, river in sections}) == 1,
                "facts": [
                    (label, Figure.of(result.get(name, species=species), may_be_wide=True))
                    for name, label in _FACTS.items()
                ],
                "sections": names,
                "counts": [(origin, [counts[origin, arrival] for arrival in names]) for origin in names],
                "farthest": sorted(fish, key=lambda one: -one["km"])[:_FISH_LISTED],
            }
        )
    # The length at which movement changes is among the folded figures, and is no reason for caution here.
    warnings = [w for w in result.warnings if w.code != "no-clear-break"]
    return {
        "warnings": remarks(warnings, Sampling(), name_species=len(parts) > 1),
        "parts": parts,
        "tables_folded": True,
    }


def _move(first: dict[str, Any], last: dict[str, Any]) -> dict[str, Any]:
    moved, grew = (
        None if None in (first[name], last[name]) else last[name] - first[name]
        for name in ("river_km", "length_mm")
    )
    return {
        "tag": first["tag"],
        "code": first["code"],
        "way": f"{first['section']} to {last['section']}",
        "km": abs(moved or 0),
        "moved": ""
        if moved is None
        else f"{rounded(abs(moved), 2)} km {'up' if moved > 0 else 'down' if moved else ''}",
        "grew": "" if grew is None else f"{grew:+.0f} mm",
        "after": counted((date.fromisoformat(last["date"]) - date.fromisoformat(first["date"])).days, "day"),
    }
