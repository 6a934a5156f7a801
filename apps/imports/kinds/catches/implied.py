"""A marking study whose file says which fish were recaptures, and takes the marking for granted."""

from collections import defaultdict
from uuid import UUID

from apps.imports.kinds.base import Context
from apps.imports.kinds.catches.details import GIVEN, SEEN, with_mark
from apps.imports.kinds.catches.drafts import RELEASED, Catches, Fish, PassDraft
from apps.imports.reading.inquiry import Origin
from apps.marks.models import Mark
from apps.surveys.models import Design


def settle_implied_marks(catches: Catches, context: Context) -> None:
    if catches.design != Design.MARK_RECAPTURE:
        return
    by_survey: defaultdict[UUID, list[PassDraft]] = defaultdict(list)
    for draft in catches.all_passes():
        by_survey[draft.visit.record.survey_id].append(draft)
    stored = context.plan.stored(Mark).filter(event=GIVEN)
    for survey, drafts in by_survey.items():
        recaptures = [(draft, fish) for draft in drafts for fish in draft.fish if _has(fish, SEEN)]
        if not recaptures or any(_has(fish, GIVEN) for draft in drafts for fish in draft.fish):
            continue
        earlier = _before_the_last_run(drafts, [draft for draft, _ in recaptures])
        if not earlier or stored.filter(catch__fishing_pass__visit__survey=survey).exists():
            continue
        text = (
            f"{recaptures[0][0].visit} has recaptures, but no row says that a fish was given a mark. "
            "Was every fish that was released before a site's last run marked?"
        )
        choices = {"yes": "Yes: all of them were marked", "no": "No: the marking is recorded elsewhere"}
        answer = context.inquiry.ask("all-marked", text, choices)
        if answer == "no":
            fish = recaptures[0][1]
            message = "No estimate can be made until the fish that were marked are entered."
            context.inquiry.warn("no-marking", message, Origin(fish.source, fish.row))
        for draft in earlier if answer == "yes" else ():
            draft.fish = [
                fish._replace(details=with_mark(fish.details, GIVEN))
                if fish.number and fish.fate == RELEASED and not _has(fish, SEEN)
                else fish
                for fish in draft.fish
            ]


def _has(fish: Fish, event: str) -> bool:
    return fish.details is not None and any(mark.event == event for mark in fish.details.marks)


def _before_the_last_run(drafts: list[PassDraft], with_recaptures: list[PassDraft]) -> list[PassDraft]:
    """A site's runs are its days, or the passes of its only day."""
    by_site: defaultdict[object, list[PassDraft]] = defaultdict(list)
    for draft in drafts:
        by_site[draft.visit.record.site_id].append(draft)
    first_recapture = min(draft.visit.record.date for draft in with_recaptures)
    earlier = []
    for own in by_site.values():
        days, last = {draft.visit.record.date for draft in own}, max(draft.number for draft in own)
        if len(days) > 1:
            earlier += [draft for draft in own if draft.visit.record.date < max(days)]
        elif last > 1:
            earlier += [draft for draft in own if draft.number < last]
        elif max(days) < first_recapture:
            earlier += own
    return earlier
