"""Two simulated marking studies: tagged trout at two events, and clipped parr beside removal banks."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np

from apps.demo.river import DemoRiver, save
from apps.marks.models import Mark
from apps.records import write
from apps.rivers.models import Site, Species
from apps.surveys.models import Catch, Design, Pass, SiteSelection, Stratum, Survey, Visit

# The truth: adult trout in each of the three lower sections, and parr in 100 m of channel and of bank.
ADULT_TROUT = (240, 330, 180)
PARR_PER_100_M = {"Channel": 150, "Banks": 60}
_CLIPS = ("upper caudal", "lower caudal", "left pelvic")


class _Entry:
    """Collects a survey's field records, to store them in bulk."""

    def __init__(self, demo: DemoRiver, name: str, start: date, species: Species, **more: Any) -> None:
        self.species = species
        survey = Survey(
            project=demo.project, name=f"{name} {start.year}", design=Design.MARK_RECAPTURE, **more
        )
        survey.start_date, survey.end_date = start, start + timedelta(days=30)
        survey.species_sought, survey.notes = [str(species.id)], "Simulated."
        self.survey = save(survey)
        self.records: dict[type, list[Any]] = {Visit: [], Pass: [], Catch: [], Mark: []}

    def visit(self, site: Site, day: int, gear: str, passes: int = 1, **more: Any) -> list[Pass]:
        visit = Visit(
            survey=self.survey, site=site, date=self.survey.start_date + timedelta(days=day), **more
        )
        visit.crew, visit.length_m = "Demo crew", site.length_m
        visit.status, visit.approved_at = Visit.Status.APPROVED, datetime(visit.date.year, 9, 30, tzinfo=UTC)
        own = [Pass(visit=visit, number=number + 1, gear=gear) for number in range(passes)]
        self.records[Visit].append(visit)
        self.records[Pass] += own
        return own

    def catch(self, fishing_pass: Pass, marks: Iterable[tuple[str, str, str]] = (), **more: Any) -> None:
        catch = Catch(fishing_pass=fishing_pass, species=self.species, **more)
        if catch.count:
            self.records[Catch].append(catch)
            self.records[Mark] += [
                Mark(catch=catch, kind=kind, event=event, entered=code) for kind, event, code in marks
            ]

    def store(self) -> None:
        for records in self.records.values():
            write.create_many(records, by=None)


def add_surveys(demo: DemoRiver) -> None:
    _tag_trout(demo, np.random.default_rng(11))
    _clip_parr(demo, np.random.default_rng(12))


def _tag_trout(demo: DemoRiver, rng: np.random.Generator) -> None:
    """Each section is fished end to end from a boat. A few fish change section, or shed their tag."""
    start, sections = date(demo.last_year, 5, 6), demo.sections[1:]
    entry = _Entry(demo, "Trout tagging", start, demo.species("Brown trout"), season=Survey.Season.SPRING)
    sites = [
        save(Site(section=s, name=f"{s.name} by boat", length_m=s.length_m, width_m=s.width_m))
        for s in sections
    ]
    marking, recapture = (
        [
            entry.visit(site, day + index, Pass.Gear.BOAT, purpose=purpose)[0]
            for index, site in enumerate(sites)
        ]
        for day, purpose in ((0, Visit.Purpose.MARKING), (21, Visit.Purpose.RECAPTURE))
    )
    for number, home in enumerate(np.repeat(range(len(sites)), ADULT_TROUT)):
        length, tag, tagged = 180 + rng.gamma(3, 28), f"Y{1001 + number}", rng.random() < 0.3
        if tagged:
            weight = round(float(1.1e-5 * length**3 * rng.lognormal(0, 0.07)))
            marks = [(Mark.Kind.ANCHOR, "given", tag), (Mark.Kind.CLIP, "given", "adipose")]
            entry.catch(marking[home], marks, length_mm=round(length), length_kind="fork", weight_g=weight)
        if rng.random() < 0.3:
            place = np.clip(home + rng.choice([-1, 0, 1], p=[0.08, 0.84, 0.08]), 0, len(sites) - 1)
            state = ("lost", "") if rng.random() < 0.04 else ("seen", tag)
            marks = [(Mark.Kind.ANCHOR, *state), (Mark.Kind.CLIP, "seen", "adipose")] * tagged
            entry.catch(
                recapture[place], marks, length_mm=round(length + rng.normal(0, 2)), length_kind="fork"
            )
    entry.store()


def _clip_parr(demo: DemoRiver, rng: np.random.Generator) -> None:
    """The channel gets a clip for each of three days, and the banks three passes."""
    section, start = demo.sections[2], date(demo.last_year, 9, 1)
    more = {"season": Survey.Season.AUTUMN, "site_selection": SiteSelection.SYSTEMATIC}
    entry = _Entry(demo, "Parr in channel and banks", start, demo.species("Atlantic salmon"), **more)
    length = section.length_m or 0
    channel = save(Stratum(survey=entry.survey, section=section, name="Channel", length_m=length))
    banks = save(
        Stratum(
            survey=entry.survey, section=section, name="Banks", length_m=2 * length, design=Design.REMOVAL
        )
    )
    for number in range(1, 6):
        site = save(Site(section=section, name=f"Channel {number}", habitat="Channel", length_m=100))
        days = [
            entry.visit(
                site,
                3 * day + number,
                Pass.Gear.BANKSIDE,
                3 if day == 1 else 1,
                stratum=channel,
                occasion=day + 1,
            )
            for day in range(len(_CLIPS))
        ]
        _fish_channel(entry, rng, days, int(rng.poisson(PARR_PER_100_M["Channel"] * rng.gamma(25, 1 / 25))))
        site = save(Site(section=section, name=f"Bank {number}", habitat="Banks", length_m=50))
        left = rng.poisson(PARR_PER_100_M["Banks"] / 2 * rng.gamma(16, 1 / 16))
        for one in entry.visit(site, 12 + number, Pass.Gear.BACKPACK, 3, stratum=banks):
            caught = int(rng.binomial(left, 0.6))
            left -= caught
            entry.catch(one, size_class="parr", count=caught)
    entry.store()


def _fish_channel(entry: _Entry, rng: np.random.Generator, days: list[list[Pass]], parr: int) -> None:
    """Fish get warier with each pass of a day, which is what makes passes overstate the share caught."""
    by_clips: dict[tuple[str, ...], int] = {(): parr}
    for clip, passes in zip(_CLIPS, days, strict=True):
        given = [(Mark.Kind.CLIP.value, "given", clip)] * (clip != _CLIPS[-1])
        for clips in list(by_clips):
            for earlier, one in enumerate(passes):
                caught = int(rng.binomial(by_clips[clips], 0.3 * 0.7**earlier))
                by_clips[clips] -= caught
                by_clips[*clips, clip] = by_clips.get((*clips, clip), 0) + caught
                seen = [(Mark.Kind.CLIP.value, "seen", name) for name in clips]
                entry.catch(one, seen + given, size_class="parr", count=caught)
