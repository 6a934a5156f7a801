"""Return rates and smolts per spawner in a sentence, and the table of cohorts."""

from typing import Any

from apps.analyses.models import Run
from apps.pages.figures import Figure, percent
from apps.studies.returns.tables.cohorts import complete_rates
from fishproj.estimators.core.wording import counted


def adult_returns_sentence(run: Run) -> str:
    rates = sorted(complete_rates(run), key=lambda estimate: estimate.value or 0)
    if not rates:
        return "No cohort has all its ages counted yet. What has come back so far is below."
    least, most = (
        f"{Figure.of(e, may_be_wide=True).text}% ({e.group['migration_year']})" for e in (rates[0], rates[-1])
    )
    share = f"from {least} to {most}" if len(rates) > 1 else least
    return f"In {counted(len(rates), 'complete cohort')}, {share} of the smolts came back as adults."


def adult_returns_context(run: Run) -> dict[str, Any]:
    """The cohort triangle: a row for each migration year, and a column for each ocean age."""
    cells = {
        (e.group["migration_year"], e.group.get("ocean_age", e.quantity)): e
        for e in run.outcome.result.estimates
        if "migration_year" in e.group
    }
    ages = sorted({key for _, key in cells if key.isdigit()}, key=int)
    complete = {estimate.group["migration_year"] for estimate in complete_rates(run)}

    def fish(year: str, key: str) -> str:
        return f"{cells[year, key].value:,.0f}" if (year, key) in cells else ""

    cohorts = [
        (
            year,
            [fish(year, key) for key in ("smolts", *ages)],
            Figure.of(cells[year, "sar_percent"], may_be_wide=True),
            year in complete,
        )
        for year in dict.fromkeys(year for year, _ in cells)
    ]
    return {"ages": ages, "cohorts": cohorts, "tables_folded": bool(cohorts)}


def spawners_to_smolts_sentence(run: Run) -> str:
    young, room = (
        Figure.of(run.outcome.result.get(name), may_be_wide=True) for name in ("productivity", "capacity")
    )
    if not young:
        return "These years give no curve. The warnings say why."
    by_redds = any(note.code == "redds-as-stock" for note in run.outcome.notes)
    spawner = "redd counted" if by_redds else "female"
    start = (
        f"When spawners are few, each {spawner} gives about {young.text} smolts ({percent(run.confidence)} "
        f"interval {young.interval})."
    )
    return f"{start} " + (
        f"The river can produce about {room.text} ({room.interval})." if room else "No ceiling is in sight."
    )
