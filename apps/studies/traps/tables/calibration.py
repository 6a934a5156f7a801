"""The share of passing fish that one trap counted on each day, and what must be said of it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date

from apps.analyses.tidy import Row
from apps.studies.traps.tables.efficiency import FEWEST_RECAPTURES, Trial, could_return, period_of, periods
from fishproj.estimators.core.wording import counted

UNKNOWN: Row = dict.fromkeys(("efficiency", "efficiency_se", "calibration", "marked", "recaptured"))
_FAR_DAYS = 14
_MUCH_OF_THE_CATCH = 0.25

Note = Callable[[str, str], None]


def by_trials(
    trials: Sequence[Trial], catches: Mapping[date, int], fished: Collection[date], note: Note
) -> dict[date, Row]:
    """Empty if the trials tell nothing. A day is missing if none came back in its period."""
    usable = could_return(trials, fished) if fished else []
    if aside := [one for one in trials if one not in usable]:
        note(
            "trials-left-out",
            f"Left out, as the trap was not fishing while their fish passed: {counted(len(aside), 'release')}"
            f" ({_days(aside)}).",
        )
    joined = periods(usable)
    back, marked = sum(one.recaptured for one in joined), sum(one.marked for one in joined)
    if back > marked:
        message = f"{back:,} marked fish came back, but only {marked:,} were released. Check the marks."
        note("more-back-than-marked", message)
    elif marked and not back:
        note("few-recaptures", f"None of the {marked:,} marked fish came back.")
    if not 0 < back <= marked:
        return {}
    _note_doubts(usable, joined, catches, fished, note)
    own = {day: period_of(day, joined) for day in catches}
    return {day: _of_period(period) for day, period in own.items() if period.recaptured}


def _note_doubts(
    usable: Sequence[Trial],
    joined: Sequence[Trial],
    catches: Mapping[date, int],
    fished: Collection[date],
    note: Note,
) -> None:
    if cut_short := [one for one in usable if one.nights_missed(fished)]:
        note(
            "trial-cut-short",
            f"The trap did not fish all three nights after the release of {_days(cut_short)}. If marked fish "
            "passed unseen then, the total is too high.",
        )
    for period in (one for one in joined if one.recaptured < FEWEST_RECAPTURES):
        of_those = f"of the {period.marked:,} fish released from {_days([period])} came back"
        if period.recaptured:
            note(
                "few-recaptures", f"Only {period.recaptured} {of_those}, so that part of the total is rough."
            )
        else:
            note(
                "none-came-back",
                f"None {of_those}. The catch of those days cannot be expanded and is not in the total, which "
                "may be far too low.",
            )
    far = sum(
        fish for day, fish in catches.items() if all(abs(day - one.start).days > _FAR_DAYS for one in usable)
    )
    if far > _MUCH_OF_THE_CATCH * sum(catches.values()):
        note(
            "far-from-trials",
            f"{far:,} fish were caught over two weeks from any release. The trap's efficiency may have been "
            "another then, by more than the interval allows.",
        )


def _days(trials: Sequence[Trial]) -> str:
    return ", ".join(f"{one.start.day} {one.start:%B}" for one in trials)


def _of_period(period: Trial) -> Row:
    return {
        "efficiency": period.efficiency,
        "efficiency_se": period.se,
        "calibration": f"releases from {period.start}",
        "marked": period.marked,
        "recaptured": period.recaptured,
    }
