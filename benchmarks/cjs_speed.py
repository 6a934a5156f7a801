"""CPU time of `fishproj estimate cjs` on simulated fish, with reading, errors and JSON but without start-up.

Eight occasions, survival ~time + length_mm and constant recapture. Lengths are tried in whole millimetres,
as crews record them, and unrounded, so that no two fish can be pooled. Exits 1 if 10,000 fish take 0.4 s or
more, or if ten times the fish take more than twelve times as long.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from removal_speed import cpu_seconds, write
from scipy.special import expit

LIMIT_S = 0.4
LIMIT_RATIO = 12
OCCASIONS = 8


def simulate(fish: int, decimals: int) -> list[tuple[str, float]]:
    rng = np.random.default_rng(0)
    first, lengths = rng.integers(0, OCCASIONS - 1, fish), rng.normal(120, 25, fish)
    seen, alive = np.zeros((fish, OCCASIONS), bool), np.zeros(fish, bool)
    for occasion in range(OCCASIONS):
        alive &= rng.random(fish) < expit(0.7 + 0.4 * np.sin(occasion) + 0.02 * (lengths - 120))
        seen[:, occasion] = (alive & (rng.random(fish) < 0.45)) | (first == occasion)
        alive |= first == occasion
    histories = ("".join(map(str, row)) for row in seen.astype(int).tolist())
    return list(zip(histories, lengths.round(decimals).tolist(), strict=True))


def main() -> int:
    met = True
    with tempfile.TemporaryDirectory() as folder:
        for label, decimals in (("whole millimetres", 0), ("every length different", 8)):
            seconds = []
            for fish in (10_000, 100_000):
                table = write(Path(folder, "fish.csv"), "history,length_mm", simulate(fish, decimals))
                seconds.append(
                    cpu_seconds("cjs", table, "--survival", "~time + length_mm", "--recapture", "~1")
                )
            ratio = seconds[1] / seconds[0]
            print(
                f"cjs, {label}: 10,000 fish {seconds[0]:.2f} s; 100,000 {seconds[1]:.2f} s "
                f"({ratio:.1f} times)"
            )
            met &= seconds[0] < LIMIT_S and ratio <= LIMIT_RATIO
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
