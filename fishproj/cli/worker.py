"""`fishproj worker`"""

import argparse
import time
import warnings
from pathlib import Path

from celery.exceptions import SecurityWarning

from fishproj.cli import command_parser
from fishproj.cli.store import open_store
from fishproj.supervisor import LANES, Supervisor, exit_with_supervisor, until_stopped


def main(arguments: list[str]) -> int:
    parser = command_parser("worker")
    parser.add_argument(
        "--queue", choices=LANES, help="serve this queue alone; by default, a worker for each"
    )
    parser.add_argument(
        "--alive-file",
        type=Path,
        metavar="FILE",
        help="with --queue: a file to touch while at work, for health checks",
    )
    parser.add_argument("--supervised", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args(arguments)
    if given.alive_file and not given.queue:
        parser.error("--alive-file needs --queue")
    open_store()
    if given.queue:
        return _work(given.queue, given.alive_file, supervised=given.supervised)
    with until_stopped(), Supervisor():
        print("Workers are running. Press Ctrl-C to stop.", flush=True)
        while True:
            time.sleep(60)
    return 0


def _work(lane: str, alive_file: Path | None, *, supervised: bool) -> int:
    from apps.jobs.models import Job
    from apps.jobs.worker import Worker
    from fishproj.celery import consume

    worker = Worker(Job.Lane(lane), alive_file)
    if supervised:
        exit_with_supervisor(first=worker.stop)
    worker.start()
    # Celery's warning about root concerns pickled messages, and only JSON is accepted here.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    try:
        return consume(lane, on_wake=worker.drain, on_shutdown=worker.stopping.set)
    finally:
        worker.stop()
