"""The tables of a stock synthesis, from redd counts, catches, ages and earlier runs."""

from collections import Counter
from datetime import date

import numpy as np

from apps.accounts.models import Project
from apps.ages.models import FinalAge
from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import Columns, as_columns
from apps.studies.early_life.tables.brood import Brood
from apps.studies.early_life.tables.fry import Fry
from apps.studies.spawning.tables.redds import no_redds
from fishproj.errors import InputError
from fishproj.estimators.core.capture_curve import PARAMETERS
from fishproj.estimators.core.wording import counted

_WEEKS = np.arange(1, 53)
# Stands for a week whose redds all died, as −ln 0 is no number.
_LEAST_SURVIVAL = 1e-6


def gather_stock_synthesis(selection: Selection) -> Inputs:
    brood, settings = Brood(selection), selection.settings
    if not (brood.redds and brood.nests):
        return selection.inputs({})
    incubations = _incubations(selection, brood)
    fry, start = Fry(brood), brood.season_start
    if not fry.hauls:
        return selection.inputs({})
    if (share_walked := brood.share_walked(fry.sections)) is None:
        raise InputError(
            "The redds were not counted in just the water whose fry were sampled. Say what share of its "
            "redds lie in the reaches walked."
        )
    counts = brood.redds.counts()
    if any(brood.walks.place(nest.visit) not in brood.redds.followed for nest in brood.nests):
        raise InputError(
            "The model takes counts of all visible redds, but in some reaches the old redds were not "
            "revisited. Leave those reaches out, and give the share of the redds in the others."
        )
    if share_walked < 1:
        message = (
            f"Redds and fry are given for the {share_walked:.0%} of the brood that the walked reaches hold."
        )
        selection.note("part-of-brood", message)
    tables = _catches(selection, fry, share_walked) | {
        "redds": as_columns(
            {"week": _week(date.fromisoformat(row["date"]), start), "redds": row["redds"]} for row in counts
        ),
        "ages": as_columns(
            {"age_weeks": 1 + days / 7, "length_mm": length}
            for days, length in fry.ages("days_from_emergence")
        ),
        "incubations": incubations,
        "fixed-parameters": selection.table_of(settings["fixed_parameters"])
        if settings["fixed_parameters"]
        else {},
        "sightings": as_columns(brood.redds.sightings()),
    }
    selection.note("season-start", f"Week 1 begins on {start.isoformat()}.")
    return selection.inputs(tables)


def _week(day: date, start: date) -> int:
    if day < start:
        raise InputError(
            f"There is a count on {day}, before the season's start of {start}. Start it earlier."
        )
    return (day - start).days // 7 + 1


def _incubations(selection: Selection, brood: Brood) -> Columns:
    """Also sets the brood's season to that of the earlier run."""
    if not (earlier := selection.settings["incubation"]):
        return {
            "week": _WEEKS.tolist(),
            "incubation_weeks": [selection.settings["incubation_weeks"]] * len(_WEEKS),
        }
    species = {earlier.inputs.get("species"), brood.species and str(brood.species.id)} - {None}
    if earlier.inputs["redd_survey"] != str(selection.settings["redd_survey"].id) or len(species) > 1:
        raise InputError(f'"{earlier}" is of other redds. Choose an analysis of this survey and species.')
    run = selection.run_of(earlier)
    figures = {(e.quantity, e.group.get("week")): e.value for e in run.outcome.result.estimates}
    weeks = sorted(int(week) for name, week in figures if name == "cohort_survival" and week)
    known = [(w, figures["incubation_days", str(w)], figures["cohort_survival", str(w)]) for w in weeks]
    if not known or any(None in row for row in known):
        raise InputError(f'"{earlier}" lacks the fate of some redds, so it cannot give the incubation.')
    step = next(step for step in run.steps if step.method == "incubation-mortality")
    brood.season_start = date.fromisoformat(step.options["season-start"])
    at, days, survival = np.array(known, float).T
    selection.note(
        "incubation-filled", "A week with no new redds takes its incubation from the weeks around it."
    )
    return {
        "week": _WEEKS.tolist(),
        "incubation_weeks": np.rint(np.interp(_WEEKS, at, days) / 7).astype(int).tolist(),
        "incubation_mortality": np.abs(
            np.log(np.interp(_WEEKS, at, survival).clip(_LEAST_SURVIVAL, 1))
        ).tolist(),
    }


def _catches(selection: Selection, fry: Fry, share_walked: float) -> dict[str, Columns]:
    """The catches, the efforts and the curves of the two habitats."""
    names = {selection.settings[name]: name for name in ("low", "high")}
    for name in sorted(names.keys() - set(fry.habitats)):
        raise InputError(f'The stratum "{name}" was not fished in these surveys.')
    for name in sorted(set(fry.habitats) - names.keys()):
        left = sum(haul.lengths.total() for haul in fry.hauls if haul.habitat == name)
        selection.note(
            "habitat-left-out",
            f"The model has two habitats. Left out here: {counted(left, 'fish', 'fish')}.",
            stratum=name,
        )
    fry.keep(set(names))
    for trip, number in fry.short_trips().items():
        raise InputError(
            f"On the trip of {trip}, {number:,} fish have no length, and too few like them were measured. "
            "Enter their lengths, weight or stage, or leave those sites out."
        )
    fry.count()
    lengths, curves = fry.shorelines(), fry.curves() or {}
    if lengths is None:
        raise InputError("Give both strata a length in the surveys' frames, and sites that may be expanded.")
    shorelines = {name: sum(sections.values()) for name, sections in lengths.items()}
    if len(fry.sections) > 1:
        message = (
            "The model joins the sections' strata of one name. That holds only if their fry are as dense, or "
            "each was fished in proportion to its length."
        )
        selection.note("sections-pooled", message)
    effort: dict[tuple[int, str], float] = {}
    catch: Counter[tuple[int, str, float]] = Counter()
    for haul in fry.hauls:
        key = _week(haul.trip, fry.brood.season_start), names[haul.habitat]
        effort[key] = effort.get(key, 0) + haul.metres / (shorelines[haul.habitat] * share_walked)
        catch.update({(*key, length): count for length, count in haul.lengths.items()})
    if max(effort.values()) > 1:
        raise InputError(
            "More shore was fished in one week than the frame holds for these redds. Check both."
        )
    return {
        "catches": as_columns(
            {"week": week, "habitat": name, "length_mm": length, "count": count}
            for (week, name, length), count in sorted(catch.items())
        ),
        "efforts": as_columns(
            {"week": week, "habitat": name, "fraction_sampled": share}
            for (week, name), share in sorted(effort.items())
        ),
        "habitats": as_columns(
            {"habitat": name} | {column: curves[stratum][column] for column in PARAMETERS}
            for stratum, name in names.items()
        ),
    }


def stock_synthesis_obstacle(project: Project) -> str:
    aged = FinalAge.objects.filter(project=project).exclude(days_from_emergence=None).exists()
    return no_redds(project) or ("" if aged else "No fry has a final age in days from emergence yet.")
