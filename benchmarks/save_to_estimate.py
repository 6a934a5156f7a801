"""From saving a pass to a fresh estimate: a simulated survey of 50 sites, 5 species and 2 size classes.

It starts `fishproj serve` on a data folder of its own, changes catches over HTTP, and times until the API has
the new answer. With DATABASE_URL and REDIS_URL set it uses those, so point them at a scratch database.
"""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
import uuid
from datetime import date
from typing import Any

import numpy as np

from fishproj.cli.store import open_store

SECTIONS, SITES_EACH, EDITS = 5, 10, 10
SPECIES = ("Brown trout", "Atlantic salmon", "European eel", "Stone loach", "European bullhead")
# Mean length in mm.
CLASSES = {"fry": 55, "older": 130}
MEASURED_PER_PASS = 2


def build() -> tuple[str, str, list[str]]:
    """Returns a technician's token, the survey's id, and the ids of some counts to change."""
    from apps.accounts.models import ApiToken, Membership, Project, User
    from apps.records import write
    from apps.rivers.models import River, Section, Site, Species
    from apps.surveys import review
    from apps.surveys.models import Catch, Pass, Survey, Visit

    rng, name = np.random.default_rng(1), f"benchmark-{uuid.uuid4().hex[:8]}"
    project, user = Project.objects.create(name=name), User.objects.create_user(name)
    Membership.objects.create(project=project, user=user, role="technician")
    river = write.save(River(project=project, name="Simulated"), by=None)
    survey = Survey(project=project, name="Summer", design="removal", site_selection="random")
    survey.start_date = date(2024, 8, 1)
    write.save(survey, by=None)
    passes = []
    for order in range(SECTIONS):
        section = write.save(Section(river=river, name=f"Section {order}", length_m=5000), by=None)
        for number in range(SITES_EACH):
            site = write.save(Site(section=section, name=f"Site {number}", length_m=100, width_m=5), by=None)
            visit = write.save(Visit(survey=survey, site=site, date=survey.start_date), by=None)
            passes += [Pass(visit=visit, number=n) for n in (1, 2, 3)]
    write.create_many(passes, by=None)
    catches = []
    for species in Species.objects.filter(project=project, name__in=SPECIES):
        for one in passes:
            for size_class, mean_length in CLASSES.items():
                kind = {"fishing_pass": one, "species": species, "size_class": size_class}
                catches.append(Catch(**kind, count=int(rng.poisson(40 * 0.45**one.number))))
                for length in rng.normal(mean_length, 7, MEASURED_PER_PASS).round().tolist():
                    catches.append(Catch(**kind, length_mm=length, weight_g=round(1.1e-5 * length**3, 1)))
    write.create_many(catches, by=None)
    # All but the last visit are approved, so that there are approved figures to check as well.
    for visit in {one.visit for one in passes[:-3]}:
        review.approve(visit, by=None)
    counts = [str(catch.id) for catch in catches if catch.fishing_pass is passes[-3] and not catch.length_mm]
    return ApiToken(user=user, name="benchmark").issue(), str(survey.id), counts


def measure(address: str, token: str, survey: str, counts: list[str]) -> list[float]:
    def call(path: str, body: Any = None) -> Any:
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        data, method = (json.dumps(body).encode(), "PATCH") if body else (None, "GET")
        with urllib.request.urlopen(
            urllib.request.Request(f"{address}api/v1/{path}", data, headers, method=method)
        ) as reply:
            return json.load(reply)

    def wait() -> None:
        for _ in range(2400):
            answers = call(f"answers/?survey={survey}")["results"]
            if not any(answer["stale"] for answer in answers):
                assert all(answer["run"] for answer in answers), answers
                return
            time.sleep(0.05)
        raise TimeoutError("No estimate came.")

    wait()
    seconds = []
    for catch in [call(f"catches/{pk}/") for pk in counts[:EDITS]]:
        start = time.perf_counter()
        call(f"catches/{catch['id']}/", {"version": catch["version"], "count": catch["count"] + 5})
        wait()
        seconds.append(time.perf_counter() - start)
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FISHPROJ_DATA_DIR"] = folder
        open_store()
        survey = build()
        command = [sys.executable, "-m", "fishproj", "serve", "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                lines = iter(server.stdout or ())
                address = next(found[1] for line in lines if (found := re.search(r"running at (\S+)", line)))
                seconds = measure(address, *survey)
            finally:
                server.terminate()
    print(f"{len(seconds)} saves: median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
