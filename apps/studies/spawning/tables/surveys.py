"""The tables of a spawning survey's own analyses: redds, live counts and carcasses."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any
from uuid import UUID

from apps.analyses.contents import Inputs
from apps.analyses.ledger import CARCASSES, FISH, REDDS
from apps.analyses.selection import Selection
from apps.analyses.tidy import Row, as_columns, labelled
from apps.studies.spawning.tables import reasons
from apps.studies.spawning.tables.carcasses import SpeciesCarcasses, read_carcasses, sexes_in, uses_lengths
from apps.studies.spawning.tables.live_counts import read_live_counts
from apps.studies.spawning.tables.redds import SpeciesRedds, read_redds
from apps.studies.spawning.tables.walks import Sought, Walks
from apps.surveys.models import Catch
from fishproj.errors import InputError
from fishproj.estimators.core.histories import MOST_OCCASIONS

_FEWEST_SEXED = 20


def figures_for(selection: Selection, sought: Sought) -> dict[str, float]:
    """What was given in a `BySpeciesForm` for this species, by name."""
    own: UUID | None = sought.species.id if sought.species else None
    given = ((key.partition(":"), value) for key, value in selection.settings.items() if value is not None)
    return {name: value for (name, _, species), value in given if species == str(own)}


def gather_redd_survey(selection: Selection) -> Inputs:
    selection.accounts_for(REDDS)
    sexes = sexes_in(selection, list(selection.settings["sex_ratio_from"]) or selection.surveys)
    sexes_are_provisional = selection.provisional
    walks = Walks(selection, selection.surveys[0])
    every = read_redds(walks)
    rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
    plans = {}
    for one in every:
        name, strata = one.sought.name, list(one.transects())
        life = figures_for(selection, one.sought).get("redd-life")
        rows["visits"] += labelled(one.new_redds(one.sought.visits), species=name)
        selection.ledger.count(one.nests)
        rows["reaches"] += labelled(one.new_redds(one.reaches), species=name)
        rows["sightings"] += labelled(one.sightings(), species=name)
        rows["counts"] += labelled(one.counts(), species=name)
        for lines in strata:
            selection.ledger.by_rule(lines.off_lines, reasons.FOUND_OFF_TRANSECT)
            listed = ({"date": None} | row for row in lines.rows)
            rows["transects"] += labelled(listed, species=name, section=lines.section, stratum=lines.stratum)
        plans[name] = {
            "season": one.season() | ({"survey-life-days": life} if life else {}),
            "strata": [
                {"section": lines.section, "stratum": lines.stratum, "area_m2": lines.area_m2}
                for lines in strata
            ],
            "per_redd": _fish_per_redd(selection, one, sexes[name]),
        }
    selection.ledger.in_tables(REDDS, sum(row["new_redds"] for row in rows.get("visits", ())))
    walks.note_partial_cover()
    sampling = walks.sampling([one.sought for one in every], (pk for one in every for pk in one.expanded))
    if sexes_are_provisional and any("females" in plan["per_redd"] for plan in plans.values()):
        sampling = replace(sampling, on_provisional_run=True)
    return selection.inputs(
        {name: as_columns(listed) for name, listed in rows.items()}, sampling, options=plans
    )


def _fish_per_redd(selection: Selection, one: SpeciesRedds, sexes: Counter[str]) -> dict[str, float]:
    """Options of `redd-expansion`: the figure given, or else a sex ratio that rests on enough carcasses."""
    figures, name = figures_for(selection, one.sought), one.sought.name
    figures.pop("redd-life", None)
    females, males = sexes[Catch.Sex.FEMALE], sexes[Catch.Sex.MALE]
    if "fish-per-redd" in figures or not one.sought.species or not females + males:
        return figures
    if females + males < _FEWEST_SEXED:
        message = (
            f"Fish per redd is taken from carcasses once {_FEWEST_SEXED} have been sexed. There are "
            f"{females + males}."
        )
        selection.note("few-sexed", message, species=name)
        return figures
    message = f"Fish per redd is from the sexes of carcasses: {females:,} female and {males:,} male."
    selection.note("sex-ratio", message, species=name)
    return figures | {"females": females, "males": males}


def gather_live_counts(selection: Selection) -> Inputs:
    selection.accounts_for(FISH)
    walks = Walks(selection, selection.surveys[0])
    species, rows, sums, figures = [], [], [], {}
    for sought, counts, seen in read_live_counts(walks):
        species.append(sought)
        figures[sought.name] = figures_for(selection, sought)
        sections = walks.by_section(sought.visits)
        waters = {name: {visit.id: counts[visit.id] for visit in visits} for name, visits in sections.items()}
        for section, own in ({"": counts} | waters).items():
            totals = walks.totals(own, "live counts", species=sought.name)
            days = ({"date": day.isoformat(), "count": count} for day, count in totals)
            rows += labelled(days, species=sought.name, section=section)
            sums.append({"species": sought.name, "section": section, "fish": sum(seen[pk] for pk in own)})
    walks.note_partial_cover()
    tables = {"counts": as_columns(rows), "seen": as_columns(sums)}
    return selection.inputs(tables, walks.sampling(species), options=figures)


def gather_carcass_survey(selection: Selection) -> Inputs:
    selection.accounts_for(CARCASSES)
    walks = Walks(selection, selection.surveys[0])
    every = read_carcasses(walks)
    histories: list[Row] = []
    make_up = []
    plans: dict[str, dict[str, Any]] = {}
    for one in every:
        name, figures = one.sought.name, figures_for(selection, one.sought)
        make_up += labelled(own := one.make_up(figures.get("mark-rate", 1)), species=name)
        if "mark-rate" not in figures and any(row["mark"] == "marked" for row in own):
            message = "Every hatchery fish was taken to be clipped. If only some were, give that share."
            selection.note("mark-rate-assumed", message, species=name)
        rivers = {river: _plan_fits(part, histories, river) for river, part in one.by_river().items()}
        plans[name] = {"rivers": rivers} if rivers else _plan_fits(one, histories)
    walks.note_partial_cover()
    tables = {"histories": as_columns(histories), "carcasses": as_columns(make_up)}
    return selection.inputs(tables, walks.sampling([one.sought for one in every]), options=plans)


def _plan_fits(one: SpeciesCarcasses, histories: list[Row], river: str = "") -> dict[str, Any]:
    """The plan for all the survey's water, or for one of its rivers. Each fit's rows join `histories`."""
    fits: dict[str, dict[str, Any]] = {}
    lengths = uses_lengths(one.walks.selection.analysis.options)
    for section in _fitted(one):
        made = one.histories(section or None, with_lengths=lengths, river=river)
        histories += labelled(made.rows, species=one.sought.name, river=river, section=section)
        fits |= {section: made.options} if made.rows else {}
    return {"handled": one.handled(), "fits": fits}


def _fitted(one: SpeciesCarcasses) -> list[str]:
    """The sections that get a fit of their own, after the empty name, which stands for them all."""
    if not one.any_tagged:
        return []
    if len(one.walks.round_dates) > MOST_OCCASIONS:
        raise InputError(
            f"The visits form over {MOST_OCCASIONS} rounds. Give them occasions, or split the survey."
        )
    return ["", *one.sections] if len(one.sections) > 1 else [""]
