"""A calibration of single passes from sites with several, which any survey can then use."""

from dataclasses import replace

from apps.analyses.asking import Ask
from apps.analyses.chains.single_passes import estimate_repeated
from apps.analyses.contents import Inputs
from apps.analyses.models import Run
from apps.analyses.recipes import Bench, Recipe, Route
from apps.analyses.sources._passes import RemovalForm, gathered_passes, no_repeated_passes, site_name
from apps.analyses.tables import as_columns
from apps.analyses.tables.calibrations import by_site
from apps.analyses.tables.site_keys import BY_CLASS
from apps.pages.figures import group_text
from fishproj.estimators import Result
from fishproj.estimators.core import Group

STORED_OPTIONS = tuple(
    f"single-pass:{name}"
    for name in ("interval", "capture-probability", "capture-probability-sd", "calibration-sites")
)


def gather(ask: Ask) -> Inputs:
    passes = (row | {"site": site_name(ask, row)} for row in gathered_passes(ask))
    return ask.inputs(
        {"passes": as_columns(row for rows in by_site(passes) if len(rows) > 1 for row in rows)}
    )


def compute(inputs: Inputs, bench: Bench) -> Result:
    _, sites = estimate_repeated(bench, inputs.tables["passes"])
    if not sites:
        return Result(method="single-pass")
    result = bench.run("single-pass", {"sites": sites, "calibrations": sites}, (*BY_CLASS, "gear"))
    return replace(
        result,
        estimates=tuple(estimate for estimate in result.estimates if "site" not in estimate.group),
        warnings=tuple(
            replace(w, group=_gear_as_pool(w.group)) for w in result.warnings if "site" not in w.group
        ),
    )


def _gear_as_pool(group: Group) -> Group:
    """A page then lists a warning once for each gear."""
    return {"pool" if key == "gear" else key: value for key, value in group.items()}


def sentence(run: Run) -> str:
    shares = sorted(
        (e.value, group_text({key: e.group[key] for key in BY_CLASS}))
        for e in run.outcome.result.estimates
        if e.quantity == "capture_probability" and e.value
    )
    if not shares:
        return "These sites give no mean capture probability. Their tables and warnings are below."
    ends = [f"{share:.0%} of the fish ({name})" for share, name in (shares[0], shares[-1])]
    return (
        f"One pass catches about {ends[0]}."
        if len(shares) == 1
        else f"One pass catches from {' to '.join(ends)}."
    )


RECIPE = Recipe(
    title="A calibration for single passes",
    topic="abundance",
    about="Learn what one pass catches from the sites that were fished several times. Any survey can then "
    "use it for its single passes: choose it there under Change method.",
    obstacle=no_repeated_passes,
    methods={
        "single-pass": Route(
            "From sites with several passes",
            ("removal", "single-pass"),
            "A calibration belongs to one river and gear. The interval of capture probability is its range "
            "at a new site. Its mean runs high where catches are small, which matters only to a survey that "
            "divides by it: section removal uses the passes themselves.",
            (*STORED_OPTIONS, "single-pass:estimator", "removal:interval"),
        )
    },
    form=RemovalForm,
    gather=gather,
    compute=compute,
    sentence=sentence,
)
