"""Time and peak memory of `fishproj export` for a million simulated fish, on SQLite (Linux or macOS)."""

import os
import subprocess
import sys
import tempfile
import time
import uuid
from datetime import date

from fishproj.cli.store import open_store

VISITS, FISH_A_VISIT = 1000, 1000


def fill() -> None:
    open_store()
    from django.db import transaction

    from apps.accounts.models import Project
    from apps.accounts.projects import create_project
    from apps.records import bulk, write
    from apps.rivers.models import River, Section, Site, Species
    from apps.surveys.models import Catch, Pass, Survey, Visit

    with transaction.atomic():
        project = create_project(Project(name="Large"), by=None)
        river = write.save(River(project=project, name="River"), by=None)
        section = write.save(Section(river=river, name="Section"), by=None)
        day = date(2024, 7, 1)
        survey = write.save(Survey(project=project, name="Survey", design="removal", start_date=day), by=None)
        species = Species.objects.filter(project=project).first()
        for number in range(VISITS):
            site = Site(project=project, section=section, name=f"Site {number}")
            visit = Visit(project=project, survey=survey, site=site, section=section, date=day)
            fishing_pass = Pass(project=project, visit=visit, number=1)
            for record in (site, visit, fishing_pass):
                bulk.insert([record])
            fish = Catch(project=project, fishing_pass=fishing_pass, species=species)
            bulk.insert(
                [bulk.like(fish, id=uuid.uuid4(), length_mm=50 + n % 200) for n in range(FISH_A_VISIT)]
            )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FISHPROJ_DATA_DIR"] = folder
        fill()
        command = [
            "export",
            "--project",
            "Large",
            "--format",
            "csv",
            "--table",
            "fish",
            "--output",
            os.devnull,
        ]
        started = time.perf_counter()
        child = subprocess.Popen([sys.executable, "-m", "fishproj", *command])
        _, _, used = os.wait4(child.pid, 0)
        megabytes = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        print(
            f"{time.perf_counter() - started:.0f} s, of which CPU {used.ru_utime:.0f} s; {megabytes:.0f} MB"
        )


if __name__ == "__main__":
    main()
