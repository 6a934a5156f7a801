"""From saving a pass to a fresh estimate: a simulated survey of 50 sites, 5 species and 2 size classes.

It starts `fishproj serve` on a scratch store, changes catches over HTTP, and times until the API has the new
answer: first with nothing else to do, then while a long simulation runs.
"""

import statistics
import time
import uuid
from datetime import date
from typing import Any

import numpy as np
from serving import Browser, scratch_store, serving

SECTIONS, SITES_EACH, EDITS = 5, 10, 10
SPECIES = ("Brown trout", "Atlantic salmon", "European eel", "Stone loach", "European bullhead")
# Mean length in mm.
CLASSES = {"fry": 55, "older": 130}
MEASURED_PER_PASS = 2
START_UP_S = 5


def build() -> tuple[Any, str, list[str]]:
    """Returns a biologist, the survey's id, and the ids of some counts to change."""
    from apps.accounts.models import Membership, Project, User
    from apps.records import write
    from apps.rivers.models import River, Section, Site, Species
    from apps.surveys import review
    from apps.surveys.models import Catch, Pass, Survey, Visit

    rng, name = np.random.default_rng(1), f"benchmark-{uuid.uuid4().hex[:8]}"
    project, user = Project.objects.create(name=name), User.objects.create_user(name)
    Membership.objects.create(project=project, user=user, role="biologist")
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
    return user, str(survey.id), counts


def measure(user: Browser, survey: str, counts: list[str]) -> str:
    def wait() -> None:
        for _ in range(2400):
            answers = user.api(f"answers/?survey={survey}")["results"]
            if not any(answer["stale"] for answer in answers):
                assert all(answer["run"] for answer in answers), answers
                return
            time.sleep(0.05)
        raise TimeoutError("No estimate came.")

    wait()
    seconds = []
    for catch in [user.api(f"catches/{pk}/") for pk in counts[:EDITS]]:
        start = time.perf_counter()
        user.api(
            f"catches/{catch['id']}/", {"version": catch["version"], "count": catch["count"] + 5}, "PATCH"
        )
        wait()
        seconds.append(time.perf_counter() - start)
    return f"{len(seconds)} saves, median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"


def start_long_fit(user: Browser, survey: str) -> str:
    """Simulating plans for next year, which takes minutes. Gives the analysis's id."""
    query = f"survey={survey}&level=section&size_class=fry&page_size=1"
    (figure,) = user.api(f"estimates/?{query}")["results"]
    inputs = {"start_from": figure["analysis"], "species": figure["species"], "size_class": "fry"}
    options = {"removal-plan": {"sites": "4,8,12,18", "passes": "2,3", "replicates": "10000"}}
    plan = {
        "recipe": "removal-plan",
        "inputs": {**inputs, "sections": [figure["section"]]},
        "options": options,
    }
    return str(user.api("analyses/", {"project": figure["project"], "name": "Plan", **plan}, "POST")["id"])


def main() -> None:
    with scratch_store():
        biologist, survey, counts = build()
        with serving() as server:
            user = Browser(server, biologist)
            print("Alone:", measure(user, survey, counts))
            jobs = f"jobs/?subject={start_long_fit(user, survey)}"
            time.sleep(START_UP_S)
            print("Beside a long fit:", measure(user, survey, counts))
            assert user.api(jobs)["results"][0]["state"] == "running", (
                "The long fit did not outlast the saves."
            )


if __name__ == "__main__":
    main()
