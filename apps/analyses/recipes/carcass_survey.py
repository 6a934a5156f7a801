"""Spawners from tagged carcasses, with their sex ratio, prespawn mortality and hatchery fraction."""

from dataclasses import replace
from typing import Any

from apps.analyses.asking import Ask
from apps.analyses.chains.spawners import (
    BySpeciesForm,
    figures_for,
    is_spawning_survey,
    labelled,
    part,
    sites_as_sections,
)
from apps.analyses.contents import Columns, Inputs
from apps.analyses.dashboard import spawning
from apps.analyses.models import Analysis
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns
from apps.analyses.tables.carcasses import (
    RESAMPLES,
    RESAMPLING,
    SpeciesCarcasses,
    read_carcasses,
    uses_lengths,
)
from apps.analyses.tables.walks import Walks
from apps.surveys.models import Design
from fishproj.errors import InputError
from fishproj.estimators import Result
from fishproj.estimators.core import Findings
from fishproj.estimators.core.histories import MOST_OCCASIONS

METHOD = "carcass-escapement"
_CLOSED = ("schaefer", "pooled-petersen")


class CarcassForm(BySpeciesForm):
    FIGURES = {
        "mark-rate": ("share of hatchery fish that were clipped", "Left empty, all of them: 1.", 0.001, 1)
    }


def gather(ask: Ask) -> Inputs:
    walks = Walks(ask, ask.surveys[0])
    every = read_carcasses(walks)
    histories, make_up = [], []
    plans: dict[str, dict[str, Any]] = {}
    for one in every:
        name, figures = one.sought.name, figures_for(ask, one.sought)
        make_up += labelled(own := one.make_up(figures.get("mark-rate", 1)), species=name)
        if "mark-rate" not in figures and any(row["mark"] == "marked" for row in own):
            message = "Every hatchery fish was taken to be clipped. If only some were, give that share."
            ask.note("mark-rate-assumed", message, species=name)
        plans[name] = {"handled": one.handled(), "fits": {}}
        for section in _fitted(one):
            made = one.histories(section or None, with_lengths=uses_lengths(ask.analysis.options))
            histories += labelled(made.rows, species=name, section=section)
            plans[name]["fits"] |= {section: made.options} if made.rows else {}
    walks.note_partial_cover()
    tables = {"histories": as_columns(histories), "carcasses": as_columns(make_up)}
    return ask.inputs(tables, walks.subjects([one.sought for one in every]), options=plans)


def _fitted(one: SpeciesCarcasses) -> list[str]:
    """The sections that get a fit of their own, after the empty name, which stands for them all."""
    if not one.any_tagged:
        return []
    if len(one.walks.round_dates) > MOST_OCCASIONS:
        raise InputError(
            f"The visits form over {MOST_OCCASIONS} rounds. Give them occasions, or split the survey."
        )
    return ["", *one.sections] if len(one.sections) > 1 else [""]


def compute(inputs: Inputs, bench: Bench) -> Result:
    found = Findings()
    for species, plan in inputs.options.items():
        for section, handled in ({"": sum(plan["handled"].values())} | plan["handled"]).items():
            group = {"species": species} | ({"section": section} if section else {})
            if section in plan["fits"]:
                table = part(inputs.tables["histories"], species=species, section=section)
                found.include(_escapement(bench, table, list(group), plan["fits"][section]))
            elif plan["fits"] and handled:
                # The only section has the figures of the whole.
                whole = [e for e in found.estimates if e.group == {"species": species}]
                found.estimates += [replace(estimate, group=group) for estimate in whole]
            else:
                found.add("escapement", group, None)
                found.add("carcasses_handled", group, handled)
                if not handled:
                    found.warn(
                        "insufficient-data",
                        group,
                        "No carcass was found, which does not show that none died.",
                    )
                elif not section:
                    message = "No carcass was tagged and put back, so the share that was missed is unknown."
                    found.warn("no-recaptures", group, message)
    if inputs.tables["carcasses"]:
        for method in ("prespawn-mortality", "hatchery-fraction"):
            found.include(
                sites_as_sections(bench.run(method, {"carcasses": inputs.tables["carcasses"]}, ["species"]))
            )
    return found.result(METHOD)


def _escapement(bench: Bench, table: Columns, by: list[str], options: dict[str, Any]) -> Result:
    """The open model. For the whole survey, with its charts, its rounds and the closed estimates too."""
    settings = {"estimator": bench.analysis.method, **RESAMPLING, **options}
    tables = {"histories": {name: cells for name, cells in table.items() if name != "section" or name in by}}
    result = bench.run(METHOD, tables, by, **settings)
    if "section" in by:
        estimates = tuple(estimate for estimate in result.estimates if len(estimate.group) == len(by))
        return Result(
            estimates, tuple(warning for warning in result.warnings if len(warning.group) == len(by))
        )
    found = Findings()
    found.include(result)
    for estimator in _CLOSED:
        closed = bench.run(METHOD, tables, by, estimator=estimator)
        estimates = tuple(estimate for estimate in closed.estimates if estimate.quantity == "escapement")
        warnings = tuple(warning for warning in closed.warnings if warning.code == spawning.CLOSED_MODEL)
        found.include(Result(estimates, warnings), {"estimator": estimator})
    return found.result()


def is_slow(analysis: Analysis) -> bool:
    """The usual model takes about a second for each section. One with formulas or more resamples waits."""
    given = analysis.options.get(METHOD, {})
    return bool(given.keys() & {"survival", "recapture"}) or int(given.get("bootstrap", 0)) > RESAMPLES


def _route(label: str, caveat: str = "") -> Route:
    shared = (
        "It assumes that tags stay on, and that tagged carcasses last and are found as the others are. Each "
        "section is fitted alone, and the total from all carcasses together, so the sections need not add up "
        f"to it. Unless changed, the interval is from {RESAMPLES} resamples of all the spawners. The shares "
        "of sex and origin are of the carcasses found."
    )
    steps = (METHOD, "prespawn-mortality", "hatchery-fraction")
    settled = (f"{METHOD}:estimator", f"{METHOD}:durations")
    usual = {f"{METHOD}:{name}": value for name, value in RESAMPLING.items()}
    return Route(label, steps, f"{caveat} {shared}".strip(), settled, usual)


RECIPE = Recipe(
    title="Spawners from carcasses",
    about="The formulas may use time, sex and length_mm. An analysis with formulas waits "
    "until it is started.",
    automatic_for=is_spawning_survey,
    hidden_while_empty=lambda survey: Design.CARCASS not in survey.designs,
    methods={
        "cjs": _route(
            "Cormack-Jolly-Seber: the rounds share what they show about carcasses lasting and being found"
        ),
        "jolly-seber": _route(
            "Jolly-Seber: each round by itself", "One sparse round can leave it with no estimate."
        ),
    },
    form=CarcassForm,
    gather=gather,
    compute=compute,
    slow=is_slow,
    sentence=spawning.carcass_sentence,
    template="spawning/result.html",
    context=spawning.carcass_context,
    printed_tables=lambda run: spawning.in_print(spawning.carcass_context(run)),
)
