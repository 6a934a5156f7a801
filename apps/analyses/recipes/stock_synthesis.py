"""The stock synthesis of one brood, on tables made from its redd counts, catches, ages and earlier runs."""

import math
from collections import Counter
from datetime import date
from typing import Any

import numpy as np
from django import forms

from apps.accounts.models import Project
from apps.ages.models import FinalAge
from apps.analyses.asking import Ask
from apps.analyses.contents import Columns, Inputs
from apps.analyses.models import Analysis, Run
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns
from apps.analyses.tables.brood import Brood, BroodForm, no_redds
from apps.analyses.tables.fry import Fry
from apps.analyses.variants import METHOD, ranking_of, variant_of
from apps.datasets.models import Dataset
from apps.surveys.models import Stratum
from fishproj.errors import InputError
from fishproj.estimators import Result
from fishproj.estimators.core import Findings
from fishproj.estimators.core.capture_curve import PARAMETERS
from fishproj.estimators.core.wording import counted

_WEEKS = np.arange(1, 53)
# Stands for a week whose redds all died, as −ln 0 is no number.
_LEAST_SURVIVAL = 1e-6


class SynthesisForm(BroodForm):
    low = forms.ChoiceField(
        label="The stratum of low-angle shore", help_text="Where fry start, and move from."
    )
    high = forms.ChoiceField(label="The stratum of high-angle shore", help_text="Where they move to.")
    incubation = forms.ModelChoiceField(
        Analysis.objects.filter(recipe="early-life"),
        label="Incubation, from the loggers",
        required=False,
        empty_label="None",
        help_text="It gives each week's time in the gravel and losses, and the day that weeks count from.",
    )
    incubation_weeks = forms.IntegerField(
        label="Or weeks from spawning to emergence", required=False, min_value=1, max_value=52
    )
    fixed_parameters = forms.ModelChoiceField(
        Dataset.objects.defer("rows"),
        label="Parameters to hold",
        required=False,
        empty_label="None",
        help_text="A stored table with the columns quantity, habitat and value.",
    )

    def prepare(self) -> None:
        super().prepare()
        names = Stratum.objects.filter(project=self.analysis.project_id).values_list("name", flat=True)
        for name in ("low", "high"):
            self.fields[name].choices = [("", "Choose"), *((one, one) for one in sorted(set(names)))]  # type: ignore[attr-defined]
        self.fields["surveys"].required = True
        self.order_fields(
            [
                "redd_survey",
                "species",
                "incubation",
                "incubation_weeks",
                "season_start",
                "surveys",
                "low",
                "high",
            ]
        )

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("low") and data["low"] == data.get("high"):
            self.add_error("high", "Choose two different strata.")
        if bool(data.get("incubation")) == bool(data.get("incubation_weeks")):
            self.add_error(
                "incubation", "Choose an analysis of incubation or give its weeks: one of the two."
            )
        if data.get("incubation") and data.get("season_start"):
            self.add_error("season_start", "Leave this empty: weeks count as in the analysis of incubation.")
        if not data.get("mark_calibration") and not data.get("curves"):
            self.add_error("mark_calibration", "Capture curves are needed, from marked fish or from a table.")
        return data


def gather(ask: Ask) -> Inputs:
    brood, settings = Brood(ask), ask.settings
    if not brood.redds:
        return ask.inputs({})
    incubations = _incubations(ask, brood)
    fry, start = Fry(brood), brood.season_start
    if not fry.hauls:
        return ask.inputs({})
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
        ask.note("part-of-brood", message)
    tables = _catches(ask, fry, share_walked) | {
        "redds": as_columns(
            {"week": _week(date.fromisoformat(row["date"]), start), "redds": row["redds"]} for row in counts
        ),
        "ages": as_columns(
            {"age_weeks": 1 + days / 7, "length_mm": length}
            for days, length in fry.ages("days_from_emergence")
        ),
        "incubations": incubations,
        "fixed-parameters": ask.table_of(settings["fixed_parameters"])
        if settings["fixed_parameters"]
        else {},
        "sightings": as_columns(brood.redds.sightings()),
    }
    ask.note("season-start", f"Week 1 begins on {start.isoformat()}.")
    return ask.inputs(tables)


def _week(day: date, start: date) -> int:
    if day < start:
        raise InputError(
            f"There is a count on {day}, before the season's start of {start}. Start it earlier."
        )
    return (day - start).days // 7 + 1


