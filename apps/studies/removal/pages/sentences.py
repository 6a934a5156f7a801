"""A calibration or a plan in a sentence."""

from collections import defaultdict

from apps.analyses.models import Run
from apps.pages.figures import group_text, percent
from apps.studies.removal.tables.columns import FROM_MARKS
from apps.studies.shared.tables.columns import BY_CLASS


def pass_calibration_sentence(run: Run) -> str:
    if run.method == FROM_MARKS:
        return _later_passes_sentence(run)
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


def _later_passes_sentence(run: Run) -> str:
    said = [
        f"{one.value:.0%} as effective as the one before, {percent(run.confidence)} interval "
        f"{one.lower:.0%} to {one.upper:.0%} ({group_text(one.group)})"
        for one in run.outcome.result.estimates
        if "survey" not in one.group
    ]
    return f"In another survey, expect each later pass to be about {'; and '.join(said)}."


def removal_plan_sentence(run: Run) -> str:
    """For each section, the plan that reaches the target with the fewest passes in all."""
    plans: dict[str, list[tuple[float, float, str]]] = defaultdict(list)
    for estimate in run.outcome.result.estimates:
        if estimate.quantity == "sites_needed" and "marked_sites" not in estimate.group:
            passes, listed = estimate.group["passes"], plans[estimate.group["scenario"]]
            listed += [(estimate.value * int(passes), estimate.value, passes)] if estimate.value else []
    needs = [
        f"{name} needs about {min(listed)[1]:g} sites of {min(listed)[2]} passes"
        if listed
        else f"{name} needs more than was tried"
        for name, listed in plans.items()
    ]
    return f"For ±{run.steps[0].options['target-precision-percent']}%: {'; '.join(needs)}.{_with_marks(run)}"


def _with_marks(run: Run) -> str:
    """The same where later passes catch worse. A marking pass counts as one more."""
    result = run.outcome.result
    plans: dict[str, list[tuple[float, str]]] = defaultdict(list)
    for sites in result.estimates:
        if sites.quantity == "sites_needed" and "marked_sites" in sites.group:
            listed, passes = plans[sites.group["scenario"]], int(sites.group["passes"])
            if sites.value:
                marking = min(int(sites.group["marked_sites"]), sites.value)
                fish = result.get("fish_to_mark", **sites.group).value
                words = f"about {fish:,.0f} fish marked at {marking:g} of {sites.value:g} sites"
                listed.append((sites.value * passes + marking, f"{words}, with {passes} passes at each"))
    needs = [f"{name} needs {min(own)[1] if own else 'more than was tried'}" for name, own in plans.items()]
    return f" To allow for later passes that catch worse: {'; '.join(needs)}." if needs else ""
