"""Keeps surveys' frames, and their visits' places in them, in step with sections and sites."""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from math import isclose
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.dispatch import receiver

from apps.accounts.models import User
from apps.records import upgrades, write
from apps.records.models import Change, Writer
from apps.rivers.models import Section, Site
from apps.surveys.models import Stratum, Visit
from apps.surveys.models.plans import WHOLE_SECTION


@receiver(write.record_edited, sender=Section)
def follow_section(before: Section, after: Section, writer: Writer, **_: Any) -> None:
    if (before.known_length_m, before.known_area_m2) == (after.known_length_m, after.known_area_m2):
        return
    strata = Stratum.objects.filter(section=after)
    if before.is_resized_in(after) and (length := before.known_length_m):
        used_it = strata.filter(Q(section_length_m=None) | Q(section_length_m=length))
        if after.size_change == Section.SizeChange.CORRECTION:
            for stratum in used_it:
                _correct(stratum, before, after, writer)
        else:
            used_it.update(section_length_m=length)
    _fill(strata, writer.user)


def _correct(stratum: Stratum, before: Section, after: Section, writer: Writer) -> None:
    """A size that was the section's, or that of both its banks, follows it. One of its own stays."""
    sizes: dict[str, float | None] = {"section_length_m": None}
    for times in (1, 2) if stratum.is_of_bank else (1,):
        if _is(stratum.length_m, before.known_length_m, times):
            sizes["length_m"] = after.known_length_m and times * after.known_length_m
    if _is(stratum.area_m2, before.known_area_m2):
        sizes["area_m2"] = after.known_area_m2
    write.follow(stratum, f"The section's size was corrected. {writer.reason}", by=writer.user, **sizes)


def _is(size: float | None, other: float | None, times: int = 1) -> bool:
    return bool(size and other and isclose(size, times * other))


def _fill(strata: QuerySet[Stratum], by: User | None = None) -> None:
    """Give a section's size to each survey that has all of it as one stratum, and lacks that size."""
    listed = list(strata.select_related("section"))
    fellows = Counter((stratum.survey_id, stratum.section_id) for stratum in listed)
    for stratum in listed:
        section = stratum.section
        is_all = stratum.name == WHOLE_SECTION and fellows[stratum.survey_id, section.id] == 1
        fits = stratum.length_m is None or _is(stratum.length_m, section.known_length_m)
        if is_all and fits and stratum.area_m2 is None:
            sizes = {"length_m": section.known_length_m, "area_m2": section.known_area_m2}
            write.follow(stratum, "The section was given its size.", by=by, **sizes)


@receiver(write.record_edited, sender=Site)
def follow_site(before: Site, after: Site, writer: Writer, **_: Any) -> None:
    if before.habitat != after.habitat:
        _place(Visit.objects.filter(section__in=after.visits.values("section")))
    if not writer.reason and any(getattr(before, name) != getattr(after, name) for name in Site.SIZES):
        for visit in after.visits.filter(status=Visit.Status.APPROVED):
            _keep_size(visit, before, after, writer)


def _keep_size(visit: Visit, before: Site, after: Site, writer: Writer) -> None:
    """With no reason given, a site's new size holds from now on, and moves no approved figure."""
    was, now = copy(visit), copy(visit)
    was.site, now.site = before, after
    if was.fished_length_m and was.fished_length_m != now.fished_length_m:
        now.length_m = was.fished_length_m
    if was.fished_area_m2 and was.fished_area_m2 != now.fished_area_m2:
        now.area_m2 = was.fished_area_m2
    reason = "The site's usual size changed. The visit keeps the size that it was approved with."
    write.follow(visit, reason, by=writer.user, length_m=now.length_m, area_m2=now.area_m2)


@receiver(write.record_edited, sender=Stratum)
def follow_confirmation(before: Stratum, after: Stratum, writer: Writer, **_: Any) -> None:
    """That hand-picked sites stand for their stratum is said, or taken back, once for the whole series."""
    was, now = before.expansion_reason.strip(), after.expansion_reason.strip()
    for other in after.series() if was != now else ():
        if other.expansion_reason.strip() == ("" if now else was):
            reason = f"{'Confirmed' if now else 'Taken back'} for the series, in {after.survey}."
            write.follow(other, reason, by=writer.user, expansion_reason=now)


@receiver(write.records_changed, sender=Stratum)
def follow_strata(records: Sequence[Stratum], **_: Any) -> None:
    surveys, sections = {one.survey_id for one in records}, {one.section_id for one in records}
    _place(Visit.objects.filter(survey__in=surveys, section__in=sections))


def _place(visits: QuerySet[Visit]) -> None:
    """A visit in no stratum, or in one of another habitat, goes where a new visit to its site would."""
    doubtful = visits.filter(Q(stratum=None) | (~Q(site__habitat="") & ~Q(stratum__name=WHOLE_SECTION)))
    for visit in doubtful.select_related("site", "stratum"):
        if not (visit.stratum and visit.stratum.admits(visit.site)):
            strata = Stratum.objects.filter(survey=visit.survey_id, section=visit.section_id)
            stratum = Stratum.usual_for(visit.site, list(strata))
            write.follow(visit, "A visit is in the stratum of its site's habitat.", by=None, stratum=stratum)


@receiver(upgrades.from_first_release)
def mend_frames(project_id: UUID, **_: Any) -> None:
    """In that release a section's size never reached a survey, and an only stratum took every site."""
    strata = Stratum.objects.filter(project=project_id)
    edits = Change.objects.filter(project=project_id, record_type="rivers.section", action="edited")
    for edit in edits.order_by("made_at"):
        was, now = (
            Section(**{name: (content or {}).get(name) for name in Section.SIZES}).known_length_m
            for content in (edit.before, edit.after)
        )
        if was and was != now:
            earlier = strata.filter(section=edit.record_id, created_at__lt=edit.made_at)
            earlier.filter(section_length_m=None).exclude(length_m=None, area_m2=None).update(
                section_length_m=was
            )
    _fill(strata)
    _place(Visit.objects.filter(project=project_id))
