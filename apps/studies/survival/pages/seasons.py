"""The page of survival from season to season."""

from dataclasses import replace
from datetime import date
from typing import Any

from apps.analyses.contents import Sampling
from apps.analyses.models import Run
from apps.analyses.remarks import remarks
from apps.analyses.tidy import as_rows
from apps.pages.figures import Figure, percent, rounded
from apps.studies.survival.compute.seasons import ratios_by_section
from fishproj.estimators import Estimate
from fishproj.estimators.core.hypothesis import p_text
from fishproj.estimators.core.wording import column_label

# Notes that change what the figures mean, and so stand with the warnings.
_LEADING = ("new-recruits", "unlike-periods", "other-water", "classes-overlap", "other-classes", "outgrown")


def seasons_sentence(run: Run) -> str:
    result, first_row = run.outcome.result, as_rows(run.steps[0].tables["totals"])[0]
    known = {
        name: [e for e in ratios if e.value is not None] for name, ratios in ratios_by_section(result).items()
    }
    section = next((name for name, ratios in known.items() if ratios), None)
    if section is None:
        return "These totals give no ratio. The warnings say why."
    ratios = sorted(known[section], key=lambda estimate: estimate.value or 0)
    fish = f"{first_row['species']} ({first_row['size_class']})"
    low, high = ratios[0], ratios[-1]
    doubt = _doubt(run, section, ratios)
    what = "the ratio of later to earlier" if doubt else "apparent survival of"
    if len(ratios) > 1:
        said = (
            f"{section}: {what} {fish} ran from {_share(low.value)} to {_share(high.value)} "
            f"over {len(ratios)} periods."
        )
    else:
        said = (
            f"{section}: {what} {fish} from {low.group['from']} to {low.group['to']} was "
            f"about {_share(low.value)}"
        )
        bounded = low.lower is not None and low.upper is not None
        said += (
            f", {percent(run.confidence)} interval {_share(low.lower)} to {_share(low.upper)}."
            if bounded
            else "."
        )
    return " ".join(filter(None, (said, _relation(run, section), doubt)))


def _doubt(run: Run, section: str, ratios: list[Estimate]) -> str:
    """Why these ratios cannot be called survival, if they cannot."""
    codes = {note.code for note in run.outcome.notes if note.group.get("section", section) == section}
    if "new-recruits" in codes:
        return "This is not survival, as the later fish are largely new ones."
    if any((ratio.lower or ratio.value or 0) > 1 for ratio in ratios):
        return "Over 100% is not survival: fish arrived."
    return "This may not be survival, as fish may have changed class." * ("classes-overlap" in codes)


def _share(value: float | None) -> str:
    return f"{rounded(100 * (value or 0), 2, step=1)}%"


def _p_words(p_value: float | None) -> str:
    return "" if p_value is None else p_text(p_value).replace(" ", "\N{NO-BREAK SPACE}")


def _relation(run: Run, section: str) -> str:
    if len(run.steps) < 2:
        return ""
    options, result = run.steps[1].options, run.outcome.result
    subject = "It" if options["response"] == "survival" else "The later total"
    words = column_label(options["predictor"]).partition(" (")[0].lower()
    figures = {e.quantity: e for e in result.estimates if e.group == {"section": section}}
    slope, p_value = figures.get("slope"), figures.get("p_value")
    if not slope or not p_value or slope.value is None or p_value.value is None:
        return f"Too few periods have both totals and readings to relate it to {words}."
    if p_value.value >= 1 - run.confidence:
        return f"{subject} showed no clear relation to {words} ({_p_words(p_value.value)})."
    return f"{subject} {'rose' if slope.value > 0 else 'fell'} with {words} ({_p_words(p_value.value)})."


def seasons_context(run: Run) -> dict[str, Any]:
    result, totals = run.outcome.result, as_rows(run.steps[0].tables["totals"])
    windows = as_rows(run.steps[1].tables["pairs"]) if len(run.steps) > 1 else []
    ratios = {
        (e.group["section"], e.group["cohort"]): e
        for listed in ratios_by_section(result).values()
        for e in listed
    }
    lines = {(e.group["section"], e.quantity): e for e in result.estimates if len(e.group) == 1}
    periods = []
    for index, (before, after) in enumerate(zip(totals[::2], totals[1::2], strict=True)):
        window = windows[index] if windows else {}
        periods.append(
            {
                "section": before["section"],
                "span": f"{before['survey']} to {after['survey']}",
                "totals": [
                    Figure(row["abundance"], row["lower"], row["upper"], whole=True)
                    for row in (before, after)
                ],
                "survival": Figure.of(ratios[before["section"], before["cohort"]], may_be_wide=True),
                "days": [date.fromisoformat(window[end]) for end in ("first", "last") if window],
                "window": {
                    n: rounded(window[n])
                    for n in ("mean", "sd", "lowest", "highest")
                    if window.get(n) is not None
                },
            }
        )
    leading = [note for note in run.outcome.notes if note.code in _LEADING]
    # The notes say the same of rows that the line leaves out, and name the period.
    warnings = [
        replace(w, group={k: v for k, v in w.group.items() if k in ("section", "from")})
        for w in result.warnings
        if w.code != "rows-dropped"
    ]
    measure = column_label(run.steps[1].options["predictor"].partition("_")[2]) if windows else ""
    return {
        "warnings": remarks([*leading, *warnings], Sampling(), every_code=True),
        "tables_folded": True,
        "template_last": True,
        "periods": periods,
        "measure": measure,
        "lines": [
            (
                section,
                *(Figure.of(lines[section, name], may_be_wide=True) for name in ("slope", "r_squared")),
                _p_words(lines[section, "p_value"].value),
            )
            for section in ratios_by_section(result)
            if windows
        ],
    }
