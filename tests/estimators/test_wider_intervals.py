"""The intervals that allow for few sites, and for uneven capture that no test found."""

import math

import numpy as np
import pytest

from fishproj.estimators import catch_expansion, two_event

SHORE = [{"habitat": "H", "shoreline_m": 3000, "max_capture_probability": 0.5}]


def test_three_sites_get_students_t_on_the_log_scale():
    place = {"survey": "S", "habitat": "H", "length_m": 30, "length_mm": 50}
    catches = [place | {"site": count, "count": count} for count in (40, 50, 60)]

    result = catch_expansion(catches, SHORE, interval="log-t", bootstrap=20_000)

    total, cv = result.get("abundance", survey="S"), 10 / math.sqrt(3) / 50
    factor = math.exp(4.303 * math.sqrt(math.log1p(cv**2)))
    assert (total.value, total.se) == pytest.approx((10_000, 10_000 * cv), rel=0.02)
    assert (total.lower, total.upper) == pytest.approx((10_000 / factor, 10_000 * factor), rel=0.02)
    assert "small-sample" not in result.codes()


def test_cautious_bounds_reach_the_fish_that_pooling_misses():
    rng, fish = np.random.default_rng(1), 6000
    length = rng.integers(150, 451, fish)
    marked, examined = (rng.random(fish) < np.where(length < 300, 0.1, 0.4) for _ in range(2))
    tags = np.where(marked, np.arange(fish).astype(str), "")
    table = {
        "tag": [*tags[marked], *tags[examined]],
        "event": [1] * marked.sum() + [2] * examined.sum(),
        "length_mm": [*length[marked], *length[examined]],
    }

    pooled, cautious = (
        two_event(table, split_lengths="no", interval=kind).get("abundance")
        for kind in ("normal", "cautious")
    )

    split = two_event(table).get("abundance")
    assert cautious.value == pooled.value
    assert cautious.se == pytest.approx(math.hypot(pooled.se, split.value - pooled.value))
    assert pooled.upper < fish < cautious.upper


def test_a_section_with_no_recaptures_widens_the_bounds_and_does_not_void_them():
    rows = []
    for section, (marked, fresh, again) in {
        "A": (60, 60, 0),
        "B": (200, 100, 100),
        "C": (200, 180, 20),
    }.items():
        tags = [f"{section}{number}" for number in range(marked)]
        place = {"section": section, "length_mm": 200}
        rows += [place | {"tag": tag, "event": 1} for tag in tags]
        rows += [place | {"tag": tag, "event": 2} for tag in [*tags[:again], *[""] * fresh]]

    normal, cautious = (two_event(rows, interval=kind).get("abundance") for kind in ("normal", "cautious"))

    assert cautious.value == normal.value
    assert cautious.se > 2 * normal.se
