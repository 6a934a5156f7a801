"""Fill the store with a simulated agency's records, and calculate their estimates.

    python benchmarks/agency.py FISH [--basins N] [--no-estimates]

It writes to the store that DATABASE_URL or FISHPROJ_DATA_DIR names, so name a scratch one.
"""

import argparse
import time

from fishproj.cli.store import open_store


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fish", type=int)
    parser.add_argument("--basins", type=int, default=10, help="each has one survey a year")
    parser.add_argument("--no-estimates", action="store_true")
    given = parser.parse_args()
    open_store()
    from agency_data import Agency, build
    from django.db import connection

    from apps.jobs.queue import run_pending

    def update_statistics() -> None:
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE" if connection.vendor == "postgresql" else "ANALYZE")

    start = time.perf_counter()
    project = build(Agency(given.fish, basins=given.basins))
    update_statistics()
    print(f"{project}: stored in {time.perf_counter() - start:.0f} s", flush=True)
    if not given.no_estimates:
        run_pending(project.id)
        update_statistics()
        print(f"With its estimates: {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main()
