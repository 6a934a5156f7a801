"""The interval of `passage` where efficiency varies."""

import numpy as np
import pytest

from benchmarks.passage_coverage import SMOLTS, World, seasons
from fishproj.estimators import passage


@pytest.mark.parametrize("world", [World(300, 0.3), World(80, named=False)])
def test_the_interval_holds_where_the_plain_one_does_not(world):
    totals = [passage(days, efficiency_varies=True).get("abundance") for days in seasons(world, 300)]

    assert 0.92 <= np.mean([total.lower <= SMOLTS <= total.upper for total in totals]) <= 0.98


def test_one_trial_serves_days_alike_and_cannot_show_how_efficiency_varies():
    dates = ["2024-05-01", "2024-05-02", "2024-05-03"]
    days = {"date": dates, "count": [10] * 3, "efficiency": [0.5] * 3, "efficiency_se": [0.1] * 3}

    result = passage(days, efficiency_varies=True)

    assert result.get("abundance").se ** 2 == pytest.approx(60 + 12**2)
    assert result.codes() == {"few-trials", "season-not-covered"}
