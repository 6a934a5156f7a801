"""From stored records to figures that hold whatever the method: all sizes, the catch, and the scales."""

from pathlib import Path

import pytest
from django.urls import reverse

from apps.analyses.models import Estimate
from apps.imports.command import import_files
from apps.rivers.models import Site
from apps.surveys.models import SizeClass, Survey, Visit
from tests.studies.counting import analysis_of, outcome, store

ALL = "all sizes"
BY_PASSES = ["section-removal", "section-total", "single-pass"]
ADULTS = {"count": 20, "length_mm": 240, "weight_g": 150}


def imported(cast, name):
    import_files(
        [Path(__file__).with_name("files") / name], cast.project.name, {"design": "removal"}, accept=True
    )
    return Survey.objects.exclude(id=cast.survey.id).get()


def result(cast, method="section-removal", survey=None, **options):
    analysis = (survey or cast.survey).analyses.get(recipe="removal-survey")
    return outcome(cast.save(analysis, method=method, options=options, rationale="To compare")).result


def whole(found, quantity, size_class=ALL):
    return found.get(quantity, species="Brown trout", size_class=size_class)


def staged(**catches):
    """A site's passes, from each stage's catches."""
    return [
        {"fish": [{"count": n, "size_class": stage} for stage, n in zip(catches, counts, strict=True) if n]}
        for counts in zip(*catches.values(), strict=True)
    ]


def page(cast, client, url):
    client.force_login(cast.biologist)
    return client.get(url)


def test_one_staged_adult_does_not_make_adults_of_the_fry(cast, client):
    survey = imported(cast, "one-staged-adult.csv")
    found = result(cast, survey=survey)

    assert [whole(found, "catch", name).value for name in ("adult", "fry", "unsized", ALL)] == [1, 2, 31, 34]
    text = page(cast, client, survey.get_absolute_url()).text
    assert ">Unclassed<" in text
    assert "unsized" not in text.lower()


def test_unstaged_adults_keep_their_weight(cast):
    biomass = whole(result(cast, survey=imported(cast, "yoy-only-staged.csv")), "biomass_kg")

    assert 1.52 <= biomass.lower <= biomass.value < 2.5


@pytest.mark.parametrize(
    ("limits", "fry"), [(True, {"weight_g": 2}), (False, {"weight_g": 2}), (False, {"length_mm": 57})]
)
def test_fry_never_weigh_as_adults(cast, limits, fry):
    if limits:
        cast.save(SizeClass(species=cast.trout, name="fry", from_length_mm=0))
        cast.save(SizeClass(species=cast.trout, name="adult", from_length_mm=100))
    store(cast, cast.survey, {"A": [{"fish": [ADULTS, {"count": 200, **fry}]}, 0, 0]}, length_m=2000)

    biomass = whole(result(cast), "biomass_kg")

    assert biomass.value == pytest.approx(3.4, rel=0.02)
    assert biomass.lower >= (3.4 if "weight_g" in fry else 3) - 1e-9


@pytest.mark.parametrize("said_by", ["crew", "biologist"])
def test_a_count_unlike_the_measured_fish_takes_neither_their_class_nor_their_weight(cast, said_by):
    cast.save(cast.survey, counts_unlike_measured=said_by == "biologist")
    tally = {"count": 200, "size_class": "Unclassed" if said_by == "crew" else ""}
    unstaged = ADULTS | {"count": 2}
    store(cast, cast.survey, {"A": [{"fish": [ADULTS | {"size_class": "adult"}, unstaged, tally]}, 0, 0]})

    found = result(cast)

    assert [whole(found, "catch", name).value for name in ("adult", "unsized")] == [20, 202]
    assert whole(found, "biomass_kg", "adult").value
    assert whole(found, "biomass_kg").value is None


@pytest.mark.parametrize("method", BY_PASSES)
def test_a_single_class_has_all_sizes_at_every_level(cast, client, method):
    store(cast, cast.survey, {"A": staged(fry=(30, 12, 4)), "B": staged(fry=(20, 6, 1))})
    result(cast, method)

    def indexed(name):
        rows = Estimate.objects.filter(size_class=name, quantity="abundance", answer__scope="provisional")
        return sorted(rows.values_list("level", "value", "lower", "upper"))

    assert indexed(ALL) == indexed("fry")
    assert [row[0] for row in indexed(ALL)] == ["section", "site", "site", "stratum", "survey"]
    section = page(cast, client, reverse("survey-section", args=[cast.survey.id, cast.section.id]))
    assert section.text.count(">All sizes<") == 3


def test_a_class_caught_only_on_a_single_pass_leans_on_the_others(cast):
    sites = {"A": staged(fry=(60, 30, 15)), "B": staged(fry=(40,), unsized=(3,))}
    store(cast, cast.survey, sites, length_m=1000)

    found = result(cast)

    fry, unsized, every = (whole(found, "abundance", name).value for name in ("fry", "unsized", ALL))
    assert unsized == pytest.approx(6, abs=1)
    assert every == pytest.approx(fry + unsized)


