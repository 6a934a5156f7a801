"""After an upgrade: calculating again where the rules have changed, and keeping which figures moved."""

from collections.abc import Iterator
from datetime import datetime
from math import isclose
from uuid import UUID

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from apps.accounts.access import require_role
from apps.accounts.models import Role, User
from apps.analyses import rules
from apps.analyses.index import IndexRow, index_rows
from apps.analyses.models import Analysis, Answer, Correction, Estimate, MovedFigure, Run
from apps.analyses.registry import recipes_of_parts
from apps.analyses.staleness import mark_stale, queue
from apps.records import bulk, upgrades
from apps.surveys.size_names import ALL_SIZES
from fishproj import estimators

# Pages show three digits, and a fit may end a little differently with another release of its libraries.
_SAME = 5e-4
_BROADEST_FIRST = [Estimate.Level[name] for name in ("SURVEY", "SECTION", "OTHER", "STRATUM", "SITE")]


def begin() -> None:
    """Queue what earlier rules answered, slow analyses too. Call it whenever a store may have got such."""
    behind = Answer.objects.filter(rules__lt=rules.current())
    for project_id in set(behind.values_list("project", flat=True)):
        _begin_in(project_id)


@transaction.atomic
def _begin_in(project_id: UUID) -> None:
    answers = Answer.objects.filter(project=project_id)
    before = {answer.id: answer for answer in answers.select_related("analysis")}
    answers.update(rules=rules.current())
    if any(answer.rules == rules.FIRST for answer in before.values()):
        upgrades.from_first_release.send(None, project_id=project_id)
    outdated = (one for one in before.values() if one.rules < rules.of_recipe(one.analysis.recipe))
    mark_stale({one.analysis for one in outdated if not one.analysis.deleted_at}, backlog=True)
    under_way = set(
        Correction.objects.filter(project=project_id, made_at=None).values_list("answer", flat=True)
    )
    parts, slow = recipes_of_parts(), set[Analysis]()
    for answer_id, asked in answers.filter(analysis__deleted_at=None).values_list("id", "asked"):
        was = before.get(answer_id)
        if was is None or was.asked == asked or not was.answered:
            continue
        if was.analysis.is_slow:
            slow.add(was.analysis)
        if answer_id not in under_way and was.analysis.recipe not in parts:
            Correction.objects.create(
                project_id=project_id, answer=was, before_id=was.run_id, asked=asked, mixed=was.stale
            )
    for analysis in slow:
        _want(analysis)


def _want(analysis: Analysis) -> None:
    if analysis.answers.filter(wanted=False, answered__lt=F("asked")).update(wanted=True):
        for earlier in analysis.waits_for():
            _want(earlier)
    queue(analysis, backlog=True)


class Comparison:
    """An answer's new run against the one that earlier rules gave, if it is the first since those."""

    def __init__(self, answer: Answer, run: Run | None) -> None:
        self._answer, self._run = answer, run
        self._correction = answer.corrections.filter(made_at=None).first()
        self._moved = list(_moved(self._correction, answer, run)) if self._correction else []

    def store(self) -> None:
        if not (correction := self._correction):
            return
        waiting = Correction.objects.filter(id=correction.id, made_at=None)
        mixed = correction.mixed or correction.asked != self._answer.asked
        if not self._moved:
            waiting.delete()
        elif waiting.update(after=self._run, made_at=timezone.now(), mixed=mixed):
            bulk.insert(self._moved)


def mark_seen(project_id: UUID, until: datetime, *, by: User, only: Correction | None = None) -> None:
    """A biologist has looked at the corrections that had been made by then."""
    require_role(by, project_id, Role.BIOLOGIST)
    shown = Correction.objects.filter(project=project_id, made_at__lte=until, seen_at=None)
    shown = shown.filter(id=only.id) if only else shown
    shown.update(seen_at=timezone.now(), seen_by=by)


def _moved(correction: Correction, answer: Answer, run: Run | None) -> Iterator[MovedFigure]:
    """The headline first: the broadest places, each method's first quantities, all sizes, the most moved."""
    runs = [one for one in (run, correction.before) if one]
    was, now = (
        {row.id: row for row in index_rows(answer, one)} if one else {} for one in (correction.before, run)
    )
    methods = [name for one in runs for name in _own_method_first(one)]
    names = dict.fromkeys(q.name for name in methods for q in estimators.load(name).about.quantities)
    ranks = {name: rank for rank, name in enumerate(names)}
    strata = {
        section.name: len(section.strata) for one in runs[::-1] for section in one.outcome.sampling.sections
    }
    found = []
    for pk, row in (was | now).items():
        if not _differ(was.get(pk), now.get(pk)):
            continue
        moved = MovedFigure(project_id=answer.project_id, correction=correction, figure=pk)
        moved.quantity, moved.group = row.quantity, row.group
        moved.before, moved.after = _stored(was.get(pk)), _stored(now.get(pk))
        moved.repeats = (row.level == Estimate.Level.SURVEY and len(strata) == 1) or (
            row.level == Estimate.Level.STRATUM and strata.get(row.group["section"]) == 1
        )
        breadth = _BROADEST_FIRST.index(Estimate.Level(row.level)), len(row.group)
        kind = ranks.get(row.quantity, len(ranks)), row.size_class != ALL_SIZES
        found.append(((*breadth, *kind, -abs(moved.percent or 0)), moved))
    for place, (_, moved) in enumerate(sorted(found, key=lambda pair: pair[0])):
        moved.place = place
        yield moved


def _own_method_first(run: Run) -> list[str]:
    latest_first = run.step_methods[::-1]
    return sorted(latest_first, key=lambda name: name != run.method)


def _stored(row: IndexRow | None) -> dict[str, float | str | None] | None:
    if row is None or row.value is None:
        return None
    return {"value": row.value, "lower": row.lower, "upper": row.upper, "covers": str(row.covers)}


def _differ(was: IndexRow | None, now: IndexRow | None) -> bool:
    """A total that has become that of a part has moved too."""
    if not (was and now and was.value is not None and now.value is not None):
        return _stored(was) != _stored(now)
    numbers = (was.value, now.value), (was.lower, now.lower), (was.upper, now.upper)
    other_water = bool(was.covers and now.covers) and was.covers != now.covers
    return other_water or not all(_same(*pair) for pair in numbers)


def _same(one: float | None, other: float | None) -> bool:
    if one is None or other is None or (float(one).is_integer() and float(other).is_integer()):
        return one == other
    return isclose(one, other, rel_tol=_SAME, abs_tol=1e-9)
