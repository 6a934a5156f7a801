"""Redds by section and week, their life and timing, and the spawners that they stand for."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from apps.analyses.asking import Ask
from apps.analyses.chains import redds as chain
from apps.analyses.chains.spawners import BySpeciesForm, figures_for, is_spawning_survey, labelled
from apps.analyses.contents import Inputs
from apps.analyses.dashboard import spawning
from apps.analyses.inputs import several
from apps.analyses.recipes import Recipe, Route
from apps.analyses.tables import as_columns
from apps.analyses.tables.carcasses import sexes_in
from apps.analyses.tables.redds import SpeciesRedds, read_redds
from apps.analyses.tables.walks import DESIGNS, Walks
from apps.surveys.models import Catch, Design, Survey

_FEWEST_SEXED = 20


class ReddForm(BySpeciesForm):
    FIGURES = {
        "fish-per-redd": ("fish per redd", "Left empty, it comes from the sexes of carcasses.", 0.01, 100),
        "fish-per-redd-se": ("its standard error", "Without it there may be no interval.", 0, 100),
        "redd-life": (
            "redd life (days)",
            "For the spawning curve. Left empty, it comes from the revisits.",
            0.5,
            365,
        ),
    }

    sex_ratio_from = several(Survey, "Sexes from the carcasses of", "With none ticked, this survey's own.")

    def prepare(self) -> None:
        self.fields["sex_ratio_from"].queryset = Survey.of_design(*DESIGNS)  # type: ignore[attr-defined]
        super().prepare()


def gather(ask: Ask) -> Inputs:
    sexes = sexes_in(ask, list(ask.settings["sex_ratio_from"]) or ask.surveys)
    sexes_are_provisional = ask.provisional
    walks = Walks(ask, ask.surveys[0])
    every = read_redds(walks)
    rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
    plans = {}
    for one in every:
        name, strata = one.sought.name, list(one.transects())
        life = figures_for(ask, one.sought).get("redd-life")
        rows["visits"] += labelled(one.new_redds(one.sought.visits), species=name)
        rows["reaches"] += labelled(one.new_redds(one.reaches), species=name)
        rows["sightings"] += labelled(one.sightings(), species=name)
        rows["counts"] += labelled(one.counts(), species=name)
        for lines in strata:
            listed = ({"date": None} | row for row in lines.rows)
            rows["transects"] += labelled(listed, species=name, section=lines.section, stratum=lines.stratum)
        plans[name] = {
            "season": one.season() | ({"survey-life-days": life} if life else {}),
            "strata": [
                {"section": lines.section, "stratum": lines.stratum, "area_m2": lines.area_m2}
                for lines in strata
            ],
            "per_redd": _fish_per_redd(ask, one, sexes[name]),
        }
    walks.note_partial_cover()
    subjects = walks.subjects([one.sought for one in every], (pk for one in every for pk in one.expanded))
    if sexes_are_provisional and any("females" in plan["per_redd"] for plan in plans.values()):
        subjects = replace(subjects, on_provisional_run=True)
    return ask.inputs({name: as_columns(listed) for name, listed in rows.items()}, subjects, options=plans)


def _fish_per_redd(ask: Ask, one: SpeciesRedds, sexes: Counter[str]) -> dict[str, float]:
    """Options of `redd-expansion`: the figure given, or else a sex ratio that rests on enough carcasses."""
    figures, name = figures_for(ask, one.sought), one.sought.name
    figures.pop("redd-life", None)
    females, males = sexes[Catch.Sex.FEMALE], sexes[Catch.Sex.MALE]
    if "fish-per-redd" in figures or not one.sought.species or not females + males:
        return figures
    if females + males < _FEWEST_SEXED:
        message = (
            f"Fish per redd is taken from carcasses once {_FEWEST_SEXED} have been sexed. There are "
            f"{females + males}."
        )
        ask.note("few-sexed", message, species=name)
        return figures
    message = f"Fish per redd is from the sexes of carcasses: {females:,} female and {males:,} male."
    ask.note("sex-ratio", message, species=name)
    return figures | {"females": females, "males": males}


RECIPE = Recipe(
    title="Redds, and spawners from them",
    about="It takes a figure for fish per redd, or the sexes of carcasses, to turn redds into spawners.",
    automatic_for=is_spawning_survey,
    hidden_while_empty=lambda survey: Design.REDD not in survey.designs,
    methods={
        "redd-expansion": Route(
            "Each new redd counted once, times the fish that a redd stands for",
            ("redd-expansion", "redd-life", "spawn-timing", "distance"),
            "Reaches stand only for themselves; transects stand for their stratum. Unless an observer "
            "efficiency is given, every redd in a reach is taken to be found. The spawning curve uses the "
            "same redds as the count, so it shows what the surveys' dates missed but "
            "is no independent check.",
            settled=(
                *(
                    f"redd-expansion:{name}"
                    for name in ("fish-per-redd", "fish-per-redd-se", "females", "males")
                ),
                *(
                    f"spawn-timing:{name}"
                    for name in ("season-start", "season-days", "survey-life-days", "survey-life-days-se")
                ),
                "distance:area-m2",
            ),
            usual={"spawn-timing:interval": chain.INTERVAL},
        )
    },
    form=ReddForm,
    gather=gather,
    compute=chain.compute,
    sentence=spawning.redd_sentence,
    template="spawning/result.html",
    context=spawning.redd_context,
    printed_tables=lambda run: spawning.in_print(spawning.redd_context(run)),
)
