"""From aged carcasses and stored tables to return rates and stock-recruit curves."""

from datetime import date

import numpy as np
import pytest

from apps.ages.models import FinalAge, Sample
from apps.analyses.models import Analysis
from apps.analyses.refresh import refresh_stale
from apps.datasets.models import Dataset
from apps.jobs.queue import run_pending
from apps.records import write
from apps.rivers.models import River, Section
from apps.spawning.models import Carcass
from apps.surveys.models import Survey
from tests.studies.ages.test_ages import answer, notes

SHARES, LENGTHS, RATE = {1: 0.2, 2: 0.6, 3: 0.2}, {1: 520, 2: 720, 3: 920}, 0.02
SMOLTS = {year: 10_000 * (1 + year % 3) for year in range(2011, 2020)}
YEARS = range(2014, 2020)


def adults(year, age):
    return SMOLTS[year - age] * RATE * SHARES[age]


def dataset(cast, name, columns, rows):
    return cast.save(
        Dataset(project=cast.project, name=name, columns=columns.split(), rows=[list(row) for row in rows])
    )


def carcasses(cast, year, ages, day=None, **fields):
    survey = Survey.objects.filter(name="Weir").first() or cast.save(
        Survey(project=cast.project, name="Weir", design="trap", start_date=date(2014, 1, 1))
    )
    visit, fields = (
        cast.visit("Weir", survey=survey, date=day or date(year, 10, 1)),
        {"length_kind": "fork", **fields},
    )
    found = [Carcass(visit=visit, species=cast.salmon, length_mm=LENGTHS[age], **fields) for age in ages]
    write.create_many(found, by=None)
    samples = [Sample(visit=visit, carcass=one, kind="fin-ray") for one in found]
    write.create_many(samples, by=None)
    write.create_many(
        [FinalAge(sample=one, ocean_years=age) for one, age in zip(samples, ages, strict=True)], by=None
    )


@pytest.fixture
def tables(cast):
    runs = dataset(
        cast, "Runs", "year adults", ((year, sum(adults(year, age) for age in SHARES)) for year in YEARS)
    )
    return {
        "run_sizes": str(runs.id),
        "smolts": str(dataset(cast, "Smolts", "year smolts", SMOLTS.items()).id),
    }


def fair_samples(cast, years=YEARS):
    for year in years:
        carcasses(cast, year, [age for age in SHARES for _ in range(round(adults(year, age) / 40))])


def rates(run):
    return {
        int(e.group["migration_year"]): e.value
        for e in run.outcome.result.estimates
        if e.quantity == "sar_percent"
    }


def test_fair_samples_give_the_true_rate_and_the_latest_cohorts_theirs_so_far(cast, tables):
    fair_samples(cast)
    carcasses(cast, 2016, [1] * 9, adipose_fin="absent")

    run = answer(cast, "adult-returns", inputs=tables | {"species": str(cast.salmon.id)})

    expected = {2011: None, 2012: None, 2013: 2, 2014: 2, 2015: 2, 2016: 2, 2017: 1.6, 2018: 0.4}
    assert rates(run) == pytest.approx(expected)
    assert {"clipped", "carcasses-as-sample", "exact-runs"} == notes(run).keys()


def test_the_run_lengths_correct_carcasses_that_favour_large_fish(cast, tables):
    for year in YEARS:
        carcasses(cast, year, [1, 1, 2, 2, 2, 3, 3, 3, 3, 3])
    carcasses(cast, 2015, [2], length_kind="meh")
    rows = ((year, LENGTHS[age] + 9, round(adults(year, age))) for year in YEARS for age in SHARES)
    video = dataset(cast, "Video", "year length_mm count", rows)

    run = answer(
        cast, "adult-returns", inputs=tables | {"species": str(cast.salmon.id), "run_lengths": str(video.id)}
    )

    assert [rates(run)[year] for year in range(2013, 2017)] == pytest.approx([2] * 4)
    assert "mixed-lengths" in notes(run)


def test_a_year_with_no_ages_is_missing_and_not_zero(cast, tables):
    fair_samples(cast, [year for year in YEARS if year != 2016])

    run = answer(cast, "adult-returns", inputs=tables | {"species": str(cast.salmon.id)})

    assert [rates(run)[year] for year in (2014, 2015, 2016)] == pytest.approx([None, None, 2])
    assert "2016" in notes(run)["no-ages"]


@pytest.mark.slow
def test_revising_one_run_size_makes_all_that_rests_on_it_stale_and_keeps_the_old_runs(cast, tables):
    fair_samples(cast)
    first = answer(cast, "adult-returns", inputs=tables | {"species": str(cast.salmon.id)})
    curve = answer(cast, "spawners-to-smolts", inputs=tables | {"returns": str(first.analysis_id)})
    runs = Dataset.objects.get(name="Runs")

    runs.rows[2][1] *= 2
    write.save(runs, by=cast.biologist, reason="Recounted")

    stale = {one for one in Analysis.objects.all() if one.answers.get(scope="provisional").stale}
    assert stale == {first.analysis, curve.analysis}
    run_pending()
    second = first.analysis.answers.get(scope="provisional").run
    assert [year for year, rate in rates(second).items() if rate != rates(first)[year]] == [2013, 2014, 2015]
    assert first.analysis.runs.get(id=first.id).outcome.result == first.outcome.result
    assert "Runs, version 2" in dict(second.outcome.sampling.origins)
    assert curve.analysis.answers.get(scope="provisional").run.steps[0].options["sar-percent"] == "2.5"


