"""Each survey design: a population, a crew that samples it, and what a biologist sets beside the records."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from apps.analyses.models import Analysis
from apps.datasets.models import Dataset, Rating, Readings, Series
from apps.records import write
from apps.rivers.models import Site
from apps.surveys.models import Survey
from tests.spawning import Walked
from tests.truth.worlds import (
    MOST_MEASURED,
    PARR_FROM_MM,
    RIVERS,
    SALMON,
    SITE_M,
    SITES_IN_A_SECTION,
    TROUT,
    World,
    grams,
)

SITES = ("Site 1", "Site 2", "Site 3")
ALL_SIZES = {"size_class": "all sizes"}
# Salmon die out after the first year.
SPECIES_BY_YEAR = {2023: (TROUT, SALMON), 2024: (TROUT,)}


def _summers(world, years=SPECIES_BY_YEAR):
    """Each year and river, with the trout of every site, fished or not. Birch's last site is skipped once."""
    for year in years:
        for river, richness in RIVERS.items():
            sites = [
                world.lengths(*world.rng.poisson([80 * richness, 40 * richness]))
                for _ in range(SITES_IN_A_SECTION)
            ]
            fished = []
            for place, (name, trout) in enumerate(zip(SITES, sites, strict=False)):
                where = f"Summer {year}", river, name, date(year, 8, 1 + place + 3 * richness)
                if (year, river, place) == (2024, "Birch", 2):
                    world.skip(*where)
                else:
                    salmon = world.lengths(0, 12 * (SALMON in SPECIES_BY_YEAR[year]))
                    fished.append((where, {TROUT: trout, SALMON: salmon}))
            yield year, river, fished, np.concatenate(sites)


def _holds_trout(world, year, river, trout, within):
    where = {"year": year, "river": river, "level": "section"}
    world.holds("abundance", len(trout), within, species=TROUT, **where, **ALL_SIZES)
    fry = (trout < PARR_FROM_MM).sum()
    world.holds("abundance", fry, 1.5 * within, species=TROUT, size_class="fry", **where)
    if SALMON not in SPECIES_BY_YEAR[year]:
        world.holds("catch", 0, species=SALMON, **where, **ALL_SIZES)


def removal(world, passes_by_year=(3, 3)):
    for year, river, fished, trout in _summers(world):
        catch = 0
        for place, (where, left) in enumerate(fished):
            visit, to_measure = world.visit(*where), dict.fromkeys(left, MOST_MEASURED)
            for number in range(1, passes_by_year[year - 2023] + 1):
                is_aborted, rows = (river, place, number) == ("Alder", 1, 3), []
                for species in left:
                    caught, left[species] = world.split(left[species], 0.1 if is_aborted else 0.6)
                    rows += world.write_down(
                        species, caught, to_measure=to_measure[species], in_batches=place == 0
                    )
                    to_measure[species] -= len(caught)
                    catch += len(caught) * (species == TROUT and not is_aborted)
                visit.add_pass(rows, gear="backpack", status="aborted" if is_aborted else "completed")
        _holds_trout(world, year, river, trout, 0.15)
        of = {"year": year, "river": river, "level": "section", "species": TROUT, **ALL_SIZES}
        world.holds("catch", catch, **of)
        world.holds("biomass_kg", grams(trout).sum() / 1000, 0.25, **of)


def single_passes(world):
    removal(world, passes_by_year=(3, 1))


def _calibrate(cast):
    first, second = Survey.objects.filter(name__startswith="Summer").order_by("start_date")
    calibration = _ask(cast, "pass-calibration", surveys=[str(first.id)])
    cast.save(second.analyses.get(), inputs={"pass_calibration": str(calibration.id)})


