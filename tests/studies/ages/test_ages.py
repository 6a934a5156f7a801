"""From stored fish and ages to sizes, growth, size classes and survival."""

from datetime import date

import numpy as np
import pytest
from django.urls import reverse

from apps.ages.models import FinalAge, Sample
from apps.analyses.models import Analysis
from apps.analyses.refresh import refresh_stale
from apps.records import write
from apps.surveys import review
from apps.surveys.models import Catch, SizeClass

FORK = {"species": "Brown trout", "length_kind": "fork length"}


def answer(cast, recipe="one-method", scope="provisional", **fields):
    analysis = cast.save(Analysis(project=cast.project, name="Asked", recipe=recipe, **fields))
    refresh_stale(cast.project.id)
    found = analysis.answers.get(scope=scope)
    assert not found.failure
    return found.run


def notes(run):
    return {note.code: note.message for note in run.outcome.notes}


def store(cast, lengths, ages=(), visit=None, part="years", **fields):
    """Trout of these lengths. Those with an age get a sample and a final age."""
    visit = visit or cast.visit("A", [0, 0])
    fields = {"fishing_pass": visit.passes.first(), "species": cast.trout, "length_kind": "fork", **fields}
    fish = [Catch(length_mm=float(length), **fields) for length in lengths]
    write.create_many(fish, by=None)
    aged = {
        Sample(visit=visit, catch=one, kind="scales"): age
        for one, age in zip(fish, ages, strict=False)
        if age is not None
    }
    write.create_many(list(aged), by=None)
    write.create_many([FinalAge(sample=sample, **{part: int(age)}) for sample, age in aged.items()], by=None)
    return visit


def test_a_sample_that_favours_large_fish_still_gives_the_true_growth_and_survival(cast):
    rng = np.random.default_rng(3)
    ages = rng.geometric(0.4, 1500) - 1
    lengths = 450 * (1 - np.exp(-0.3 * (ages + 0.7))) * rng.lognormal(0, 0.05, len(ages))
    store(
        cast,
        lengths,
        [
            age if length > 200 or rng.random() < 0.3 else None
            for age, length in zip(ages, lengths, strict=True)
        ],
    )
    options = {"age-length-key": {"class-mm": 25}}

    survival = answer(cast, "mortality-from-ages", options=options).outcome.result.get(
        "annual_survival", **FORK, survey="Summer 2024"
    )
    growth = answer(cast, method="growth", inputs={"source": "aged-fish"}).outcome.result

    assert survival.lower < 0.6 < survival.upper < 0.66
    assert growth.get("asymptotic_length_mm", **FORK).value == pytest.approx(450, rel=0.03)


def test_daily_ages_give_the_growth_of_fry(cast):
    days = np.arange(30, 130)
    store(cast, (10 + 0.4 * days) * np.random.default_rng(1).lognormal(0, 0.05, len(days)), days, part="days")
    slope = answer(cast, method="daily-growth", inputs={"source": "daily-ages"}).outcome.result.get(
        "slope", **FORK
    )

    assert slope.lower < 0.4 < slope.upper


def test_fish_without_a_usable_age_are_told_of_and_unapproved_ones_kept_from_approved_figures(cast):
    review.approve(store(cast, [100, 110, 120, 130], [1, 1, 1, 1]), by=None)
    store(cast, [300], [1], visit=cast.visit("B", [0]))
    cast.save(FinalAge.objects.get(sample__catch__length_mm=120), excluded_because="Regenerated")
    write.delete(FinalAge.objects.get(sample__catch__length_mm=130), by=None)

    run = answer(cast, scope="approved", method="length-at-age", inputs={"source": "aged-fish"})

    assert run.outcome.result.get("mean_length_mm", **FORK, age="1").value == 105
    assert notes(run).keys() == {"age-excluded", "not-aged-yet", "unaged-length-class"}


