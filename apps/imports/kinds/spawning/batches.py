"""A tag that is on several carcasses of one visit: a batch's colour, or a row entered twice."""

from collections.abc import Sequence

from apps.imports.matching.visits import VisitDraft
from apps.imports.reading.table import Table

BATCH, SAME = "batch", "same"
MOST_IN_BATCHES = 20_000


class _Everything:
    def __contains__(self, _: object) -> bool:
        return True


# A carcass that is given a batch's tag is none of those that were given it on other days.
EVERY_CARCASS = _Everything()


def find_batches(
    table: Table,
    visits: Sequence[VisitDraft | None],
    tags: Sequence[str],
    counts: Sequence[int],
    chopped: Sequence[bool],
) -> set[str]:
    """The tags that a person says are of batches. A chopped carcass's tag may go straight on to another."""
    on_a_carcass: dict[tuple[VisitDraft | None, str], bool] = {}
    shared: dict[str, int] = {}
    twice = []
    for index, (visit, tag) in enumerate(zip(visits, map(str.casefold, tags), strict=True)):
        if visit and tag and counts[index]:
            was_on = on_a_carcass.get((visit, tag))
            is_again = was_on or (was_on is False and chopped[index])
            if is_again or counts[index] > 1:
                shared.setdefault(tag, index)
            twice += [index] if is_again else []
            on_a_carcass[visit, tag] = not chopped[index]
    if not shared:
        return set()
    at = table.at(min(shared.values()), "tag")
    text = f"{at.source}, row {at.row}: the tag {at.value} is on more than one carcass of a visit. Why?"
    choices = {
        BATCH: "It is a batch's tag: each is a carcass of its own",
        SAME: "It is one carcass, entered more than once",
    }
    is_plain = any(counts[index] > 1 for index in shared.values())
    if table.inquiry.ask(table.key("shared-tags"), text, choices, assumed=BATCH * is_plain) == SAME:
        for index in twice:
            message = "This carcass is listed twice for one visit. It counts once."
            table.inquiry.warn("carcass-twice", message, table.at(index, "tag"))
        return set()
    if sum(count for tag, count in zip(tags, counts, strict=True) if tag and count > 1) > MOST_IN_BATCHES:
        table.inquiry.error("too-many-carcasses", "These are too many tagged carcasses for one import.", at)
        return set()
    message = (
        "A batch's tag does not say which carcass came back. Each recovery is given to one of the batch."
    )
    table.inquiry.warn("batch-tags", message, at)
    return set(shared)
