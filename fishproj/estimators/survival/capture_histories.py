"""`capture-histories`: on which occasions each tag was seen."""

from collections import Counter
from typing import Annotated

from fishproj.estimators.core import (
    About,
    Axis,
    Chart,
    Example,
    Findings,
    Layer,
    Quantity,
    Result,
    Table,
    method,
)
from fishproj.estimators.survival._events import EVENTS, OCCASIONS, HistoryBuilder, OccasionCalendar

ABOUT = About(
    question="On which occasions was each tag seen?",
    use_when="You have a list of taggings and recaptures, and want the histories that survival models need.",
    quantities=(
        Quantity("count", "Fish with this history", "fish"),
        Quantity("losses_on_capture", "Of them, dead on their last capture", "fish"),
        Quantity("marked", "Newly tagged", "fish"),
        Quantity("recaptures", "Tagged fish caught again", "fish"),
        Quantity("rows_unused", "Handlings not used"),
    ),
    assumptions=(
        "An occasion is a place and a window of dates. Windows may overlap at different places, as for traps "
        "that fish pass one after another.",
        "Each code belongs to one fish. Covariates are those at tagging.",
    ),
    formulas=(
        "A fish has a 1 for each occasion in which it has any row, and a 0 for the others.",
        "Occasions that are all numbered go in the order of their numbers, and others in the table's order.",
        "Readings before tagging, after death or of a tag never given are left out, each with a warning.",
    ),
    citations=("Brakensiek (2002)",),
    checked_against="An independent calculation on the early migrants listed by Brakensiek (2002).",
    example=Example(
        {
            "events": {
                "tag": ["A1", "A2", "A3", "A1", "A1", "A3"],
                "date": ["2024-10-02", "2024-10-02", "2024-10-03", "2025-03-04", "2025-04-20", "2025-05-01"],
                "site": ["reach", "reach", "reach", "reach", "trap", "trap"],
                "status": ["tagged", "tagged", "tagged", "recaptured", "recaptured", "died"],
            },
            "occasions": {
                "occasion": ["1", "2", "3"],
                "site": ["reach", "reach", "trap"],
                "start": ["2024-10-01", "2025-03-01", "2025-03-15"],
                "end": ["2024-10-10", "2025-03-08", "2025-06-15"],
            },
        }
    ),
)


@method(ABOUT)
def capture_histories(events: Annotated[Table, EVENTS], occasions: Annotated[Table, OCCASIONS]) -> Result:
    """Count the fish with each history. `history_table` gives the same fish one by one, for `cjs`."""
    found, calendar = Findings(), OccasionCalendar(occasions)
    tracing = HistoryBuilder(events, calendar, found)
    counts = Counter(fish.history for fish in tracing.fish)
    losses = Counter(fish.history for fish in tracing.fish if fish.lost)
    for history in sorted(counts, reverse=True):
        found.add("count", {"history": history}, counts[history])
        found.add("losses_on_capture", {"history": history}, losses[history])
    marked, again = [], []
    for at, name in enumerate(calendar.names):
        marked.append(sum(count for history, count in counts.items() if history.index("1") == at))
        again.append(sum(count for history, count in counts.items() if history[at] == "1") - marked[-1])
        found.add("marked", {"occasion": name}, marked[-1])
        found.add("recaptures", {"occasion": name}, again[-1])
    found.add("rows_unused", {}, tracing.rows_unused)
    layers = (
        Layer("stacked", "Newly tagged", calendar.names, marked),
        Layer("stacked", "Caught again", calendar.names, again),
    )
    found.draw(Chart("Tagged fish on each occasion", Axis("Occasion", "category"), Axis("Fish"), layers))
    return found.result()
