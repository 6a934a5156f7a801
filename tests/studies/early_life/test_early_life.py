"""From the demo's simulated brood, as stored records, back to its truth."""

from datetime import date, timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from django.urls import reverse

from apps.analyses import progress
from apps.analyses.models import Analysis, Scope
from apps.analyses.refresh import gather, refresh_in_order
from apps.analyses.tidy import as_rows
from apps.datasets.models import Dataset, Rating, Readings, Series
from apps.demo import tailwater
from apps.jobs.models import Job
from apps.jobs.queue import run_pending
from apps.records import write
from apps.spawning.models import Redd, ReddSighting
from apps.studies.early_life.pages import variants
from apps.surveys.models import Catch, Stratum, Visit
from fishproj.errors import InputError
from tests.snapshots import built_once


@pytest.fixture
@built_once
def brood(cast):
    made = tailwater.Tailwater(SimpleNamespace(project=cast.project, last_year=2024, species=cast.species))
    assert not Job.objects.filter(lane=Job.Lane.LONG).exists(), "the demo must start no long fit"
    return made


def answered(analysis):
    refresh_in_order(analysis)
    answer = analysis.answers.get(scope=Scope.APPROVED)
    assert not answer.failure
    return answer.run


def read(analysis, scope=Scope.PROVISIONAL, **changes):
    analysis = Analysis.objects.get(id=analysis.id)
    analysis.inputs |= changes
    inputs = gather(analysis, scope)
    return inputs.tables, {note.code: note.message for note in inputs.notes}


def test_the_chain_recovers_the_losses_the_fry_and_their_hatching(brood):
    result = answered(brood.early_life).outcome.result

    assert result.get("total_redds").value == pytest.approx(tailwater.REDDS)
    assert result.get("mortality").value == pytest.approx(1 - brood.survived.mean(), abs=0.04)
    for day, fry in brood.fry_alive.items():
        assert result.get("abundance", trip=day.isoformat()).value == pytest.approx(fry, rel=0.25)
    (survival,) = (
        e
        for e in result.estimates
        if e.quantity == "egg_to_fry_survival" and e.group["redds"] == "surviving redds"
    )
    fry = brood.fry_alive[date.fromisoformat(survival.group["trip"])]
    assert survival.value == pytest.approx(fry / brood.survived.sum() / tailwater.EGGS_PER_REDD, rel=0.2)
    assert result.get("median_hatch_day").value == pytest.approx(
        np.median(brood.hatched[brood.survived]), abs=10
    )
    assert result.get("r_squared", prediction="surviving redds").value > 0.8


def test_losses_at_other_limits_ignore_the_analysiss_own_limit(brood, cast):
    usual = answered(brood.early_life).outcome.result.get("mortality").value
    options = {"incubation-mortality": {"egg-lethal-c": "none", "alevin-lethal-c": "none"}}

    result = answered(cast.save(brood.early_life, options=options)).outcome.result

    died = [result.get("mortality", lethal_limit=f"{limit} °C").value for limit in (14, 16, 18, 20)]
    assert (result.get("mortality").value, died[1]) == (0, pytest.approx(usual))
    assert died[0] >= died[1] > died[3]


@pytest.mark.slow
def test_a_brood_is_set_beside_the_shared_ones_only(brood, cast, client):
    first = brood.early_life
    other = cast.save(
        Analysis(project=cast.project, name="Next year", recipe=first.recipe, inputs=first.inputs)
    )
    run, _ = answered(first), answered(other)
    client.force_login(cast.agency)
    assert "Next year" not in client.get(run.get_absolute_url()).text

    answered(cast.save(other, shared=True))
    page = client.get(run.get_absolute_url())

    assert "Fry per redd against redds" in page.text
    assert [layer.x[0] for layer in page.context["broods_chart"].layers] == pytest.approx(
        [tailwater.REDDS] * 2
    )


def test_each_excavated_redd_counts_once_by_the_last_eggs_found(brood, cast):
    revisited = (redd for redd in Redd.objects.all() if redd.sightings.count() > 1)
    for history, redd in zip(("live dead", "live none", "none none", "dead dead"), revisited, strict=False):
        for eggs, sighting in zip(history.split(), redd.sightings.order_by("visit__date"), strict=False):
            ReddSighting.objects.filter(id=sighting.id).update(eggs=eggs)
    asked = {"recipe": "one-method", "method": "proportion", "inputs": {"source": "redd-excavations"}}

    result = answered(cast.save(Analysis(project=cast.project, name="Dug", **asked))).outcome.result

    shares = {estimate.group["category"]: estimate.value for estimate in result.estimates}
    assert shares == pytest.approx(
        {"Eggs found, of redds opened": 3 / 4, "All dead, of redds with eggs": 2 / 3}
    )


