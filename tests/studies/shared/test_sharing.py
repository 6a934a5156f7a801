from collections import Counter

import numpy as np

from apps.studies.shared.tables.size_classes import share


def test_one_fish_a_pass_does_not_starve_the_smaller_class():
    assert sum(share([1, 1, 1], {"fry": 2, "parr": 1}), Counter()) == {"fry": 2, "parr": 1}


def test_sharing_keeps_every_fish_and_stays_near_the_measured_shares():
    rng = np.random.default_rng(7)
    for _ in range(500):
        counted = rng.integers(0, rng.choice([3, 50, 10_000_000]), rng.integers(1, 6)).tolist()
        measured = {f"class {n}": int(rng.integers(1, 60)) for n in range(rng.integers(1, 6))}

        shared = share(counted, measured)

        assert [one.total() for one in shared] == counted
        for name, count in sum(shared, Counter()).items():
            assert abs(count - sum(counted) * measured[name] / sum(measured.values())) < 2