def test_staging_a_few_fish_does_not_cost_the_total_that_the_pooled_catch_gives(cast):
    store(cast, cast.survey, {"A": staged(adult=(12, 2, 0), unsized=(20, 18, 20))}, length_m=2000)

    found = result(cast)

    assert whole(found, "abundance", "unsized").value is None
    assert whole(found, "abundance").value > whole(found, "catch").value == 72
    assert "pooled-catch" in found.codes(size_class=ALL)


def test_a_few_fish_do_not_void_a_site_by_a_formula_that_needs_a_fall(cast):
    store(cast, cast.survey, {"A": staged(fry=(60, 30, 15), adult=(0, 1, 2))}, length_m=2000)

    found = result(cast, "section-total", removal={"estimator": "zippin"})

    assert whole(found, "abundance").value == pytest.approx(120 + 3.6, abs=0.3)


@pytest.mark.parametrize("method", BY_PASSES)
def test_many_fish_whose_catch_rose_void_it(cast, method):
    store(cast, cast.survey, {"A": staged(fry=(10, 30, 60), adult=(200, 40, 8)), "B": staged(fry=(9, 3, 1))})

    found = result(cast, method)

    assert [bool(whole(found, "abundance", name).value) for name in ("adult", "fry", ALL)] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize("method", BY_PASSES)
@pytest.mark.parametrize(("others", "caught"), [({}, 370), ({"B": [30, 10, 2], "C": [20, 6, 2]}, 440)])
def test_a_rising_catch_gives_only_the_catch(cast, client, method, others, caught):
    store(cast, cast.survey, {"A": [90, 70, 210], **others})

    assert whole(result(cast, method), "abundance").value is None
    response = page(cast, client, cast.survey.get_absolute_url())
    sentence = response.context["blocks"][0]["panels"][0].sentence
    assert sentence.startswith(f"At least {caught} brown trout")
    assert sentence.endswith("The catch rose from pass to pass at A.")
    assert "at least 370 fish" in response.text


def test_the_workbench_says_the_same_of_it(cast, client):
    store(cast, cast.survey, {"A": [90, 70, 210]})
    analysis = analysis_of(cast, method="removal", source="removal-passes")

    assert {one.value for one in outcome(analysis).result.estimates} == {None}
    assert (
        "The catch rose from pass to pass (90, 70, 210); at least 370"
        in page(cast, client, analysis.get_absolute_url()).text
    )


def test_a_total_that_lacks_a_site_is_never_under_the_catch(cast):
    cast.save(cast.survey, site_selection="hand-picked")
    store(cast, cast.survey, {"A": [30, 10, 2], "B": [200]})

    assert whole(result(cast, "section-total"), "abundance").value is None


def test_nor_is_a_normal_bound(cast):
    store(cast, cast.survey, {"A": [90, 30, 10], "B": [2, 1, 0]})

    found = result(cast, "section-total", **{"section-total": {"interval": "normal"}})

    assert whole(found, "abundance").lower == pytest.approx(133)
    assert whole(found, "density_per_100m").lower == pytest.approx(133 / 20)


def test_a_site_shows_its_own_figure_beside_the_pooled_one(cast, client):
    survey = imported(cast, "clean-site-moved.csv")
    found = result(cast, survey=survey)

    at_a = {one.quantity: one.value for one in found.estimates if one.group.get("site") == "A"}
    assert (at_a["abundance"], at_a["carle_strub_abundance"]) == (pytest.approx(17.3, abs=0.05), 13)
    assert "moved-by-pool" in found.codes(site="A")
    url = reverse("survey-section", args=[survey.id, survey.visits.first().section_id])
    assert 'data-label="Own passes alone"><span class="value">13<' in page(cast, client, url).text


@pytest.mark.parametrize(
    ("usual", "measured", "length", "area", "code"),
    [
        (100, {"length_m": None}, 50, 200, "part-covered"),
        (100, {"length_m": 98}, 49, 196, "part-covered"),
        (None, {"length_m": 100, "area_m2": 400}, 50, 200, "part-covered"),
        (100, {"length_m": 52}, 52, 208, "part-measured"),
        (100, {"length_m": 100, "area_m2": 190}, 50, 190, "part-measured"),
    ],
)
def test_density_is_of_the_part_covered(cast, usual, measured, length, area, code):
    cast.save(Site(section=cast.section, name="A", length_m=usual, width_m=4))
    cast.visit("A", (34, 10, 5), covered_percent=50, **measured)

    found = outcome(cast.survey.analyses.get())

    visit = Visit.objects.get()
    assert (visit.fished_length_m, visit.fished_area_m2) == (length, area)
    at_a = {one.quantity: one.value for one in found.result.estimates if "site" in one.group}
    assert at_a["density_per_100m"] == pytest.approx(100 * at_a["abundance"] / length)
    assert [(line.code, line.number) for line in found.account.lines] == [(code, 49)]