@pytest.mark.slow
def test_another_flow_is_swapped_in_and_the_runs_compared(brood, cast, client):
    analysis, measured = brood.early_life, answered(brood.early_life)
    analysis = cast.save(analysis, inputs=analysis.inputs | {"temperatures": "by-flow"})
    modelled = answered(analysis)
    fuller = Series.objects.get(name__contains="full weekend")
    swapped = answered(cast.save(analysis, inputs=analysis.inputs | {"flow": str(fuller.id)}))
    client.force_login(cast.biologist)

    page = client.get(reverse("runs-compare", args=[cast.project.id]), {"run": [modelled.id, swapped.id]})

    died = [run.outcome.result.get("mortality").value for run in (measured, modelled, swapped)]
    assert died[0] > 0.2
    assert not any(e.quantity == "egg_to_fry_survival" for e in swapped.outcome.result.estimates)
    assert died[1:] == pytest.approx([died[0], 0], abs=0.01)
    assert page.context["chart"].title.startswith("Share of redds that died")
    assert ("Series and tables", ["Dam release", fuller.name]) in page.context["settings"]


@pytest.mark.slow
def test_rules_for_the_gravel(brood, cast):
    analysis, answer = brood.early_life, brood.early_life.answers.first()
    tables, notes = read(analysis)
    assert "2 days" in notes["days-filled"]
    assert {row["band"] for row in as_rows(tables["temperatures"])} == {"0-9.37", "9.37-19.9", "19.9-40"}

    # A short gap is filled, and a long one leaves the losses unknown.
    write.delete(Readings.objects.get(series__name="Upper bar gravel", month=date(2024, 3, 1)), by=None)
    assert answered(analysis).outcome.result.get("mortality").value is None

    Redd.objects.filter(name__in=["R1", "R2"]).update(elevation_m=None)
    assert "2 redds" in read(analysis)[1]["elevation-assumed"]
    assert sum(read(analysis)[0]["new-redds"]["new_redds"]) == pytest.approx(tailwater.REDDS)

    cast.save(Rating(site=brood.bar, valid_from=date(2024, 3, 1), discharges_m3_s=[5, 40], stages_m=[10, 11]))
    answer.refresh_from_db()
    assert answer.stale
    assert set(read(analysis)[0]["elevations"]["site"]) == {"Spawning bars", "Spawning bars, from 2024-03-01"}

    with pytest.raises(InputError, match="no readings between"):
        read(analysis, years_earlier=3)
    Series.objects.update(site=None)
    with pytest.raises(InputError, match="no site with a stage rating"):
        read(analysis)


def test_another_years_readings_keep_their_weekdays(brood, cast):
    before = read(brood.early_life)[0]["flows"]
    for series in Series.objects.all():
        trace = series.trace()
        moved = [
            (t - timedelta(weeks=104), v, "")
            for t, v in zip(trace.times.tolist(), trace.values.tolist(), strict=True)
        ]
        write.create_many(list(Readings.of(series, moved)), by=None)

    tables, notes = read(brood.early_life, years_earlier=2)

    assert tables["flows"] == before
    assert "728 days earlier" in notes["other-year"]


@pytest.mark.slow
def test_rules_for_the_fry(brood, cast):
    def total(**more):
        return sum(read(brood.early_life, **more)[0]["catches"]["count"])

    caught, fish = total(), Catch.objects.first()
    assert caught == sum(Catch.objects.values_list("count", flat=True))
    Catch.objects.create(project=cast.project, fishing_pass=fish.fishing_pass, species=brood.trout, count=17)
    assert total() == caught + 17

    notes = read(brood.early_life, longest_first_mm=40)[1]
    assert f"{caught + 17 - total(longest_first_mm=40):,} fish" in notes["length-limits"]

    Visit.objects.filter(id=fish.fishing_pass.visit_id).update(status="submitted")
    assert total(scope=Scope.APPROVED) < caught < total()

    Stratum.objects.filter(survey__design="redd").update(length_m=3000)
    assert "no survival" in read(brood.early_life)[1]["no-frame"]
    assert "no-frame" not in read(brood.early_life, walked_percent=50)[1]

    Dataset.objects.update(rows=[["Talus", 0.3, 40, 4]])
    with pytest.raises(InputError, match='"Cobble bars" has no capture curve'):
        total()


