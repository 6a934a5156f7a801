"""Two simulated studies of winter: tagged salmon parr, and four years of trout totals with a flow gauge."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np
from scipy.special import expit, logit

from apps.analyses.models import Analysis
from apps.datasets.models import Readings, Series
from apps.demo.river import DemoRiver, position, save
from apps.marks.models import Mark
from apps.records import write
from apps.rivers.models import River, Section, Site
from apps.surveys.models import Catch, Design, Pass, SiteSelection, Survey, Visit

# The truth, for a parr of 100 mm: survival between the rounds, then to the trap, and to the dam below it.
TAGGED_SURVIVAL = (0.8, 0.5, 0.75, 0.9)
LOGIT_PER_MM = 0.045
RECAPTURE = (0.5, 0.5, 0.6, 0.5)
TAGGED = (190, 90, 30)
# Each winter's mean flow in m³/s, and the share of fry that survive it.
WINTERS = ((0.55, 0.37), (1.1, 0.52), (0.3, 0.22), (0.85, 0.5))


def add_studies(demo: DemoRiver) -> None:
    rng = np.random.default_rng(6)
    _add_tagging(demo, rng)
    _add_winters(demo, rng)


def _survey(demo: DemoRiver, name: str, design: str, start: date, end: date, **more: Any) -> Survey:
    fields = {"name": name, "design": design, "start_date": start, "end_date": end, "notes": "Simulated."}
    return save(Survey(project=demo.project, **fields, **more))


def _position(river_km: float) -> dict[str, float]:
    return dict(zip(("longitude", "latitude"), position(river_km), strict=True))


def _approved(survey: Survey, site: Site, day: date, **more: Any) -> Visit:
    checked = datetime(day.year, day.month, day.day, tzinfo=UTC) + timedelta(days=7)
    return Visit(
        survey=survey, site=site, date=day, crew="Demo crew", status="approved", approved_at=checked, **more
    )


def _analysis(demo: DemoRiver, name: str, recipe: str, **inputs: Any) -> None:
    save(Analysis(project=demo.project, name=name, recipe=recipe, inputs=inputs, shared=True))


def _add_tagging(demo: DemoRiver, rng: np.random.Generator) -> None:
    year, salmon = demo.last_year, demo.species("Atlantic salmon")
    rounds = (date(year - 1, 9, 22), date(year - 1, 11, 10), date(year, 3, 9))
    name = f"Parr tagging {year - 1}–{year % 100:02}"
    survey = _survey(
        demo, name, Design.TAGGING, rounds[0], date(year, 5, 31), species_sought=[str(salmon.id)]
    )
    sites = [site for section in demo.sections for site in demo.sites[section][1::3]]
    stations = [
        save(Site(section=demo.sections[-1], name=name, kind=kind, river_km=km, **_position(km)))
        for name, kind, km in (("Bridge trap", Site.Kind.TRAP, 0.5), ("Tidal weir", Site.Kind.DAM, 0.05))
    ]
    # For each occasion, a pass at each site or in each week.
    passes = [
        [
            Pass(
                visit=_approved(survey, site, day + timedelta(days=index // 2), occasion=number),
                gear=Pass.Gear.BACKPACK,
            )
            for index, site in enumerate(sites)
        ]
        for number, day in enumerate(rounds, 1)
    ] + [
        [
            Pass(visit=_approved(survey, site, date(year, 4, 20 + lag) + timedelta(weeks=week)), gear=gear)
            for week in range(4)
        ]
        for site, lag, gear in zip(stations, (0, 3), (Pass.Gear.SCREW_TRAP, Pass.Gear.ANTENNA), strict=True)
    ]
    every_pass = [one for occasion in passes for one in occasion]
    for one in every_pass:
        one.number = 1
    write.create_many([one.visit for one in every_pass], by=None)
    write.create_many(every_pass, by=None)
    marks = []
    for number, start in enumerate(np.repeat(range(len(TAGGED)), TAGGED).tolist()):
        for order, catch in enumerate(_life(rng, passes, start)):
            catch.species, event = salmon, Mark.Event.SEEN if order else Mark.Event.GIVEN
            marks.append(
                Mark(catch=catch, kind=Mark.Kind.PIT, event=event, entered=f"3DD.00DE{0x51A000 + number:06X}")
            )
    write.create_many([mark.catch for mark in marks], by=None)
    write.create_many(marks, by=None)
    fish = {"species": str(salmon.id), "surveys": [str(survey.id)]}
    _analysis(demo, "Winter survival of tagged parr", "tagged-survival", **fish)
    _analysis(
        demo,
        "Where the tagged parr went",
        "tagged-movement",
        **fish,
        with_traps=False,
    )


def _life(rng: np.random.Generator, passes: list[list[Pass]], start: int) -> Iterator[Catch]:
    """One parr's catches. In the river it mostly stays put, and else tends to drop downstream."""
    at_tagging = length = float(rng.normal(100, 11))
    place, week, sites = int(rng.integers(len(passes[0]))), int(rng.integers(len(passes[-1]))), len(passes[0])
    for occasion in range(start, len(passes)):
        if occasion > start:
            if rng.random() > expit(logit(TAGGED_SURVIVAL[occasion - 1]) + LOGIT_PER_MM * (at_tagging - 100)):
                return
            length += rng.normal((5, 4, 12, 0)[occasion - 1], 1.5)
            step = rng.choice([-2, -1, 0, 1, 2, 4], p=[0.02, 0.06, 0.72, 0.11, 0.06, 0.03])
            place = int(np.clip(place + step, 0, sites - 1))
            if rng.random() > RECAPTURE[occasion - 1]:
                continue
        fishing_pass = passes[occasion][place if occasion < len(TAGGED) else week]
        if fishing_pass.gear == Pass.Gear.ANTENNA:
            yield Catch(fishing_pass=fishing_pass, fate=Catch.Fate.SEEN)
        else:
            weight = round(1.1e-5 * length**3 * float(rng.lognormal(0, 0.06)), 1)
            yield Catch(
                fishing_pass=fishing_pass, length_mm=round(length), length_kind="fork", weight_g=weight
            )


