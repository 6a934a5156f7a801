import numpy as np
import pytest

from fishproj.estimators import InputError, section_total, standing_stock
from tests.estimators.support import assert_sound, figures, flat, frame, rows, shuffled

ALL = "all sizes"


def sites(size_class, *abundances, se=2):
    return [
        {"section": "S", "site": site, "size_class": size_class, "length_m": 100, "abundance": fish, "se": se}
        for site, fish in zip("ABCDE", abundances, strict=False)
    ]


def weighed(size_class, site, *weights):
    return [{"section": "S", "site": site, "size_class": size_class, "weight_g": w} for w in weights]


def measured(site, lengths, grams_per_cubic_mm=None):
    scatter = np.resize([0.95, 1.05], len(lengths))
    weights = (
        scatter * grams_per_cubic_mm * np.power(lengths, 3) if grams_per_cubic_mm else [None] * len(lengths)
    )
    return [row | {"length_mm": mm} for row, mm in zip(weighed("fry", site, *weights), lengths, strict=True)]


def get(result, quantity, size_class=ALL, **site):
    return result.get(quantity, size_class=size_class, section="S", **site)


def test_all_sizes_is_the_total_of_the_summed_sites():
    result = standing_stock(sites("fry", 50, 10, 90, se=3) + sites("parr", 20, 5, 30, se=4), frame())

    summed = section_total(sites(ALL, 70, 15, 120, se=5), frame())
    assert figures(get(result, "abundance")) == pytest.approx(figures(summed.get("abundance", section="S")))
    assert {estimate.group["size_class"] for estimate in result.estimates} == {ALL}


def test_one_class_and_no_weights_gives_nothing():
    result = standing_stock(sites("fry", 50, 10), frame(), measured("A", [50, 60]))

    assert (result.estimates, result.warnings) == ((), ())


def test_a_single_class_may_be_called_all_sizes():
    result = standing_stock(sites(ALL, 50), None, weighed("", "A", 1, 3))

    assert_sound(standing_stock, result)
    assert get(result, "biomass_kg").value == pytest.approx(0.1)
    with pytest.raises(InputError, match="count fish twice"):
        standing_stock(sites(ALL, 50) + sites("fry", 40))


@pytest.mark.parametrize("parr", [sites("parr", 20, 5, None), sites("parr", 20, 5)], ids=["null", "no-row"])
def test_a_failed_site_voids_the_sum_or_is_dropped_from_its_class(parr):
    fry = sites("fry", 50, 10, 90)

    voided, dropped = (standing_stock(fry + parr, frame(), failed_sites=way) for way in ("void", "drop"))

    assert get(voided, "abundance").value is None
    assert voided.codes(site="C") == {"insufficient-data"}
    assert get(dropped, "abundance").value == pytest.approx(1000 + 250)
    assert get(dropped, "density_per_100m").value == pytest.approx(50 + 12.5)
    assert dropped.codes(site="C") == {"site-dropped"}


def test_one_site_fished_whole_keeps_the_shape_of_its_bounds():
    table = rows(
        "section site size_class abundance se lower upper catch",
        ("S", "A", "fry", 52, 3, 49, 64, 49),
        ("S", "A", "parr", 20, 2, 16, 25, 16),
        ("S", "A", "adult", 0, None, None, None, 0),
    )

    result = standing_stock(table)

    assert figures(get(result, "abundance"))[2:] == pytest.approx((72 - 5, 72 + 13))
    assert get(result, "catch").value == 65


def test_sites_count_by_their_fish_and_not_by_how_many_were_weighed():
    fish = weighed("fry", "A", 1, 3) + weighed("fry", "B", *[9, 11] * 25)

    result = standing_stock(sites("fry", 900, 100, 500), None, fish)

    assert get(result, "mean_weight_g", "fry", site="C").value == pytest.approx(2.8)
    assert get(result, "biomass_kg", "fry").value == pytest.approx(1500 * 2.8 / 1000)


