"""Simulated ages: trout scales part-way through the bench, and twelve years of salmon returns."""

from datetime import UTC, date, datetime
from typing import Any

import numpy as np

from apps.ages.models import AgeReading, FinalAge, Sample
from apps.analyses.models import Analysis
from apps.datasets.models import Dataset
from apps.demo.river import DemoRiver, save
from apps.records import write
from apps.rivers.models import Site
from apps.spawning.models import Carcass, CarcassSighting
from apps.surveys.models import Catch, Design, Pass, Survey, Visit

TROUT, SURVIVAL, OLDEST_TROUT = 280, 0.55, 7
# L∞ in mm, K and t₀.
GROWTH = (420, 0.24, -0.85)
READERS = ("Simulated reader A", "Simulated reader B")
MISREAD = 0.07
STILL_OPEN, LEFT_FOR_REFEREE = 8, 3

YEARS, CARCASSES_A_YEAR = 12, 30
SMOLTS_PER_FEMALE, CAPACITY, RETURN_RATE, LAG = 160, 20_000, 0.05, 2
OCEAN_AGES = {1: (0.5, 590), 2: (0.38, 760), 3: (0.12, 900)}


def add_trout_scales(demo: DemoRiver) -> None:
    rng, trout = np.random.default_rng(11), demo.species("Brown trout")
    start = date(demo.last_year, 9, 18)
    survey = _survey(demo, f"Trout ages {start.year}", Design.CATCH_RATE, start, start, trout.id)
    visits = [_approved(survey, demo.sites[section][2], start) for section in demo.sections]
    write.create_many(visits, by=None)
    passes = [Pass(visit=visit, number=1, gear=Pass.Gear.BACKPACK, seconds=1800) for visit in visits]
    write.create_many(passes, by=None)
    ages = np.minimum(rng.geometric(1 - SURVIVAL, TROUT) - 1, OLDEST_TROUT)
    asymptote, rate, origin = GROWTH
    lengths = (
        asymptote * -np.expm1(-rate * (ages - origin)) * rng.lognormal(0, 0.15 / np.sqrt(1 + ages))
    ).round()
    weights = (1.1e-5 * lengths**3 * rng.lognormal(0, 0.07, TROUT)).round(1)
    fish = [
        Catch(
            fishing_pass=passes[rng.integers(len(passes))],
            species=trout,
            length_mm=length,
            length_kind="fork",
            weight_g=weight,
        )
        for length, weight in zip(lengths.tolist(), weights.tolist(), strict=True)
    ]
    write.create_many(fish, by=None)
    # The many small fish are subsampled, as crews do.
    sampled = [index for index in range(TROUT) if lengths[index] > 100 or index % 3 == 0]
    samples = [
        Sample(
            visit=fish[index].fishing_pass.visit,
            catch=fish[index],
            kind=Sample.Kind.SCALES,
            label=f"T{index + 1:03}",
        )
        for index in sampled
    ]
    write.create_many(samples, by=None)
    _read(rng, samples, ages[sampled].tolist())
    chosen = {"surveys": [str(survey.id)], "species": str(trout.id)}
    _analysis(demo, "Trout growth", "one-method", chosen | {"source": "aged-fish"}, method="growth")
    _analysis(demo, "Trout: the length that parts ages 0 and 1", "age-classes", chosen)
    _analysis(
        demo,
        "Trout survival from ages",
        "mortality-from-ages",
        chosen,
        options={"age-length-key": {"class-mm": 25}},
    )
    _analysis(
        demo,
        "Trout density by year",
        "one-method",
        {"source": "yearly-estimates", "species": str(trout.id)},
        method="trend",
    )


def _read(rng: np.random.Generator, samples: list[Sample], ages: list[int]) -> None:
    readings, disputed = [], []
    for index, (sample, age) in enumerate(zip(samples, ages, strict=True)):
        read = [age + int(rng.choice([-1, 1])) * (age > 0 and rng.random() < MISREAD) for _ in READERS]
        read = read[: 1 if index < STILL_OPEN else 2]
        readings += [
            AgeReading(sample=sample, reader_name=name, years=years)
            for name, years in zip(READERS, read, strict=False)
        ]
        if len(set(read)) > 1:
            disputed.append(FinalAge(sample=sample, years=age))
    write.create_many(disputed[LEFT_FOR_REFEREE:], by=None)
    write.create_many(readings, by=None)


