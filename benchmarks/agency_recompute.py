"""Calculating every estimate afresh with one worker and with two, on a store that `agency.py` has filled.

    python benchmarks/agency_recompute.py

Each trial forgets all runs and figures, starts the workers, and times them until no answer is stale.
"""

import time

from fishproj.cli.store import open_store
from fishproj.supervisor import start_worker, stop_worker

START_UP_S, PATIENCE_S = 10, 3600


def seconds_with(workers: int) -> float:
    from agency_data import stored_agency
    from django.core.management.color import no_style
    from django.db import connection

    from apps.analyses.models import Analysis, Answer, Estimate, Run
    from apps.analyses.refresh import stale_analyses
    from apps.analyses.staleness import mark_stale

    project = stored_agency()
    assert not Analysis.objects.exclude(project=project).exists(), "The store has other projects."
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), [Estimate._meta.db_table]))
    Answer.objects.update(run=None)
    Run.objects.only("id").delete()
    started = [start_worker("quick") for _ in range(workers)]
    try:
        time.sleep(START_UP_S)
        start = time.perf_counter()
        mark_stale(Analysis.objects.all())
        while stale_analyses(project.id).exists():
            assert time.perf_counter() - start < PATIENCE_S
            time.sleep(0.5)
        seconds = time.perf_counter() - start
    finally:
        for worker in started:
            stop_worker(worker)
    assert not Answer.objects.filter(run=None, scope="provisional").exists()
    print(
        f"{workers}: {seconds:.0f} s, {Run.objects.count():,} runs, {Estimate.objects.count():,} figures",
        flush=True,
    )
    return seconds


def main() -> None:
    open_store()
    one, two = seconds_with(1), seconds_with(2)
    print(f"Two workers take {two / one:.2f} of the time of one.")


if __name__ == "__main__":
    main()
