"""What the tables of spawning and their calculations agree on."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date, timedelta

from apps.analyses.tidy import Row

RESAMPLES = 500
RESAMPLING = {"bootstrap": RESAMPLES, "interval": "spawners"}


def week_of(day: date) -> str:
    """Redds are counted by calendar week, each named by its Monday."""
    return (day - timedelta(days=day.weekday())).isoformat()


def by_week(visits: Iterable[Row]) -> dict[str, Counter[str]]:
    """The new redds of each section, and under "" of them all. A week with no visit has no entry."""
    weekly: dict[str, Counter[str]] = defaultdict(Counter)
    for row in visits:
        for section in ("", row["section"]):
            weekly[section][week_of(date.fromisoformat(row["date"]))] += row["new_redds"]
    return weekly
