"""How many sites and passes next time, starting from an earlier survey's figures."""

from collections import defaultdict
from statistics import fmean, variance
from typing import Any

from django import forms

from apps.accounts.models import Project
from apps.analyses.asking import Ask
from apps.analyses.contents import Covers, Inputs, SectionSubject
from apps.analyses.inputs import InputsForm, several
from apps.analyses.models import Analysis, Run
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.tables import as_columns
from apps.analyses.totals_forms import size_class_choices, species_caught
from apps.rivers.models import Section, Species
from apps.surveys.models.plans import ALL_SIZES
from fishproj.errors import InputError
from fishproj.estimators import Estimate, Result

_FEWEST_SITES = 3

SiteFigures = dict[str, Estimate]


class PlanForm(InputsForm):
    start_from = forms.ModelChoiceField(Analysis.objects.none(), label="Start from")
    species = forms.ModelChoiceField(Species.objects.none())
    size_class = forms.ChoiceField(help_text="Plan for the class that is scarcest or hardest to catch.")
    sections = several(Section, "Sections", "With none ticked, all that the survey fished.")

    def prepare(self) -> None:
        fields: dict[str, Any] = self.fields
        fields["start_from"].queryset = _removal_surveys(self.analysis.project)
        fields["start_from"].label_from_instance = lambda analysis: analysis.full_name
        fields["species"].queryset = species_caught(self)
        fields["size_class"].choices = size_class_choices(self)


def _removal_surveys(project: Project) -> Any:
    analyses = Analysis.objects.filter(project=project, recipe="removal-survey")
    return analyses.select_related("survey").order_by("-survey__start_date")


def gather(ask: Ask) -> Inputs:
    outcome, chosen = ask.run_of(ask.settings["start_from"]).outcome, ask.settings
    wanted = {str(section.id) for section in chosen["sections"]}
    sites: dict[tuple[str, str], SiteFigures] = defaultdict(dict)
    totals = {}
    for estimate in outcome.result.estimates:
        group = estimate.group
        if group.get("species") != chosen["species"].name or estimate.value is None:
            continue
        is_own = group.get("size_class", "").casefold() == chosen["size_class"].casefold()
        # All sizes together have no capture probability, so the classes lend theirs.
        if "site" in group and (
            is_own or (estimate.quantity == "capture_probability" and chosen["size_class"] == ALL_SIZES)
        ):
            own = sites[group["section"], group["site"]]
            if estimate.quantity not in own or estimate.value < (own[estimate.quantity].value or 0):
                own[estimate.quantity] = estimate
        elif (
            is_own
            and estimate.quantity == "abundance"
            and group.keys() == {"species", "size_class", "section"}
        ):
            totals[group["section"]] = estimate.value
    rows = []
    for section in outcome.subjects.sections:
        if wanted and section.section_id not in wanted:
            continue
        fished = [sites[section.name, site.name] for site in section.sites if not site.repeat]
        try:
            rows.append(
                _scenario(section, [site for site in fished if "abundance" in site], totals.get(section.name))
            )
        except InputError as reason:
            ask.note("not-planned", str(reason), section=section.name)
    return ask.inputs({"scenarios": as_columns(rows)})


def _scenario(section: SectionSubject, sites: list[SiteFigures], total: float | None) -> dict[str, Any]:
    captures = [
        site["capture_probability"].value or 0
        for site in sites
        if "capture_probability" in site and site["abundance"].value
    ]
    if section.covers != Covers.WHOLE:
        raise InputError("No plan: the survey has no total for the whole section. Set its frame first.")
    if len(sites) < _FEWEST_SITES or not total or not captures:
        raise InputError(
            f"No plan: it takes a total from {_FEWEST_SITES} or more sites to show how patchy fish are."
        )
    fish = [site["abundance"].value or 0 for site in sites]
    return {
        "scenario": section.name,
        "abundance": max(round(total), 1),
        "units": max(round(total / fmean(fish)), len(sites)),
        "unit_cv": round(_patchiness(sites, fish), 3),
        "capture_probability": round(min(max(fmean(captures), 0.05), 0.99), 3),
    }


def _patchiness(sites: list[SiteFigures], fish: list[float]) -> float:
    """The CV of density among sites, less the scatter that chance and measurement give by themselves."""
    kinds = [kind for kind in ("density_per_100m", "density_per_m2") if all(kind in site for site in sites)]
    figures = [site[kinds[0] if kinds else "abundance"] for site in sites]
    values = [figure.value or 0 for figure in figures]
    spread = (variance(values) - fmean((figure.se or 0) ** 2 for figure in figures)) / fmean(values) ** 2
    return float(max(spread - 1 / fmean(fish), 0) ** 0.5)


def compute(inputs: Inputs, bench: Bench) -> Result:
    return bench.run("removal-plan", inputs.tables) if inputs.tables["scenarios"] else Result()


def sentence(run: Run) -> str:
    """For each section, the plan that reaches the target with the fewest passes in all."""
    plans: dict[str, list[tuple[float, float, str]]] = defaultdict(list)
    for estimate in run.outcome.result.estimates:
        if estimate.quantity == "sites_needed":
            passes, listed = estimate.group["passes"], plans[estimate.group["scenario"]]
            listed += [(estimate.value * int(passes), estimate.value, passes)] if estimate.value else []
    needs = [
        f"{name} needs about {min(listed)[1]:g} sites of {min(listed)[2]} passes"
        if listed
        else f"{name} needs more than was tried"
        for name, listed in plans.items()
    ]
    return f"For ±{run.steps[0].options['target-precision-percent']}%: {'; '.join(needs)}."


RECIPE = Recipe(
    title="How many sites and passes for ±25%?",
    topic="design",
    about="Simulates surveys like an earlier one, with more or less effort, and charts their precision.",
    obstacle=lambda project: "" if _removal_surveys(project).exists() else "It starts from a removal survey.",
    methods={
        "removal-plan": Route(
            "Simulated surveys",
            ("removal-plan",),
            "Patchiness is itself estimated from a few sites, and changes between years, so allow some to "
            "spare. Two passes cannot show whether capture falls.",
        )
    },
    form=PlanForm,
    gather=gather,
    compute=compute,
    sentence=sentence,
)
