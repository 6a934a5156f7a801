"""A calibration that any survey can use: of single passes, or of later ones from marked fish."""

from collections import defaultdict
from dataclasses import replace

from apps.analyses.calculation import Calculation
from apps.analyses.contents import Inputs
from apps.studies.removal.compute.shared_fit import Ratio, ratio_in_another_survey
from apps.studies.removal.compute.single_passes import estimate_repeated
from apps.studies.removal.tables.columns import FROM_MARKS
from apps.studies.shared.tables.columns import BY_CLASS, RATIO
from fishproj.estimators import Result
from fishproj.estimators.core import Findings, Group, intervals

# Level over the ratio's range. The usual prior would be counted again with each survey that is combined.
_NO_PRIOR = {"later_pass_ratio": 0.75, "later_pass_ratio_se": 10}
_DOUBTS = ("no-recaptures", "no-depletion", "marks-not-by-class")


def compute_pass_calibration(inputs: Inputs, calculation: Calculation) -> Result:
    if calculation.method == FROM_MARKS:
        return _from_marks(inputs, calculation)
    _, sites = estimate_repeated(calculation, inputs.tables["passes"])
    if not sites:
        return Result(method="single-pass")
    result = calculation.run("single-pass", {"sites": sites, "calibrations": sites}, (*BY_CLASS, "gear"))
    return replace(
        result,
        estimates=tuple(estimate for estimate in result.estimates if "site" not in estimate.group),
        warnings=tuple(
            replace(w, group=_gear_as_pool(w.group)) for w in result.warnings if "site" not in w.group
        ),
    )


def _from_marks(inputs: Inputs, calculation: Calculation) -> Result:
    """Each survey's later-pass ratio, and for each species and gear the ratio to expect in another."""
    found, surveys = Findings(), defaultdict(list)
    if not inputs.tables["marks"]:
        return found.result(FROM_MARKS)
    by = ("survey", "species", "gear")
    result = calculation.run("section-removal", inputs.tables, by, share_by="size_class", **_NO_PRIOR)
    found.warnings += [one for one in result.warnings if one.code in _DOUBTS]
    for one in result.estimates:
        if one.quantity == RATIO and one.value and one.se:
            found.estimates.append(one)
            surveys[one.group["species"], one.group["gear"]].append(Ratio(one.value, one.se))
    for (species, gear), own in surveys.items():
        ratio = ratio_in_another_survey(own)
        lower, upper = intervals.symmetric(*ratio, calculation.confidence)
        found.add(RATIO, {"species": species, "gear": gear}, *ratio, lower, upper)
    return found.result(FROM_MARKS)


def _gear_as_pool(group: Group) -> Group:
    """A page then lists a warning once for each gear."""
    return {"pool" if key == "gear" else key: value for key, value in group.items()}
