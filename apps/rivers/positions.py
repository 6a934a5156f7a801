"""Distances between positions that are near one another, where the earth may be taken as flat."""

import math
from collections.abc import Sequence
from itertools import pairwise

METRES_PER_DEGREE = 111_195


def metres_from_line(longitude: float, latitude: float, line: Sequence[Sequence[float]]) -> float:
    """`line` is [longitude, latitude] pairs, and may be a single one."""
    across = METRES_PER_DEGREE * math.cos(math.radians(latitude))
    points = [
        complex(((x - longitude + 180) % 360 - 180) * across, (y - latitude) * METRES_PER_DEGREE)
        for x, y in line
    ]
    distances = [abs(point) for point in points]
    for start, end in pairwise(points):
        if start != end and 0 < (along := (-start / (end - start)).real) < 1:
            distances.append(abs(start + along * (end - start)))
    return min(distances)