def test_spawners_are_paired_with_their_own_smolts(cast):
    rng, females = (
        np.random.default_rng(2),
        dict(enumerate([50, 900, 120, 400, 1500, 80, 250, 700, 30, 1100], 2000)),
    )
    smolts = (
        (year + 2, 200 * stock / (1 + stock / 250) * rng.lognormal(0, 0.1)) for year, stock in females.items()
    )
    inputs = {
        "run_sizes": str(
            dataset(cast, "Runs", "Year Adults Females", ((y, 9999, f) for y, f in females.items())).id
        ),
        "smolts": str(dataset(cast, "Smolts", "year smolts", smolts).id),
    }

    result = answer(cast, "spawners-to-smolts", inputs=inputs).outcome.result

    assert result.get("productivity").lower < 200 < result.get("productivity").upper
    assert result.get("capacity").lower < 50_000 < result.get("capacity").upper


def test_a_year_given_twice_is_refused_by_its_row(cast, tables):
    twice = dataset(cast, "Twice", "year adults", [(2014, 5), (2014, 6)])
    analysis = cast.save(
        Analysis(
            project=cast.project,
            name="A",
            recipe="spawners-to-smolts",
            inputs=tables | {"run_sizes": str(twice.id)},
        )
    )
    refresh_stale(cast.project.id)

    assert "given twice" in analysis.answers.first().failure


def test_a_table_with_both_adults_and_redds_asks_which_is_the_stock(cast, client):
    adults = dict(enumerate([100, 1800, 240, 800, 3000, 160, 500, 1400], 2000))
    smolts = (
        (year + 2, 101 * (n / 2) / (1 + n / 900) * (1 + 0.002 * (-1) ** year)) for year, n in adults.items()
    )
    runs = dataset(cast, "Runs", "year adults redds", ((year, n, n / 8) for year, n in adults.items()))
    inputs = {"run_sizes": str(runs.id), "smolts": str(dataset(cast, "Smolts", "year smolts", smolts).id)}
    unsaid = cast.save(Analysis(project=cast.project, name="A", recipe="spawners-to-smolts", inputs=inputs))

    by_adults, by_redds = (
        answer(cast, "spawners-to-smolts", inputs=inputs | {"stock": stock}) for stock in ("adults", "redds")
    )

    assert "Which is the stock?" in unsaid.answers.first().failure
    assert by_adults.outcome.result.get("productivity").value == pytest.approx(101, rel=0.01)
    client.force_login(cast.biologist)
    assert "each redd counted gives" in client.get(by_redds.analysis.get_absolute_url()).text


def test_carcasses_found_after_new_year_are_of_the_run_that_began_before_it(cast, tables):
    for year in YEARS:
        fish = {age: [age] * round(adults(year, age) / 40) for age in SHARES}
        carcasses(cast, year, fish[1] + fish[2], day=date(year, 12, 10))
        carcasses(cast, year, fish[3], day=date(year + 1, 1, 10))

    run = answer(cast, "adult-returns", inputs=tables | {"species": str(cast.salmon.id)})

    assert [rates(run)[year] for year in range(2013, 2017)] == pytest.approx([2] * 4)


def test_a_run_of_no_fish_is_a_zero_and_every_carcass_is_placed(cast, tables):
    fair_samples(cast, [year for year in YEARS if year != 2016])
    runs = Dataset.objects.get(name="Runs")
    cast.save(runs, rows=[[year, 0 if year == 2016 else fish] for year, fish in runs.rows])
    carcasses(cast, 2015, [1] * 3, adipose_fin="absent")
    carcasses(cast, 2021, [2] * 2)
    visit = Carcass.objects.first().visit
    cast.save(Carcass(visit=visit, species=cast.salmon, count=50))
    cast.save(Carcass(visit=visit))

    run = answer(cast, "adult-returns", inputs=tables | {"species": str(cast.salmon.id)})

    assert [rates(run)[year] for year in range(2013, 2017)] == pytest.approx([1.6, 0.8, 1.6, 2])
    left_out = {one.code: one.number for one in run.outcome.account.lines if one.treatment == "left-out"}
    assert left_out == {"clipped": 3, "no-run-size": 2, "not-sampled": 50, "no-species": 1}


def test_carcasses_of_two_rivers_and_a_second_column_of_run_sizes_are_told_of(cast, tables):
    fair_samples(cast, [2014, 2015])
    other = cast.save(Section(river=cast.save(River(project=cast.project, name="Beck")), name="Upper"))
    cast.save(Carcass.objects.first().visit, site=cast.site("Weir", other))
    runs = dataset(cast, "Both", "year adults escapement", [(2014, 400, 300), (2015, 400, 300)])

    run = answer(
        cast, "adult-returns", inputs=tables | {"species": str(cast.salmon.id), "run_sizes": str(runs.id)}
    )

    assert "Alder and Beck are pooled" in notes(run)["rivers-pooled"]
    assert "Only adults is used" in notes(run)["column-chosen"]