def test_the_synthesis_recovers_the_brood(brood, cast, client):
    result = answered(brood.synthesis).outcome.result

    for estimate, truth in (
        (result.get("total_redds"), tailwater.REDDS),
        (result.get("fry_per_redd"), tailwater.FRY_PER_REDD),
        (result.get("base_mortality", habitat="low"), tailwater.MORTALITY),
        (result.get("max_movement"), tailwater.MOVEMENT),
        (result.get("one_year_length_mm"), tailwater.ONE_YEAR_MM),
    ):
        assert abs(estimate.value - truth) < 3.5 * estimate.se < 0.5 * truth, estimate
    client.force_login(cast.technician)
    assert client.post(reverse("analysis-variants", args=[brood.synthesis.id])).status_code == 403


@pytest.mark.slow
def test_each_variant_is_a_task_and_they_are_cancelled_resumed_and_ranked(brood, cast, client):
    base = cast.save(brood.synthesis, options={"stock-synthesis": {"starts": 1}})
    answered(base)
    Job.objects.all().delete()
    client.force_login(cast.biologist)
    url = client.post(reverse("analysis-variants", args=[base.id])).url
    ranking, queued = (
        variants.ranking_of(base),
        Job.objects.filter(lane=Job.Lane.LONG, state=Job.State.QUEUED),
    )
    assert queued.values("subject").distinct().count() == 36
    assert "0 of 36" in client.get(url).text
    assert len(client.get(reverse("analyses", args=[cast.project.id])).context["page"]) == 3

    answered(Analysis.objects.get(name="Loggers' losses, one mortality, steady movement"))
    client.post(reverse("analysis-stop", args=[ranking.id]))
    assert not queued.exists()
    assert "1 of 36" in client.get(url).text

    kept = Analysis.objects.filter(recipe=variants.PART, name__contains="one mortality").exclude(
        name__contains="length"
    )
    ranking = cast.save(ranking, inputs={"variants": [str(part.id) for part in kept]})
    progress.start(ranking)
    assert queued.count() == 5
    run_pending()

    shown = client.get(url).context["result"]
    assert [row["delta_aic"] for row in shown["ranked"]] == sorted(
        row["delta_aic"] for row in shown["ranked"]
    )
    assert (len(shown["ranked"]), shown["ranked"][0]["movement"], len(shown["charts"])) == (6, "constant", 8)
    assert client.post(reverse("analysis-variants", args=[base.id])).url == url

    write.delete(base, by=cast.biologist)
    assert not Analysis.objects.filter(recipe__in=(variants.PART, variants.RANKING)).exists()
    offered = client.get(reverse("deleted-records", args=[cast.project.id])).context["rows"]
    assert [record for _, record, _ in offered] == [base]
    write.restore(base, by=cast.biologist)
    assert variants.ranking_of(base) == ranking
    assert Analysis.objects.filter(recipe=variants.PART).count() == 36


def test_a_synthesis_on_curves_from_marks_and_a_given_incubation(brood, cast, client):
    marks = Dataset(
        project=cast.project, name="Marks", columns=["habitat", "length_mm", "marked", "recaptured"]
    )
    marks.rows = [
        [name, length, 10_000, round(10_000 * top / (1 + np.exp((half - length) / scale)))]
        for name, (top, half, scale) in tailwater.CURVES.items()
        for length in range(20, 90, 5)
    ]
    curves = Analysis(project=cast.project, name="Curves", recipe="one-method", method="capture-by-length")
    curves.inputs = {"table-marks": str(cast.save(marks).id)}
    curves.options = {"capture-by-length": {"curve-by": "habitat"}}
    answered(curves := cast.save(curves))
    changes = {"curves": None, "mark_calibration": str(curves.id), "incubation": None, "incubation_weeks": 9}

    tables, _ = read(brood.synthesis, **changes, walked_percent=50)

    assert tables["habitats"]["length_50_mm"] == pytest.approx([27, 40], abs=0.1)
    assert tables["efforts"]["fraction_sampled"] == pytest.approx([150 / 750] * 10)
    assert set(tables["incubations"]) == {"week", "incubation_weeks"}
    refresh_in_order(
        early := cast.save(brood.early_life, inputs=brood.early_life.inputs | dict(list(changes.items())[:2]))
    )
    assert early.answers.first().run.outcome.result.get("abundance", trip="2024-09-30").se > 0
    client.force_login(cast.biologist)
    for recipe in ("early-life", "stock-synthesis", "synthesis-variant", "synthesis-ranking"):
        url = f"{reverse('analysis-new', args=[cast.project.id])}?recipe={recipe}"
        assert client.get(url).status_code == 200
        assert "needs mending" in client.post(url, {}).text
