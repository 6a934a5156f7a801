"""What the test of constant capture means for a project's estimates."""

from apps.analyses.models import Run
from fishproj.estimators.core.hypothesis import p_text

_REMEDY = "Marked fish at a few sites would show by how much."


def later_passes_sentence(run: Run) -> str:
    result = run.outcome.result
    excess = result.get("excess_percent") if result.estimates else None
    if not excess or excess.value is None or excess.lower is None or excess.upper is None:
        return "Too few fish were caught on second and third passes to tell whether those catch worse."
    caught, expected = (result.get(name, **{"pass": "3"}).value for name in ("catch", "expected_catch"))
    evidence = (
        f"Third passes caught {caught:,.0f} fish, where constant capture predicts {expected:,.0f} "
        f"({p_text(result.get('p_value').value or 0)})."
    )
    if excess.lower > 0:
        return f"Capture is not constant, so estimates that assume it run low. {evidence} {_REMEDY}"
    if excess.upper < 0:
        return (
            f"Third passes caught too few for constant capture. {evidence} Check whether they were fished "
            "less hard than the others, or the second harder."
        )
    if excess.upper < (result.get("excess_if_falling_percent").value or 0):
        return f"These passes agree with constant capture, and not with a fall of a fifth a pass. {evidence}"
    return (
        f"These passes cannot tell whether later ones catch worse. {evidence} That fits constant capture, "
        "but also a fall of a fifth with each pass. Marked fish at a few sites would tell."
    )
