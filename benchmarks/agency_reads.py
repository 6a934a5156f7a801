"""How long dashboards, lists and API reads take over HTTP, on a store that `agency.py` has filled.

    python benchmarks/agency_reads.py [ROUNDS]

Each round draws other records, and opens every address as each role that may. One request goes at a time.
"""

import sys
import time
from collections import defaultdict
from random import Random

import numpy as np
from serving import Browser, serving

from fishproj.cli.store import open_store

TARGET_MS = 200


def summary(name: str, times: list[float]) -> str:
    median, most = np.percentile(times, [50, 95])
    within = np.mean(np.less_equal(times, TARGET_MS))
    return f"{name:36} {len(times):8} {median:7.0f} {most:7.0f} {max(times):7.0f} {within:9.1%}"


def main() -> None:
    rounds = int(sys.argv[1]) if sys.argv[1:] else 10
    open_store()
    from agency_data import member, stored_agency
    from agency_pages import EVERYONE, reads

    project, draw = stored_agency(), Random(1)
    warm_up, *planned = (reads(project, draw) for _ in range(rounds + 1))
    times: dict[str, list[float]] = defaultdict(list)
    with serving("--no-workers") as server:
        browsers = {role: Browser(server, member(project, role)) for role in EVERYONE}
        for path, roles in warm_up.values():
            browsers[roles[-1]].get(path)
        for name, (path, roles) in (read for plan in planned for read in plan.items()):
            for role in roles:
                start = time.perf_counter()
                browsers[role].get(path)
                times[name].append(1000 * (time.perf_counter() - start))
    print(f"{project.name:36}\n{'ms':36} requests  median     95% slowest within {TARGET_MS}")
    print(*(summary(*timed) for timed in times.items()), "", sep="\n")
    for kind in ("dashboard", "list", "API"):
        print(summary(f"all: {kind}", [ms for name in times if name.startswith(kind) for ms in times[name]]))


if __name__ == "__main__":
    main()
