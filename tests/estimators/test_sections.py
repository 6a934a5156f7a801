"""`section-removal`, `section-total` and the roll-up that they share."""

import numpy as np
import pytest

from fishproj.estimators import InputError, removal, section_removal, section_total
from tests.estimators.support import assert_sound, figures, flat, frame, passes, rows, shuffled

GOOD = {"A": (34, 10, 5), "B": (20, 9, 3), "C": (4, 2, 0)}
SITES = "section site length_m area_m2 abundance se"
THREE = rows(SITES, ("S", "A", 100, 400, 50, 3), ("S", "B", 50, 300, 40, 4), ("S", "C", 50, 100, 10, 0))


def total(result, quantity="abundance"):
    return result.get(quantity, section="S")


@pytest.mark.parametrize("seed", range(12))
def test_random_surveys_are_sound_and_above_the_catch_in_any_row_order(seed):
    rng = np.random.default_rng(seed)
    table = [
        row | {"section": "ST"[site % 2], "stratum": "pool" if site % 3 else "riffle"}
        for site in range(rng.integers(1, 15))
        for row in passes(
            **{
                str(site): rng.poisson(
                    4 ** rng.uniform(-1, 5) * rng.uniform(0.2, 1) ** np.arange(rng.integers(1, 5))
                )
            }
        )
    ]
    sections = [{"section": s, "stratum": k, "length_m": 800} for s in "ST" for k in ("pool", "riffle")]
    sections = sections if seed % 2 else None

    result = section_removal(table, sections)

    assert_sound(section_removal, result)
    assert flat(section_removal(shuffled(table), sections)) == pytest.approx(flat(result))
    for catch in (e for e in result.estimates if e.quantity == "catch"):
        estimate = result.get("abundance", **catch.group)
        assert all(figure is None or figure >= catch.value for figure in (estimate.value, estimate.lower))


def test_section_total_reproduces_section_removal_from_its_site_rows():
    pooled = section_removal(passes(**GOOD), frame())
    sites = []
    for site, catches in GOOD.items():
        fish, shared = (pooled.get(q, section="S", site=site) for q in ("abundance", "calibration_se"))
        sites.append(("S", site, 100, fish.value, fish.se, shared.value, sum(catches)))

    again = section_total(rows("section site length_m abundance se calibration_se catch", *sites), frame())

    assert total(pooled, "variance_calibration").value > 0
    for quantity in ("abundance", "density_per_100m", "variance_calibration", "df", "catch"):
        assert figures(total(again, quantity)) == pytest.approx(figures(total(pooled, quantity)))


@pytest.mark.parametrize(
    ("catches", "code", "has_total"),
    [
        ((0, 0, 0), None, True),
        ((12,), None, True),
        ((100, 75, 240), "no-depletion", False),
        ((4, 4, 5), "poor-depletion", True),
        ((100, 10, 40), "lack-of-fit", True),
        ((10**9, 10**8, 10**7), None, True),
    ],
)
def test_an_awkward_site_never_stops_the_others(catches, code, has_total):
    result = section_removal(passes(**GOOD, X=catches), frame())

    assert result.codes(site="X") == {code} - {None}
    assert result.get("abundance", section="S", site="A").value >= 49
    assert (total(result).value is not None) == has_total
    assert total(result, "catch").value == 87 + sum(catches)


@pytest.mark.parametrize(
    ("sites", "code", "has_total"),
    [
        ({"A": (0, 0), "B": (0,)}, "zero-catch", True),
        ({"A": (0, 0), "B": (9,)}, "no-calibration", False),
        ({"A": (30, 31, 30)}, "no-depletion", False),
        ({"A": (10**9,) * 3}, "no-depletion", False),
        ({"A": (2, 3, 2)}, "poor-depletion", True),
        ({"A": (300, 270, 240), "B": (200, 175, 160)}, "low-capture-probability", True),
        ({"A": (5, 20, 60), "B": (0, 0)}, "insufficient-data", False),
    ],
)
def test_awkward_pools(sites, code, has_total):
    result = section_removal(passes(**sites), frame())

    assert result.codes(pool="S") == {code}
    assert (total(result).value is not None) == has_total


def test_a_single_site_has_bounds_only_if_it_is_the_whole_section():
    whole, part = (section_removal(passes(A=GOOD["A"]), frame(length)) for length in (100, 2000))

    assert figures(total(whole))[2:] == (49, 61)
    assert figures(total(part)) == (pytest.approx(20 * total(whole).value), None, None, None)
    assert "no-standard-error" in part.codes(section="S")


