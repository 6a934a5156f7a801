import numpy as np
import pytest

from fishproj import estimators as e
from fishproj.estimators import InputError
from tests.estimators.support import assert_sound, rows

STOCK = np.array([100, 200, 400, 700, 1000, 1500, 2200, 3000])
NOISE = np.array([1.02, 0.98, 1.01, 0.99, 0.98, 1.02, 0.99, 1.01])
FITS = [("beverton-holt", error) for error in ("lognormal", "normal", "inverse")]
FITS += [("ricker", "lognormal"), ("ricker", "normal")]


def years(recruits):
    return {"year": range(2000, 2008), "stock": STOCK, "recruits": recruits * NOISE}


@pytest.mark.parametrize(("model", "error"), FITS)
def test_each_fit_finds_the_curve(model, error):
    crowding = np.exp(STOCK / 1000) if model == "ricker" else 1 + STOCK / 1000
    result = e.stock_recruit(years(200 * STOCK / crowding), model=model, error=error, sar_percent=(2,))

    assert result.get("productivity").value == pytest.approx(200, rel=0.04)
    equilibrium = result.get("equilibrium_stock", sar_percent="2").value
    assert equilibrium == pytest.approx(693 if model == "ricker" else 1000, rel=0.04)


@pytest.mark.parametrize(("model", "error"), FITS)
def test_recruits_that_never_level_off_have_no_capacity(model, error):
    result = e.stock_recruit(
        years(30 * STOCK**1.1), model=model, error=error, sar_percent=(0.1, 9), at={"stock": ("9",)}
    )

    assert_sound(e.stock_recruit, result)
    assert "no-density-dependence" in result.codes()
    assert [result.get("equilibrium_stock", sar_percent=rate).value for rate in ("0.1", "9")] == [0, None]


@pytest.mark.parametrize("error", ["lognormal", "normal", "inverse"])
def test_recruits_that_fall_give_beverton_holt_no_productivity(error):
    assert e.stock_recruit(years(9000 - STOCK), error=error).get("productivity").value is None


def test_a_gap_in_a_cohort_gives_no_rate_but_a_zero_does():
    header = "migration_year ocean_age adults smolts"
    table = rows(header, (1, 1, 5, 1000), (1, 3, 5, 1000), (2, 1, 5, 1000), (2, 2, 0, 1000), (2, 3, 5, 1000))
    result = e.smolt_to_adult_return(table, max_ocean_age=3)

    assert [result.get("sar_percent", migration_year=year).value for year in "12"] == [None, 1]
    with pytest.raises(InputError, match="differs"):
        e.smolt_to_adult_return(rows(header, (1, 1, 5, 1000), (1, 2, 5, 900)))


def test_a_constant_index_has_no_slope_and_a_zero_no_logarithm():
    flat = e.trend({"year": [1, 2, 3, 4], "value": [0.1] * 4}, degree=2)
    logged = e.trend({"year": [1, 2, 3], "value": [4, 0, 2]}, log="response")

    assert [flat.get(name).value for name in ("slope", "p_value", "turning_year")] == [0, None, None]
    assert logged.get("annual_change_percent").value is None


def test_occurrence_takes_interactions_and_reports_separation():
    rng = np.random.default_rng(0)
    visits = {
        "year": rng.integers(2000, 2010, 300),
        "kind": rng.choice(["B", "C"], 300),
        "x": rng.normal(size=300),
    }
    seen = rng.random(300) < 1 / (1 + np.exp(-2 * visits["x"] * (visits["kind"] == "C")))
    term = e.occurrence(visits | {"count": 1 * seen}, terms=("kind", "x", "kind:x")).get(
        "coefficient", term="kind=C:x"
    )
    parted = e.occurrence(visits | {"count": 1 * (visits["x"] > 0)}, terms=("x",))

    assert term.lower < 2 < term.upper
    assert "separation" in parted.codes()
    assert parted.get("coefficient", term="x").value is None