def add_salmon_returns(demo: DemoRiver) -> None:
    rng, salmon, last = (
        np.random.default_rng(12),
        demo.species("Atlantic salmon"),
        demo.project.today.year - 1,
    )
    years = range(last - YEARS + 1, last + 1)
    smolts, adults = _life_cycle(rng, years)
    survey = _survey(
        demo, "Weir carcasses for ageing", Design.CARCASS, date(years[0], 11, 1), date(last, 12, 1), salmon.id
    )
    visits = [_approved(survey, demo.sites[demo.sections[-1]][0], date(year, 11, 25)) for year in years]
    write.create_many(visits, by=None)
    carcasses: list[Carcass] = []
    ages: list[int] = []
    for visit in visits:
        run = np.array([adults[visit.date.year, age] for age in OCEAN_AGES])
        for age in rng.choice(list(OCEAN_AGES), CARCASSES_A_YEAR, p=run / run.sum()).tolist():
            length, sex = round(rng.normal(OCEAN_AGES[age][1], 40)), str(rng.choice(Catch.Sex.values))
            name = f"{visit.date.year}-{len(ages) % CARCASSES_A_YEAR + 1:02}"
            carcasses.append(
                Carcass(visit=visit, species=salmon, name=name, sex=sex, length_mm=length, length_kind="fork")
            )
            ages.append(age)
    write.create_many(carcasses, by=None)
    write.create_many(
        [CarcassSighting(visit=one.visit, carcass=one, action="chopped") for one in carcasses], by=None
    )
    samples = [
        Sample(visit=one.visit, carcass=one, kind=Sample.Kind.SCALES, label=one.name) for one in carcasses
    ]
    write.create_many(samples, by=None)
    recorded = {"freshwater_years": LAG, "basis": FinalAge.Basis.RECORDED}
    write.create_many(
        [FinalAge(sample=one, ocean_years=age, **recorded) for one, age in zip(samples, ages, strict=True)],
        by=None,
    )
    runs = {year: sum(adults[year, age] for age in OCEAN_AGES) for year in years}
    tables = {
        "run_sizes": _dataset(demo, "Salmon run sizes", "adults", runs, 0.05),
        "smolts": _dataset(
            demo, "Salmon smolt counts", "smolts", {year: smolts[year] for year in years}, 0.08
        ),
    }
    inputs = tables | {"species": str(salmon.id), "surveys": [str(survey.id)]}
    returns = _analysis(demo, "Salmon: smolt-to-adult return", "adult-returns", inputs)
    _analysis(
        demo, "Salmon: smolts from spawners", "spawners-to-smolts", tables | {"returns": str(returns.id)}
    )


def _life_cycle(
    rng: np.random.Generator, years: range
) -> tuple[dict[int, float], dict[tuple[int, int], float]]:
    """Smolts by year, and adults by return year and ocean age. The stock is recovering from a low."""
    smolts: dict[int, float] = {}
    adults: dict[tuple[int, int], float] = {}
    for year in range(years[0] - max(OCEAN_AGES), years[-1] + 1):
        spawned = year - LAG in years
        females = sum(adults[year - LAG, age] for age in OCEAN_AGES) / 2 if spawned else 30
        smolts[year] = (
            SMOLTS_PER_FEMALE
            * females
            / (1 + SMOLTS_PER_FEMALE * females / CAPACITY)
            * rng.lognormal(0, 0.12)
        )
        rate = RETURN_RATE * rng.lognormal(0, 0.25)
        adults |= {(year + age, age): smolts[year] * rate * share for age, (share, _) in OCEAN_AGES.items()}
    return smolts, adults


def _survey(demo: DemoRiver, name: str, design: str, start: date, end: date, species_id: Any) -> Survey:
    survey = Survey(project=demo.project, name=name, design=design, start_date=start, end_date=end)
    survey.season, survey.species_sought, survey.notes = Survey.Season.AUTUMN, [str(species_id)], "Simulated."
    return save(survey)


def _approved(survey: Survey, site: Site, day: date) -> Visit:
    visit = Visit(survey=survey, site=site, date=day, crew="Demo crew")
    visit.status, visit.approved_at = (
        Visit.Status.APPROVED,
        datetime(day.year, day.month, day.day, 20, tzinfo=UTC),
    )
    return visit


def _dataset(demo: DemoRiver, name: str, column: str, figures: dict[int, float], cv: float) -> str:
    rows = [[year, round(figure), round(cv * figure)] for year, figure in figures.items()]
    dataset = Dataset(
        project=demo.project, name=name, origin="Simulated.", columns=["year", column, "se"], rows=rows
    )
    return str(save(dataset).id)


def _analysis(demo: DemoRiver, name: str, recipe: str, inputs: dict[str, Any], **more: Any) -> Analysis:
    return save(Analysis(project=demo.project, name=name, recipe=recipe, inputs=inputs, shared=True, **more))