def _add_winters(demo: DemoRiver, rng: np.random.Generator) -> None:
    trout = demo.species("Brown trout")
    burn = save(River(project=demo.project, name="Mill Burn", notes="A simulated tributary."))
    section = save(Section(river=burn, name="Mill Burn", length_m=600, width_m=2.4))
    sites = [
        save(Site(section=section, name=f"B{number}", length_m=100, width_m=2.4)) for number in (1, 2, 3)
    ]
    gauge = save(
        Series(
            project=demo.project, name="Mill Burn gauge", quantity="discharge", river=burn, notes="Simulated."
        )
    )
    surveys, passes, catches, readings = [], [], [], []
    sampling = {"site_selection": SiteSelection.SYSTEMATIC, "species_sought": [str(trout.id)]}
    for year, (flow, survival) in enumerate(WINTERS, demo.last_year - len(WINTERS)):
        fry = rng.poisson(rng.uniform(110, 160), len(sites))
        for season, day, size_class, present in (
            ("autumn", date(year, 10, 6), "fry", fry),
            ("spring", date(year + 1, 4, 14), "parr and older", rng.binomial(fry, survival)),
        ):
            survey = _survey(
                demo, f"Mill Burn, {season} {day.year}", Design.REMOVAL, day, day, season=season, **sampling
            )
            surveys.append(survey)
            for site, left in zip(sites, present.tolist(), strict=True):
                visit = _approved(survey, site, day, length_m=site.length_m)
                for number in (1, 2, 3):
                    passes.append(Pass(visit=visit, number=number, gear=Pass.Gear.BACKPACK))
                    left -= (caught := int(rng.binomial(left, 0.6)))
                    catches += [
                        Catch(fishing_pass=passes[-1], species=trout, size_class=size_class, count=caught)
                    ] * bool(caught)
        swings = np.convolve(rng.normal(0, 0.1, 221), np.ones(10), "valid")
        readings += [
            (datetime(year, 10, 1, 12) + timedelta(days=day), round(float(flow * np.exp(swing)), 3), "")
            for day, swing in enumerate(swings - swings.mean())
        ]
    for records in ([one.visit for one in passes[::3]], passes, catches, list(Readings.of(gauge, readings))):
        write.create_many(records, by=None)
    _analysis(
        demo,
        "Winter survival of trout fry, and flow",
        "season-survival",
        species=str(trout.id),
        size_class="fry",
        later_size_class="parr and older",
        totals=[str(pk) for pk in Analysis.objects.filter(survey__in=surveys).values_list("id", flat=True)],
        season="autumn",
        later_season="spring",
        series=str(gauge.id),
        window_start="15 Nov",
        window_end="31 Mar",
    )
