"""Each handling of a fish, with its marks, and which tagged fish it was."""

from collections import defaultdict
from uuid import UUID

from django.db.models import QuerySet

from apps.analyses.account import Reason
from apps.analyses.selection import Selection
from apps.marks.handlings import Handling, name_fish
from apps.marks.models import Mark
from apps.surveys.models import Catch
from fishproj.tables.pit_codes import TEST_PREFIX

BATCH_MARKS = (Mark.Kind.CLIP, Mark.Kind.DYE)
TEST_TAG = Reason("test-tags", "are reads of a reader's test tag")


def read_handlings(
    selection: Selection, *, marked_only: bool = False, every_reading: bool = False
) -> list[Handling]:
    """The chosen fish in order of time. Reads of a reader's test tag are left out.

    With `every_reading`, fish that were only detected are included, and so are all species, as a tagged
    fish may be taken for another when it is caught again.
    """
    catches = selection.catches(seen_too=every_reading, any_species=every_reading)
    return handlings_of(selection, catches, marked_only=marked_only)


def handlings_of(
    selection: Selection, catches: QuerySet[Catch], *, marked_only: bool = False
) -> list[Handling]:
    marks: dict[UUID, list[Mark]] = defaultdict(list)
    for mark in Mark.objects.filter(catch__in=catches.order_by()):
        marks[mark.catch_id].append(mark)
    if marked_only:
        catches = catches.filter(
            id__in=Mark.objects.filter(project=selection.analysis.project_id).values("catch")
        )
    # Fetched apart, so that thousands of fish share their few passes and visits.
    related = (
        "species",
        "fishing_pass__visit__site",
        "fishing_pass__visit__section",
        "fishing_pass__visit__survey",
    )
    handlings = [Handling(catch, marks[catch.id]) for catch in catches.prefetch_related(*related)]
    real = [handling for handling in handlings if not any(map(_is_test_tag, handling.marks))]
    if tests := [handling.catch for handling in handlings if any(map(_is_test_tag, handling.marks))]:
        selection.ledger.leave_out(tests, TEST_TAG)
        selection.note("test-tags", f"{len(tests):,} reads of a test tag are not fish.")
    real.sort(key=Handling.moment)
    for message, code in name_fish(real):
        selection.note("tag-doubt", message, tag=code)
    return real


def _is_test_tag(mark: Mark) -> bool:
    return mark.kind == Mark.Kind.PIT and mark.code.startswith(TEST_PREFIX)