def mark_recapture(world):
    for year, river, fished, trout in _summers(world):
        for place, ((*where, day), present) in enumerate(fished):
            first, second = [], []
            for species, fish in present.items():
                marked, unmarked = world.split(fish, 0.7)
                first += world.write_down(species, marked, mark=("clip", "given", "upper caudal"))
                back, new = world.split(marked, 0.7)[0], world.split(unmarked, 0.7)[0]
                second += world.write_down(species, back, mark=("clip", "seen", "upper caudal"))
                second += world.write_down(species, new, to_measure=15, in_batches=place == 0)
            world.visit(*where, day, occasion=1).add_pass(first, gear="backpack")
            world.visit(*where, day + timedelta(days=1), occasion=2).add_pass(second, gear="backpack")
        _holds_trout(world, year, river, trout, 0.2)


def snorkel(world):
    for year, river, fished, trout in _summers(world):
        for place, (where, present) in enumerate(fished):
            visit = world.visit(*where)
            for _ in range(4 if place < 2 else 1):
                rows = []
                for species, fish in present.items():
                    seen = world.split(fish, 0.92)[0]
                    counts = {"fry": sum(seen < PARR_FROM_MM), "parr": sum(seen >= PARR_FROM_MM)}
                    rows += [
                        {"species": species, "size_class": name, "count": int(count), "fate": "seen"}
                        for name, count in counts.items()
                        if count
                    ]
                visit.add_pass(rows, gear="snorkel")
        _holds_trout(world, year, river, trout, 0.15)


def catch_rate(world):
    """An hour's shocking takes as many fish as a site holds."""
    for year, river, fished, trout in _summers(world):
        for place, (where, present) in enumerate(fished):
            visit = world.visit(*where)
            for seconds, status in ((1200 + 600 * place, "completed"), (100, "aborted"))[: 1 + (place == 1)]:
                rows = [
                    row
                    for species, fish in present.items()
                    for row in world.write_down(
                        species, world.split(fish, seconds / 3600)[0], in_batches=place == 0
                    )
                ]
                visit.add_pass(rows, gear="backpack", seconds=seconds, status=status)
        where = {"year": year, "river": river}
        world.holds("cpue", len(trout) / SITES_IN_A_SECTION, 0.2, species=TROUT, **where, **ALL_SIZES)
        if year == 2023:
            world.holds("cpue", 0, species=SALMON, size_class="fry", **where)
        else:
            world.holds("cpue", 0, species=SALMON, **where, **ALL_SIZES)


