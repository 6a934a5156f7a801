"""The reviewer's checks of tags and batch marks, against the whole project's records."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time

from django.db.models import Q, Sum

from apps.marks.models import Mark
from apps.surveys.checks import Findings, VisitSheet, odd
from apps.surveys.models import Catch, Design, Visit
from fishproj.tables.pit_codes import read_pit_code

# Two people measuring one fish differ by a few millimetres, and more on a large one.
SHRINKING_MM, SHRINKING_SHARE = 5, 0.03


@odd
def odd_tags(sheet: VisitSheet) -> Findings:
    for life in sheet.pile.look_up(_lives):
        for index, mark in enumerate(life):
            if _visit(mark) == sheet.visit:
                doubts = (*_doubts_of_code(mark), *_doubts_of_life(mark, life[:index], sheet))
                yield from ((f"{mark}: {doubt}", mark) for doubt in doubts)


def _lives(sheets: list[VisitSheet]) -> list[list[Mark]]:
    """For each tag on these sheets, all its marks in the project, in order."""
    tags = Mark.objects.filter(kind__in=Mark.TAGS).order_by()
    here = tags.filter(catch__fishing_pass__visit__in=[sheet.visit for sheet in sheets]).exclude(code="")
    same_codes = tags.filter(
        project=sheets[0].visit.project_id, code__in=set(here.values_list("code", flat=True))
    )
    lives: dict[tuple[str, str], list[Mark]] = defaultdict(list)
    for mark in sorted(
        same_codes.select_related("catch__fishing_pass__visit__site", "catch__species"), key=_when
    ):
        lives[mark.kind, mark.code].append(mark)
    return list(lives.values())


@odd
def more_recaptures_than_marks(sheet: VisitSheet) -> Findings:
    visit = sheet.visit
    if sheet.design != Design.MARK_RECAPTURE:
        return
    so_far = Q(
        catch__fishing_pass__visit__survey=visit.survey_id, catch__fishing_pass__visit__date__lte=visit.date
    )
    batches = Mark.objects.exclude(kind__in=Mark.TAGS).order_by().values_list("catch__species__name", "code")
    given = batches.filter(so_far, event=Mark.Event.GIVEN).annotate(fish=Sum("catch__count"))
    marked = {(species, code): fish for species, code, fish in given}
    seen = batches.filter(catch__fishing_pass__visit=visit, event=Mark.Event.SEEN).annotate(
        fish=Sum("catch__count")
    )
    for species, code, fish in seen:
        if fish > (released := marked.get((species, code), 0)):
            yield (
                f'{fish:,} {species} bear the mark "{code}", but this survey has given it to {released:,}.',
                visit,
            )


def _visit(mark: Mark) -> Visit:
    return mark.catch.fishing_pass.visit


def _when(mark: Mark) -> tuple[date, time, int, bool, object]:
    catch = mark.catch
    return (
        _visit(mark).date,
        catch.time or time.min,
        catch.fishing_pass.number,
        mark.event != "given",
        mark.created_at,
    )


def _doubts_of_code(mark: Mark) -> Iterator[str]:
    if mark.catch.count != 1:
        yield f"one tag is on a count of {mark.catch.count} fish."
    if mark.kind != Mark.Kind.PIT:
        return
    try:
        code = read_pit_code(mark.entered)
    except ValueError as reason:
        yield str(reason)
        return
    if code.is_test_tag:
        yield "this is a reader's test tag, not a fish."
    elif code.warning:
        yield code.warning


def _doubts_of_life(mark: Mark, earlier: list[Mark], sheet: VisitSheet) -> Iterator[str]:
    if not earlier:
        if mark.event != Mark.Event.GIVEN:
            yield "a recapture with no earlier tagging. It may be another project's fish."
        return
    last, fish = earlier[-1], mark.catch
    before, where = last.catch, _visit(last)
    was_dead = before.fate in (Catch.Fate.DIED, Catch.Fate.KEPT)
    if mark.event == Mark.Event.GIVEN and (was_dead or last.event == Mark.Event.LOST):
        return
    if mark.event == Mark.Event.GIVEN:
        yield f"recorded as new, but it was on a fish at {where}."
    elif was_dead:
        yield f"seen after its fish died or was kept at {where}."
    elif _is_same_occasion(last, mark, sheet):
        yield f"caught twice in one occasion ({where})."
    if before.species_id != fish.species_id:
        yield f"now {fish.species}, but {before.species} at {where}."
    now, then = fish.length_mm or 0, before.length_mm or 0
    if (
        now
        and before.length_kind == fish.length_kind
        and then - now > max(SHRINKING_MM, SHRINKING_SHARE * then)
    ):
        lengths = sheet.units.text(now, "mm"), sheet.units.text(then, "mm")
        yield f"it has shrunk to {lengths[0]}, from {lengths[1]} at {where}."


def _is_same_occasion(last: Mark, mark: Mark, sheet: VisitSheet) -> bool:
    earlier, later = _visit(last), _visit(mark)
    if earlier == later:
        # In a mark-recapture visit, the second pass may be the recapture run.
        return (
            sheet.design != Design.MARK_RECAPTURE or last.catch.fishing_pass_id == mark.catch.fishing_pass_id
        )
    return later.occasion is not None and (earlier.survey_id, earlier.occasion) == (
        later.survey_id,
        later.occasion,
    )
