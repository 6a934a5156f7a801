"""Blank sheets for crews who keep to paper."""

from dataclasses import dataclass, replace
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.access import SignedInRequest, fetch
from apps.accounts.models import Role
from apps.pages.units import Units, units_of
from apps.rivers.models import Species
from apps.surveys import protocol
from apps.surveys.models import Design, Survey

_RECORDS = {
    "Passes": protocol.PASS,
    "Effort": protocol.PASS,
    "Single fish": protocol.FISH,
    "Redds": protocol.REDD,
    "Carcasses": protocol.CARCASS,
}


@dataclass(frozen=True)
class Grid:
    title: str
    columns: list[str]
    rows: int
    key: str = ""


def datasheet(request: SignedInRequest, survey_id: UUID) -> HttpResponse:
    survey = fetch(Survey, request.user, survey_id, Role.TECHNICIAN)
    units = units_of(survey.project)
    length, warmth = units["m"].symbol, units["°C"].symbol
    blanks = ["Site", "Date", "Start time", "Crew", f"Length ({length})", f"Wetted widths ({length})"]
    blanks += [
        f"Water ({warmth})",
        "Conductivity (µS/cm)",
        f"Visibility ({length})",
        "Occasion",
        "Permit",
        "Total fish",
    ]

    def own(kind: str) -> list[str]:
        return [
            one.label for one in protocol.asked_for(survey.field_rules, survey.project_id, kind) if one.is_own
        ]

    grids = [
        replace(grid, columns=grid.columns + own(_RECORDS.get(grid.title, "")))
        for design in sorted(survey.designs)
        for grid in _grids(design, units)
    ]
    context = {
        "project": survey.project,
        "trail": [survey],
        "survey": survey,
        "blanks": blanks + own(protocol.VISIT),
        "species": Species.objects.filter(id__in=survey.species_sought),
        "grids": [(grid, range(grid.rows)) for grid in grids],
    }
    return render(request, "surveys/datasheet.html", context)


def _grids(design: str, units: Units) -> list[Grid]:
    mm, g, m = (units[metric].symbol for metric in ("mm", "g", "m"))
    passes = Grid("Passes", ["Pass", "Gear", "Start", "Seconds", "Volts", "Hz", "Block nets", "Done?"], 4)
    sets = Grid("Effort", ["Set", "Gear", "Set at", "Pulled at", "Hours", "Traps or rods", "Working?"], 4)
    counts = Grid(
        "Counted fish",
        ["Species", "Size class", "Pass 1", "Pass 2", "Pass 3", "Pass 4", "Died"],
        6,
        "Write 0 for a pass that caught nothing. Do not count measured fish again here.",
    )
    fish = Grid(
        "Single fish",
        [
            "Pass",
            "Species",
            f"Length ({mm})",
            f"Weight ({g})",
            "Tag or mark",
            "New, seen or lost",
            "Sample",
            "Fate",
        ],
        38,
        "Lengths are:  fork  /  total  /  standard.",
    )
    if design == Design.SNORKEL:
        columns = ["Dive", "Diver", "Lane", "Species", "Size class", "Count"]
        return [
            Grid(
                "Counts",
                columns,
                21,
                "Lanes of one dive share its number. Write 0 for a dive that saw nothing.",
            )
        ]
    if design == Design.REDD:
        columns = [
            "Flag",
            "New?",
            "Species",
            "Condition",
            "Position",
            f"Length ({m})",
            f"Width ({m})",
            "Fish on it",
        ]
        key = "Condition: 1 new, 2 still clear, 3 fading, 4 a trace, 5 gone. With no redds, write NONE."
        return [Grid("Redds", columns, 15, key), Grid("Live fish", ["Species", "Adults", "Jacks"], 3)]
    if design == Design.CARCASS:
        columns = [
            "Tag",
            "Action",
            "Species",
            "Sex",
            f"Length ({mm})",
            "Fresh?",
            "Eggs left (%)",
            "Adipose fin",
            "Sample",
        ]
        key = "Action: T tagged, R recovered, C chopped. Lengths are:  fork  /  mid-eye to hypural."
        return [
            Grid("Carcasses", columns, 15, key),
            Grid("Chopped untagged", ["Species", "Female", "Male", "Unknown"], 3),
        ]
    return [sets if design in (Design.TRAP, Design.CATCH_RATE) else passes, counts, fish]
