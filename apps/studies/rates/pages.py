"""A catch rate in a sentence."""

from apps.analyses.models import Run
from apps.imports.matching.places import USUAL_SECTION
from apps.pages.figures import Figure, percent
from apps.studies.shared.pages.sentences import fish_of_class
from apps.studies.shared.tables.columns import NO_GEAR
from apps.surveys.size_names import ALL_SIZES


def catch_rates_sentence(run: Run) -> str:
    """Of the species and gear with the largest catch."""
    result = run.outcome.result
    catches = (e for e in result.estimates if e.quantity == "catch")
    # Where one class or section has the whole catch, the class's name says more; the section's would mislead.
    most = max(catches, key=lambda e: (e.value, e.group["size_class"] != ALL_SIZES, -len(e.group)))
    if not most.value:
        return "Nothing was caught. That does not prove that there are no fish."
    rate, group = Figure.of(result.get("cpue", **most.group), may_be_wide=True), most.group
    fish = fish_of_class(group["species"], group["size_class"])
    kind = group.items()
    sections = [
        e.group["section"] for e in result.estimates if "section" in e.group and kind <= e.group.items()
    ]
    where = sections[0] if len(set(sections)) == 1 else f"{len(set(sections))} sections"
    where = "" if where == USUAL_SECTION else f" in {where}"
    gear = "" if group["gear"] == NO_GEAR else f" ({group['gear'].lower()})"
    interval = f", {percent(run.confidence)} interval {rate.interval}" if rate.interval else ""
    return (
        f"About {rate.text} {fish} per {group['per']}{gear} at the sites fished{where}{interval}. "
        "A catch rate is an index, not a number of fish."
    )