def test_a_borrowed_mean_weight_does_not_average_out():
    result = standing_stock(sites("fry", *[100] * 5, se=0), None, weighed("fry", "A", 1, 2, 3, 2, 2))

    mean = get(result, "mean_weight_g", "fry", site="A")
    assert get(result, "biomass_kg", "fry").se == pytest.approx(500 * mean.se / 1000)
    assert get(result, "mean_weight_g", "fry").se == pytest.approx(mean.se)


def test_weights_come_from_lengths_with_the_error_of_the_line():
    fish = measured("A", range(50, 110, 5), 1e-5) + measured("B", [100] * 400)

    result = standing_stock(sites("fry", 20, 500), None, fish)

    mean = get(result, "mean_weight_g", "fry", site="B")
    assert mean.value == pytest.approx(10, rel=0.02)
    assert mean.se > 10 * 0.05 / 12**0.5
    assert any(w.code == "weights-predicted" and "400 fish" in w.message for w in result.warnings)


@pytest.mark.parametrize(
    ("fish", "code"),
    [
        (measured("A", range(50, 90, 5), 1e-5), "weights-not-predicted"),
        ([row | {"weight_g": 5} for row in measured("A", range(50, 110, 5))], "weights-not-predicted"),
        (measured("A", range(50, 110, 5), 1e-5), "extrapolation"),
        (weighed("fry", "A", 2), "partial-variance"),
        (weighed("fry", "A", 2, 3) + weighed("fry", "Z", 2), "rows-dropped"),
    ],
)
def test_doubtful_weights_are_told(fish, code):
    assert code in standing_stock(sites("fry", 20), None, fish + measured("A", [300])).codes()


@pytest.mark.parametrize("failed_sites", ["void", "drop"])
def test_a_class_with_fish_and_no_weights_has_no_biomass(failed_sites):
    table = sites("fry", 50, 10) + sites("parr", 0, 5) + sites("adult", 0, 0)

    result = standing_stock(table, frame(), weighed("fry", "A", 1, 3), failed_sites=failed_sites)

    biomass = {size: get(result, "biomass_kg", size).value for size in ("fry", "parr", "adult", ALL)}
    assert biomass == pytest.approx({"fry": 1.2, "parr": None, "adult": 0, ALL: None})
    assert {w.group["size_class"] for w in result.warnings if w.code == "no-weights"} == {"parr", ALL}


@pytest.mark.parametrize("seed", range(12))
def test_random_surveys_are_sound_and_add_up_in_any_row_order(seed):
    rng = np.random.default_rng(seed)
    table, fish = [], measured("A", range(40, 140, 8), 1e-5)
    for size in ("fry", "parr"):
        for row in sites(size, *rng.choice([0, 3, 40, 200, 200, np.nan], rng.integers(1, 6)).tolist(), se=30):
            table.append(
                row | {"catch": row["abundance"] * 0.9 // 1, "calibration_se": row["abundance"] / 20}
            )
            fish += weighed(size, row["site"], *rng.gamma(9, 1, rng.integers(0, 8)))
    options = {"failed_sites": ("void", "drop")[seed % 2], "interval": ("log-t", "normal")[seed % 3 == 0]}
    sections = frame() if seed % 4 < 2 else None

    result = standing_stock(table, sections, fish, **options)

    assert_sound(standing_stock, result)
    assert flat(standing_stock(shuffled(table), sections, shuffled(fish), **options)) == pytest.approx(
        flat(result)
    )
    fry, parr, both = (get(result, "biomass_kg", size).value for size in ("fry", "parr", ALL))
    assert both == (None if None in (fry, parr) else pytest.approx(fry + parr))
    for catch in (e for e in result.estimates if e.quantity == "catch"):
        lower = result.get("abundance", **catch.group).lower
        assert lower is None or lower >= catch.value - 1e-9