def _incubations(ask: Ask, brood: Brood) -> Columns:
    """Also sets the brood's season to that of the earlier run."""
    if not (earlier := ask.settings["incubation"]):
        return {"week": _WEEKS.tolist(), "incubation_weeks": [ask.settings["incubation_weeks"]] * len(_WEEKS)}
    species = {earlier.inputs.get("species"), brood.species and str(brood.species.id)} - {None}
    if earlier.inputs["redd_survey"] != str(ask.settings["redd_survey"].id) or len(species) > 1:
        raise InputError(f'"{earlier}" is of other redds. Choose an analysis of this survey and species.')
    run = ask.run_of(earlier)
    figures = {(e.quantity, e.group.get("week")): e.value for e in run.outcome.result.estimates}
    weeks = sorted(int(week) for name, week in figures if name == "cohort_survival" and week)
    known = [(w, figures["incubation_days", str(w)], figures["cohort_survival", str(w)]) for w in weeks]
    if not known or any(None in row for row in known):
        raise InputError(f'"{earlier}" lacks the fate of some redds, so it cannot give the incubation.')
    step = next(step for step in run.steps if step.method == "incubation-mortality")
    brood.season_start = date.fromisoformat(step.options["season-start"])
    at, days, survival = np.array(known, float).T
    ask.note("incubation-filled", "A week with no new redds takes its incubation from the weeks around it.")
    return {
        "week": _WEEKS.tolist(),
        "incubation_weeks": np.rint(np.interp(_WEEKS, at, days) / 7).astype(int).tolist(),
        "incubation_mortality": np.abs(
            np.log(np.interp(_WEEKS, at, survival).clip(_LEAST_SURVIVAL, 1))
        ).tolist(),
    }


def _catches(ask: Ask, fry: Fry, share_walked: float) -> dict[str, Columns]:
    """The catches, the efforts and the curves of the two habitats."""
    names = {ask.settings[name]: name for name in ("low", "high")}
    for name in sorted(names.keys() - set(fry.habitats)):
        raise InputError(f'The stratum "{name}" was not fished in these surveys.')
    for name in sorted(set(fry.habitats) - names.keys()):
        left = sum(haul.lengths.total() for haul in fry.hauls if haul.habitat == name)
        ask.note(
            "habitat-left-out",
            f"The model has two habitats. Left out here: {counted(left, 'fish', 'fish')}.",
            stratum=name,
        )
    fry.keep(set(names))
    shorelines, curves = fry.shorelines(), fry.curves() or {}
    if shorelines is None:
        raise InputError("Give both strata a length in the surveys' frames, and sites that may be expanded.")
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


def compute(inputs: Inputs, bench: Bench) -> Result:
    tables, found, usual = dict(inputs.tables), Findings(), dict[str, Any]()
    if not tables.get("catches"):
        return found.result(METHOD)
    sightings = tables.pop("sightings")
    if sightings and "survey-life-weeks" not in bench.analysis.options.get(METHOD, {}):
        life = bench.run("redd-life", {"redds": sightings}).get("survey_life_weeks").value or 4
        usual["survey_life_weeks"] = whole = max(math.floor(life + 0.5), 1)
        if abs(life / whole - 1) > 0.05:
            message = (
                f"Redds stayed visible for {life:.1f} weeks, and the model takes {whole}. That puts the "
                f"redds dug out by about {life / whole - 1:+.0%}, and fry per redd the other way."
            )
            found.warn("redd-life-rounded", {}, message)
    found.include(bench.run(METHOD, tables, **usual))
    return found.result(METHOD)


def obstacle(project: Project) -> str:
    aged = FinalAge.objects.filter(project=project).exclude(days_from_emergence=None).exists()
    return no_redds(project) or ("" if aged else "No fry has a final age in days from emergence yet.")


def context(run: Run) -> dict[str, Any]:
    return {"variant": variant_of(run), "ranking": ranking_of(run.analysis)}


RECIPE = Recipe(
    title="Recruitment, growth, movement and death of fry, in one fit",
    topic="spawning",
    about="Fits one brood's redd counts, catches by length and daily ages together. Fit one variant first; "
    "its page then offers to fit and rank all 36.",
    obstacle=obstacle,
    methods={
        METHOD: Route(
            "Stock synthesis",
            (METHOD,),
            "Left empty, redd life comes from the revisits. Every redd in the reaches is taken to be found.",
        )
    },
    form=SynthesisForm,
    gather=gather,
    compute=compute,
    template="analyses/synthesis.html",
    context=context,
)