def _winter(year, every, rounds, richness):
    """Days on both sides of New Year. The second river is worked a day after the first."""
    first = date(year, 12, 31) - timedelta(days=every * (rounds // 2) - richness)
    return [first + timedelta(days=every * number) for number in range(rounds)]


def trap(world):
    """Every fourth day's catch is dyed and put back above the trap, which takes 3 fish in 10."""
    for river, richness in RIVERS.items():
        passed, released = 0, world.lengths(0, 0)
        for place, day in enumerate(_winter(2023, 1, 9, richness)):
            if (river, place) == ("Birch", 7):
                world.skip("Winter 2023", river, "Trap", day)
                continue
            passing = world.lengths(0, world.rng.poisson(200 * richness))
            caught, back = world.split(passing, 0.3)[0], world.split(released, 0.3)[0]
            passed += len(passing)
            released = caught if place in (0, 3) else caught[:0]
            given = {"mark": ("dye", "given", "red")} if len(released) else {}
            rows = world.write_down(TROUT, caught, in_batches=place % 2, **given)
            rows += world.write_down(TROUT, back, to_measure=0, mark=("dye", "seen", "red"))
            world.visit("Winter 2023", river, "Trap", day).add_pass(rows, gear="screw-trap")
        of = {"year": 2023, "river": river, "species": TROUT, **ALL_SIZES}
        world.holds("abundance", passed, 0.3, **of)
        world.holds("catch", 0, **of | {"size_class": "fry"})


def redds(world):
    """A redd is flagged when found, and fades over three more walks. Each river numbers its flags from 1."""
    for year, species in SPECIES_BY_YEAR.items():
        for river, richness in RIVERS.items():
            days = _winter(year, 10, 6, richness)
            dug = [(one, world.rng.binomial(4, 0.4)) for one in species for _ in range(6 * richness)]
            walks = [one for one in range(6) if (year, river, one) != (2023, "Birch", 2)]
            for walk, day in enumerate(days):
                where = f"Winter {year}", river, "Reach 1", day
                if walk not in walks:
                    world.skip(*where)
                    continue
                world.visit(*where).redds += [
                    {"name": f"R{flag}", "species": one, "age_class": (1, 2, 3, 5)[walk - since]}
                    for flag, (one, since) in enumerate(dug, 1)
                    if 0 <= walk - since < 4
                ]
            for one in (TROUT, SALMON):
                of = {"year": year, "river": river, "species": one, "level": "section"}
                number = 6 * richness * (one in species)
                world.holds("redds_found", number, **of)
                if number:
                    world.holds("escapement", 2 * number, **of, answer__analysis__recipe="redd-survey")


def _give(recipe, name, value):
    def give(cast):
        for analysis in Analysis.objects.filter(recipe=recipe):
            cast.save(analysis, inputs={f"{name}:{one.id}": value for one in (cast.trout, cast.salmon)})

    return give


def live_counts(world):
    """Each fish stays ten days, and is seen at every count meanwhile."""
    for year, species in SPECIES_BY_YEAR.items():
        for river, richness in RIVERS.items():
            arrivals = {one: world.rng.normal(15, 5, 100 * richness).clip(1, 29) for one in species}
            for walk, day in enumerate(_winter(year, 5, 9, richness)):
                where = f"Winter {year}", river, "Reach 1", day
                if (year, river, walk) == (2023, "Birch", 6):
                    world.skip(*where)
                    continue
                counts = {
                    one: int(sum((on <= 5 * walk) & (5 * walk < on + 10))) for one, on in arrivals.items()
                }
                rows = [{"species": one, "count": n, "fate": "seen"} for one, n in counts.items() if n]
                world.visit(*where).add_pass(rows, gear="visual")
            for one in (TROUT, SALMON):
                of = {"year": year, "river": river, "species": one, "level": "section"}
                if one in species:
                    world.holds(
                        "escapement", 100 * richness, 0.1, **of, answer__analysis__recipe="live-counts"
                    )
                else:
                    world.holds("fish_seen", 0, **of)


def carcasses(world):
    """Of those present a round finds 6 in 10, and 8 in 10 last to the next. Half of the new are tagged."""
    for river, richness in RIVERS.items():
        present, tags = [], 0
        arriving = [richness * number for number in (10, 25, 35, 20, 10, 0)]
        for day, number in zip(_winter(2023, 7, 6, richness), arriving, strict=True):
            present = [tag for tag in present if world.rng.random() < 0.8] + [""] * number
            found, left, chopped = world.visit("Winter 2023", river, "Reach 1", day).carcasses, [], 0
            for tag in present:
                if world.rng.random() > 0.6:
                    left.append(tag)
                elif tag:
                    found.append({"species": SALMON, "tag": tag, "action": "chopped"})
                elif world.rng.random() < 0.5:
                    left.append(f"T{(tags := tags + 1)}")
                    found.append({"species": SALMON, "tag": left[-1], "action": "tagged"})
                else:
                    chopped += 1
            found += [{"species": SALMON, "count": chopped, "action": "chopped"}] * bool(chopped)
            present = left
        of = {"year": 2023, "river": river, "level": "section", "answer__analysis__recipe": "carcass-survey"}
        world.holds("escapement", sum(arriving), 0.25, **of)


def _resample_less(cast):
    for analysis in Analysis.objects.filter(recipe="carcass-survey"):
        cast.save(analysis, options={"carcass-escapement": {"bootstrap": "100"}})


def fry(world):
    """One pass takes half of the fry. Yearlings are among them, and are not of this brood."""
    total = 0
    for _, _, fished, trout in _summers(world, [2024]):
        total += sum(trout < PARR_FROM_MM)
        for place, (where, present) in enumerate(fished):
            rows = world.write_down(SALMON, world.split(present[TROUT], 0.5)[0], in_batches=place == 0)
            world.visit(*where).add_pass(rows, gear="backpack")
    world.holds("fry_per_redd", total / 10, 0.2, group__redds="all redds")


def _follow_the_brood(cast):
    """Ten redds, in gravel at 8 °C."""
    walked, start = Walked(cast, start_date=date(2024, 2, 1)), datetime(2024, 1, 1)
    for day in (date(2024, 2, 1), date(2024, 2, 15)):
        walk = cast.visit("Site 1", survey=walked.survey, date=day)
        for _ in range(5):
            walked.redd(walk, elevation_m=10.1)
    site = Site.objects.get(section=cast.section, name="Site 1")
    cast.save(Rating(site=site, discharges_m3_s=[200, 400], stages_m=[10, 11]))
    logger = cast.save(Series(project=cast.project, name="Gravel", quantity="temperature"))
    readings = [(start + timedelta(hours=hour), 8, "") for hour in range(0, 24 * 220, 4)]
    write.create_many(list(Readings.of(logger, readings)), by=None)
    curves = Dataset(project=cast.project, name="Curves", columns=["habitat", "max_capture_probability"])
    _ask(
        cast,
        "early-life",
        redd_survey=str(walked.survey.id),
        surveys=[str(Survey.objects.get(name="Summer 2024").id)],
        loggers=[str(logger.id)],
        curves=str(cast.save(curves, rows=[["Whole section", 0.5]]).id),
        longest_last_mm=PARR_FROM_MM,
        walked_percent=100,
    )


def tag_survival(world):
    """Of the tagged fish, 7 in 10 live to the next round, and each round catches 6 in 10."""
    for river, richness in RIVERS.items():
        alive = np.array([], dtype=str)
        for number, day in enumerate(_winter(2023, 40, 4, richness)):
            alive = world.split(alive, 0.7)[0]
            new = [f"3DD.00{richness}{number}0000{one:02X}" for one in range(25 * (number < 3))]
            marks = [("pit", "seen", str(tag)) for tag in world.split(alive, 0.6)[0]]
            marks += [("pit", "given", tag) for tag in new]
            rows = [{"species": TROUT, "count": 1, "mark": mark} for mark in marks]
            rows += world.write_down(TROUT, world.lengths(20, 0), to_measure=0)
            world.visit("Winter 2023", river, "Site 1", day).add_pass(rows, gear="backpack")
            alive = np.append(alive, new)
    world.holds("survival", 0.7, 0.2)


def _ask_for_survival(cast):
    _ask(cast, "tagged-survival", survival_effects=[], recapture_effects=[], formulas="~1; ~1")


def _ask(cast, recipe, **inputs):
    return cast.save(Analysis(project=cast.project, name=recipe, recipe=recipe, inputs=inputs))


class Design(NamedTuple):
    """`design` is the surveys'. `settle` is what a biologist does once the records are in."""

    design: str
    simulate: Callable
    settle: Callable = lambda cast: None

    def world(self):
        world = World(seed=1)
        self.simulate(world)
        for outing in world.outings:
            outing.fields["length_m"] = SITE_M
        return world


DESIGNS = {
    "removal": Design("removal", removal),
    "single-passes": Design("removal", single_passes, _calibrate),
    "mark-recapture": Design("mark-recapture", mark_recapture),
    "snorkel": Design("snorkel", snorkel),
    "catch-rate": Design("catch-rate", catch_rate),
    "trap": Design("trap", trap),
    "redds": Design("redd", redds, _give("redd-survey", "fish-per-redd", 2)),
    "live-counts": Design("redd", live_counts, _give("live-counts", "residence-days", 10)),
    "carcasses": Design("carcass", carcasses, _resample_less),
    "fry": Design("catch-rate", fry, _follow_the_brood),
    "tag-survival": Design("tagging", tag_survival, _ask_for_survival),
}
