"""The CPU time and size of the page of a series with ten years of 15-minute readings, on SQLite."""

import math
import os
import tempfile
import time
from datetime import datetime, timedelta
from statistics import median

from fishproj.cli.store import open_store

READINGS = 350_640


def measure() -> None:
    from django.test import Client

    from apps.accounts.models import Project, User
    from apps.accounts.projects import create_project
    from apps.datasets.models import Readings, Series
    from apps.records import write

    user = User.objects.create_superuser("benchmark")
    project = create_project(Project(name="Benchmark"), by=user)
    series = write.save(Series(project=project, name="Logger", quantity="temperature"), by=None)
    readings = [
        (datetime(2015, 1, 1) + timedelta(minutes=15 * index), round(10 + 2 * math.sin(index / 15), 2), "")
        for index in range(READINGS)
    ]
    write.create_many(list(Readings.of(series, readings)), by=None)
    client = Client(SERVER_NAME="localhost")
    client.force_login(user)
    for name, period in (("all of it", {}), ("one month", {"first": "2021-09-01", "last": "2021-09-30"})):
        seconds = []
        for _ in range(3):
            start = time.process_time()
            page = client.get(series.get_absolute_url(), period)
            seconds.append(time.process_time() - start)
        assert page.status_code == 200
        print(f"{name}: {median(seconds):.2f} s of CPU, {len(page.content) / 1000:.0f} kB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FISHPROJ_DATA_DIR"] = folder
        os.environ.pop("DATABASE_URL", None)
        open_store()
        measure()