def test_an_empty_pool_adds_nothing_to_the_error_of_a_sum():
    table = passes(**GOOD) + [row | {"section": "T"} for row in passes(E=(0, 0), F=(0, 0))]

    result = section_removal(table, frame() + frame(section="T"))

    assert figures(result.get("abundance", section="T")) == (0, None, None, None)
    assert figures(result.get("abundance")) == pytest.approx(figures(total(result)))


@pytest.mark.parametrize(
    ("sections", "abundance", "per_100m", "per_m2"),
    [
        pytest.param(frame(2000), 1000, 50, 0.125, id="by-length"),
        pytest.param(frame(None, area_m2=4000), 500, 50, 0.125, id="by-area"),
        pytest.param(frame(None), 100, 50, 0.125, id="no-size"),
        pytest.param(None, 100, 50, 0.125, id="no-frame"),
    ],
)
def test_expansion_leaves_the_density_of_the_sites(sections, abundance, per_100m, per_m2):
    result = section_total(THREE, sections)

    found = [
        total(result, quantity).value for quantity in ("abundance", "density_per_100m", "density_per_m2")
    ]
    assert found == pytest.approx([abundance, per_100m, per_m2])
    assert ("sites-only" in result.codes(section="S")) == (abundance == 100)


def test_width_gives_the_frame_an_area():
    by_length = section_total([row | {"area_m2": None} for row in THREE], frame(2000, width_m=5))
    by_area = section_total([row | {"length_m": None} for row in THREE], frame(2000, width_m=5))

    assert total(by_length, "density_per_m2").value == pytest.approx(1000 / 10_000)
    assert total(by_area).value == pytest.approx(10_000 * 100 / 800)


def test_lengths_that_fill_a_section_but_for_rounding_count_as_fished_whole():
    sites = rows("section site length_m abundance se", ("S", "A", 0.1, 9, 3), ("S", "B", 0.2, 50, 4))

    result = section_total(sites, frame(0.3))

    assert (total(result).se, result.codes()) == (5, set())


@pytest.mark.parametrize("sections", [None, frame(200)])
def test_a_total_under_the_catch_of_a_dropped_site_is_told(sections):
    header = "section site length_m abundance se catch"
    sites = rows(header, ("S", "A", 100, 20, 2, None), ("S", "B", 100, None, None, 415))

    assert {"site-dropped", "below-count"} <= section_total(sites, sections).codes(section="S")


def test_only_log_t_bounds_are_raised_to_the_catch():
    sites = rows("section site abundance se catch", ("S", "A", 20, 15, 18))

    assert total(section_total(sites)).lower == 18
    assert total(section_total(sites, interval="normal")).lower == pytest.approx(20 - 1.96 * 15)


@pytest.mark.parametrize(
    ("change", "sections", "message"),
    [
        ({}, frame(150), "add up to 200 m, but the whole of it is given as 150 m"),
        ({"site": "A"}, frame(), "row 3.*gives this site another value|already in row 1"),
        ({"section": "T"}, frame(), 'row 3, column "section", value "T".*no row'),
        ({"stratum": "pool"}, frame(), 'column "stratum".*no row for the stratum "pool"'),
        ({"length_m": 0}, frame(), "must be above 0"),
        ({"abundance": -1}, frame(), "cannot be negative"),
        ({"se": None}, frame(), 'row 3, column "se".*needs its standard error'),
        ({}, frame() * 2, "row 2.*already in row 1"),
    ],
)
def test_impossible_sites_and_frames_are_refused(change, sections, message):
    with pytest.raises(InputError, match=message):
        section_total([*THREE[:2], THREE[2] | change], sections)


@pytest.mark.parametrize("change", [{"length_m": 90}, {"pool": "boat"}])
def test_the_passes_of_a_site_must_agree_about_it(change):
    first, second = (row | {"pool": "backpack"} for row in passes(A=(9, 3)))

    with pytest.raises(InputError, match=r"row 2.*row 1 gives this site another value"):
        section_removal([first, second | change])


@pytest.mark.parametrize(
    "catches", [(50_911, 24_870, 12_466), (503_100, 250_020, 124_300), (9e8, 2.1e8, 5e7)]
)
def test_a_huge_catch_has_the_error_of_its_own_likelihood(catches):
    alone = removal(passes(A=catches), estimator="zippin", interval="normal").get("abundance", site="A")

    pooled = section_removal(passes(A=catches, B=(20, 9, 3))).get("abundance", section="S", site="A")

    assert figures(pooled) == pytest.approx(figures(alone), abs=0.06 * alone.se)