def test_an_age_split_defines_the_survey_size_classes_and_its_totals_follow(cast, client):
    store(cast, [60, 62, 70, 110, 120, 200], [0, 0, 0, 1, 1, 2])
    run = answer(cast, "age-classes")
    url, chosen = reverse("age-split-use", args=[run.id]), {"split": f"{cast.survey.id}/{cast.trout.id}"}

    client.force_login(cast.technician)
    assert client.post(url, chosen).status_code == 403
    client.force_login(cast.biologist)
    for _ in range(2):
        client.post(url, chosen)
    refresh_stale(cast.project.id)

    assert [one.from_length_mm for one in SizeClass.objects.filter(survey=cast.survey)] == [0, 90]
    totals = cast.survey.analyses.get().answers.get(scope="provisional").estimates
    assert totals.get(quantity="catch", level="section", size_class="age 0").value == 3


def test_counted_fish_stay_with_their_class_when_a_split_moves_its_length(cast, client):
    for name, start in (("fry", 0), ("parr", 65)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=start))
    store(cast, [60, 70, 110], [0, 0, 1], visit=cast.visit("A", [20, 0], size_class="fry"))
    client.force_login(cast.biologist)

    run = answer(cast, "age-classes")
    client.post(reverse("age-split-use", args=[run.id]), {"split": f"{cast.survey.id}/{cast.trout.id}"})
    refresh_stale(cast.project.id)

    totals = cast.survey.analyses.get().answers.get(scope="provisional").estimates
    assert totals.get(quantity="catch", level="section", size_class="fry").value == 22


def sizes(cast, client, user=None):
    client.force_login(user or cast.technician)
    client.get(reverse("survey-sizes", args=[cast.survey.id]))
    refresh_stale(cast.project.id)
    return client.get(reverse("survey-sizes", args=[cast.survey.id]))


def test_sizes_need_no_set_up_and_say_which_fish_lack_what(cast, client):
    for name, start in (("fry", 0), ("parr, older", 100)):
        cast.save(SizeClass(species=cast.trout, name=name, from_length_mm=start))
    visit = cast.visit("A", [30], size_class="Fry")
    for length in range(60, 160, 10):
        store(cast, [length], visit=visit, weight_g=1.2e-5 * length**3)
    store(cast, [150], visit=visit, length_kind="")

    page = sizes(cast, client)
    run = page.context["run"]
    result = run.outcome.result

    assert "All 41 fish recorded are in these figures" in page.text
    assert result.get("exponent", **FORK).value == pytest.approx(3)
    assert result.get("fulton_k", **FORK).value == pytest.approx(1.2)
    assert result.get("fish", **FORK).value == 11
    assert result.get("psd", **FORK, category="parr older").value == pytest.approx(100 * 7 / 41)
    assert "30 at A, 1 Aug 2024" in notes(run)["no-length"]
    assert {"no-weight", "length-kind-assumed", "counted-in-classes"} <= notes(run).keys()
    assert len(client.get(reverse("survey-unmeasured", args=[cast.survey.id])).context["page"]) == 2


def test_kinds_of_length_stay_apart_and_agency_staff_see_approved_fish_only(cast, client):
    visit = store(cast, [100, 102])
    store(cast, [200], visit=visit, length_kind="total")
    store(cast, [300], visit=visit, length_kind="")

    run = sizes(cast, client).context["run"]
    means = {
        e.group["length_kind"]: e.value
        for e in run.outcome.result.estimates
        if e.quantity == "mean_length_mm"
    }

    assert means == {"fork length": 101, "total length": 200, "length of unstated kind": 300}
    assert "mixed-lengths" in notes(run)
    assert not sizes(cast, client, cast.agency).context["run"].outcome.result.estimates


@pytest.mark.parametrize(
    "method",
    [
        "length-frequency",
        "weight-length",
        "condition",
        "length-comparison",
        "size-structure",
        "age-length-key",
    ],
)
def test_each_method_runs_from_its_source(cast, method):
    store(cast, [100, 150, 200], [1, 2, 3], visit=cast.visit("A", [5], date=date(2024, 8, 2)), weight_g=40)
    options = {method: {"cutoffs-mm": "stock=90,quality=160"}} if method == "size-structure" else {}
    source = "aged-fish" if method == "age-length-key" else "measured-fish"

    run = answer(cast, method=method, inputs={"source": source}, options=options)

    assert run.outcome.result.estimates[0].value is not None
