"""Capture histories, with the set of models to fit to them."""

from itertools import pairwise
from typing import Any

from apps.analyses.contents import Inputs
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns
from apps.studies.survival.tables.histories import Occasions, history_tables
from apps.studies.survival.tables.model_set import CjsModel, model_set
from apps.studies.survival.tables.tagged_fish import read_tagged_fish
from fishproj.errors import InputError
from fishproj.estimators.core.formulas import parse_formula

_UNEQUAL = 1.5

DAYS_PER_UNIT = 30


def chosen_models(settings: dict[str, Any], *, always_time: bool = False) -> list[CjsModel]:
    ticked = settings["survival_effects"], settings["recapture_effects"]
    return model_set(
        *ticked, by_period=settings["by_period"], always_time=always_time, typed=settings["formulas"]
    )


def gather_tagged_survival(selection: Selection) -> Inputs:
    fish, settings = read_tagged_fish(selection), selection.settings
    if not fish:
        return selection.inputs({})
    if len(species := sorted({one.species for one in fish})) > 1:
        raise InputError(f"Several species were tagged. Choose one of: {', '.join(species)}.")
    if not any(one.tagging.length_mm for one in fish):
        selection.note("no-length", "No fish was measured at tagging, so length is not tried as an effect.")
        ticks = ("survival_effects", "recapture_effects")
        settings = settings | {name: [e for e in settings[name] if e != "length"] for name in ticks}
    occasions = Occasions.chosen(selection, fish)
    days = [later - earlier for earlier, later in pairwise(occasions.mean_days(fish))]
    models = chosen_models(settings, always_time=_needs_time(selection, days))
    tables = history_tables(
        selection, fish, occasions, {name for model in models for name in model.variables}
    )
    options = {name: settings[name] for name in ("reported", "at_lengths_mm", "c_hat", "known_recapture")}
    if settings["per_30_days"]:
        options["durations"] = [round(span / DAYS_PER_UNIT, 3) for span in days]
        if min(options["durations"]) <= 0:
            raise InputError(
                "To allow for unequal times, each occasion must come later than the one before it."
            )
    return selection.inputs(
        {**tables, "models": as_columns(model._asdict() for model in models)}, options=options
    )


def _needs_time(selection: Selection, days: list[float]) -> bool:
    """One survival for a week and for a winter can rank well on thin data, and is wrong for both."""
    if selection.settings["per_30_days"] or len(days) < 2 or max(days) <= _UNEQUAL * min(days):
        return False
    spans = f"The periods run from {max(min(days), 0):,.0f} to {max(days):,.0f} days"
    if "time" in selection.settings["survival_effects"]:
        selection.note("time-kept", f"{spans}, so every ticked model lets survival differ between them.")
        return True
    if any(
        "time" not in parse_formula(model.survival).variables for model in chosen_models(selection.settings)
    ):
        message = (
            f"{spans}, yet some models give them all one survival. Tick time, or allow for unequal times."
        )
        selection.note("unequal-periods", message)
    return False
