"""Spawners from counts of live fish, for any redd or carcass survey that made them."""

from dataclasses import replace
from typing import Any

from apps.analyses.asking import Ask
from apps.analyses.chains.spawners import BySpeciesForm, figures_for, is_spawning_survey, labelled
from apps.analyses.contents import Columns, Inputs
from apps.analyses.dashboard import spawning
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns, as_rows
from apps.analyses.tables.live_counts import read_live_counts
from apps.analyses.tables.walks import Walks
from fishproj.estimators import Result
from fishproj.estimators.core import Axis, Chart, Findings, Group, Layer

METHOD = "area-under-curve"


class LiveCountsForm(BySpeciesForm):
    FIGURES = {
        "residence-days": (
            "residence time (days)",
            "The mean time that a fish is alive in the water surveyed.",
            0.01,
            365,
        ),
        "residence-days-se": ("its standard error", "Without it there may be no interval.", 0, 365),
    }


def gather(ask: Ask) -> Inputs:
    walks = Walks(ask, ask.surveys[0])
    species, rows, figures = [], [], {}
    for sought, counts in read_live_counts(walks):
        species.append(sought)
        figures[sought.name] = figures_for(ask, sought)
        sections = walks.by_section(sought.visits)
        waters = {name: {visit.id: counts[visit.id] for visit in visits} for name, visits in sections.items()}
        for section, own in ({"": counts} | waters).items():
            totals = walks.totals(own, "live counts", species=sought.name)
            days = ({"date": day.isoformat(), "count": count} for day, count in totals)
            rows += labelled(days, species=sought.name, section=section)
    walks.note_partial_cover()
    return ask.inputs({"counts": as_columns(rows)}, walks.subjects(species), options=figures)


def compute(inputs: Inputs, bench: Bench) -> Result:
    found = Findings()
    for species, figures in inputs.options.items():
        rows = [row for row in as_rows(inputs.tables["counts"]) if row["species"] == species]
        whole = as_columns(
            {key: row[key] for key in ("species", "date", "count")} for row in rows if not row["section"]
        )
        sections = [row for row in rows if row["section"]]
        if "residence-days" in figures:
            found.include(bench.run(METHOD, {"counts": whole}, ["species"], **figures))
            by_section = bench.run(
                METHOD, {"counts": as_columns(sections)}, ["species", "section"], **figures
            )
            found.include(replace(by_section, charts=()))
        else:
            _without_residence_time(found, {"species": species}, whole, sections)
        if len(names := dict.fromkeys(row["section"] for row in sections)) > 1:
            own = ((name, as_columns(row for row in sections if row["section"] == name)) for name in names)
            lines = (Layer("line", name, counts["date"], counts["count"]) for name, counts in own)
            found.draw(_chart("Live fish in each section", {"species": species}, *lines))
    return found.result(METHOD)


def _without_residence_time(
    found: Findings, group: Group, whole: Columns, sections: list[dict[str, Any]]
) -> None:
    peaks: list[tuple[Group, int]] = [(group, max(whole["count"]))]
    for name in dict.fromkeys(row["section"] for row in sections):
        peaks.append(
            ({**group, "section": name}, max(row["count"] for row in sections if row["section"] == name))
        )
    for place, peak in peaks:
        found.add("escapement", place, None)
        found.add("peak_count", place, peak)
    message = "Live counts become spawners only with a residence time. A biologist can give one."
    found.warn("no-calibration", group, message)
    found.draw(
        _chart("Live fish through the run", group, Layer("points", "Counted", whole["date"], whole["count"]))
    )


def _chart(title: str, group: Group, *layers: Layer) -> Chart:
    return Chart(title, Axis("Date", "date"), Axis("Fish", from_zero=True), layers, group)


RECIPE = Recipe(
    title="Spawners from live counts",
    about="A count is of a whole round of visits. It takes a residence time to turn "
    "the counts into spawners.",
    automatic_for=is_spawning_survey,
    hidden_while_empty=lambda _: True,
    methods={
        METHOD: Route(
            "The area under the counts, divided by the days for which a fish is seen",
            (METHOD,),
            "The total is only as good as the residence time and the observer efficiency, which by default "
            "is 1: every fish present is seen.",
            settled=tuple(f"{METHOD}:{name}" for name in LiveCountsForm.FIGURES),
        )
    },
    form=LiveCountsForm,
    gather=gather,
    compute=compute,
    sentence=spawning.live_sentence,
    template="spawning/result.html",
    context=spawning.live_context,
    printed_tables=lambda run: spawning.in_print(spawning.live_context(run)),
)
