"""An earlier survey's figures, as the scenarios for planning the next."""

from collections import defaultdict
from statistics import fmean, variance
from typing import Any

from apps.accounts.models import Project
from apps.analyses.contents import Inputs, SampledSection
from apps.analyses.covers import Covers
from apps.analyses.models import Analysis
from apps.analyses.selection import Selection
from apps.analyses.tidy import as_columns
from apps.surveys.size_names import ALL_SIZES
from fishproj.errors import InputError
from fishproj.estimators import Estimate

_FEWEST_SITES = 3

SiteFigures = dict[str, Estimate]


def removal_surveys(project: Project) -> Any:
    analyses = Analysis.objects.filter(project=project, recipe="removal-survey")
    return analyses.select_related("survey").order_by("-survey__start_date")


def gather_removal_plan(selection: Selection) -> Inputs:
    outcome, chosen = selection.run_of(selection.settings["start_from"]).outcome, selection.settings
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
    for section in outcome.sampling.sections:
        if wanted and section.section_id not in wanted:
            continue
        fished = [sites[section.name, site.name] for site in section.sites if not site.repeat]
        try:
            rows.append(
                _scenario(section, [site for site in fished if "abundance" in site], totals.get(section.name))
            )
        except InputError as reason:
            selection.note("not-planned", str(reason), section=section.name)
    return selection.inputs({"scenarios": as_columns(rows)})


def _scenario(section: SampledSection, sites: list[SiteFigures], total: float | None) -> dict[str, Any]:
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
