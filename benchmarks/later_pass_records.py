"""Removal surveys with later passes that catch worse, simulated as stored records and read as a page would.

Each run stores two surveys of one river. The first has a marking run at half its sites. The second has none,
and a ratio of its own near the first's; it is estimated as it is, and then with the first as its calibration.
"""

import argparse
import time
from collections import defaultdict
from datetime import date
from typing import Any

import numpy as np
from later_pass_coverage import PASSES, SITE_SPREAD, World, catch, score, stock
from scipy.special import logit
from serving import scratch_store

from fishproj.estimators import Estimate

SITES, MARKED_SITES, MARKS_AT_A_SITE = 8, 4, 25
RATIOS = (1, 0.8, 0.65)
SURVEY_SPREAD = 0.06  # the standard deviation of the second survey's ratio about the first's
CAPTURE = {"fry": 0.45, "parr": 0.55}
SPARSE_CLASSES = {f"class {n}": capture for n, capture in enumerate(np.linspace(0.35, 0.7, 12).tolist())}


class River:
    """A project with one section, which its sites fill."""

    def __init__(self, rng: np.random.Generator) -> None:
        from apps.accounts.models import Project
        from apps.records import write
        from apps.rivers import models

        self.rng, self.project = rng, Project.objects.create(name=f"Simulated {rng.integers(2**62)}")
        river = write.save(models.River(project=self.project, name="Simulated"), by=None)
        section = write.save(models.Section(river=river, name="Upper", length_m=100 * SITES), by=None)
        self.sites = [models.Site(section=section, name=f"S{n}", length_m=100) for n in range(SITES)]
        write.create_many(self.sites, by=None)
        self.trout = models.Species.objects.get(project=self.project, name="Brown trout")

    def survey(self, year: int, ratio: float, fish: dict[str, Any], marked_sites: int = 0) -> Any:
        """`fish` has each class's number at each site. Parr are marked. Gives the survey's analysis."""
        from apps.marks.models import Mark
        from apps.records import write
        from apps.surveys.models import Catch, Pass, Survey, Visit

        survey = Survey(project=self.project, name=str(year), design="removal", site_selection="random")
        survey.start_date = date(year, 8, 1)
        write.save(survey, by=None)
        records: dict[Any, list[Any]] = {model: [] for model in (Visit, Pass, Catch, Mark)}

        def fished(site: Any, day: int, passes: int) -> list[Any]:
            records[Visit].append(visit := Visit(survey=survey, site=site, date=date(year, 8, day)))
            records[Pass] += [Pass(visit=visit, number=number + 1) for number in range(passes)]
            return records[Pass][-passes:]

        def enter(passes: list[Any], name: str, counts: list[int], event: str = "") -> None:
            for one, count in zip(passes, counts, strict=True):
                if count:
                    row = Catch(fishing_pass=one, species=self.trout, size_class=name, count=count)
                    records[Catch].append(row)
                    records[Mark] += [Mark(catch=row, kind="clip", event=event, entered="uc")] * bool(event)

        world = World(tuple(ratio**earlier for earlier in range(PASSES)))
        for index, site in enumerate(self.sites):
            passes, ease = fished(site, 2, PASSES), self.rng.normal(0, SITE_SPREAD)
            for name, present in fish.items():
                chance = logit((CAPTURE | SPARSE_CLASSES)[name]) + ease
                marked = MARKS_AT_A_SITE * (index < marked_sites and name == "parr")
                if marked:
                    enter(fished(site, 1, 1), name, [marked], "given")
                    enter(passes, name, catch(world, chance, marked, self.rng), "seen")
                enter(passes, name, catch(world, chance, int(present[index]) - marked, self.rng))
        for listed in filter(None, records.values()):
            write.create_many(listed, by=None)
        return survey.analyses.get()


def totals(analysis: Any) -> dict[str, Estimate]:
    """The section's figures for all sizes, by quantity."""
    from apps.analyses.refresh import refresh_in_order

    refresh_in_order(analysis)
    answer = analysis.answers.get(scope="provisional")
    assert answer.run, answer.failure
    group = {"species": "Brown trout", "size_class": "all sizes", "section": "Upper"}
    return {one.quantity: one for one in answer.run.outcome.outline.estimates if one.group == group}


def two_surveys(ratio: float, rng: np.random.Generator) -> dict[str, tuple[Estimate, int]]:
    from apps.analyses.models import Analysis
    from apps.records import write

    river = River(rng)
    first, second = ({name: stock(50, SITES, rng) for name in CAPTURE} for _ in range(2))
    truth, later_truth = (int(np.sum(list(fish.values()))) for fish in (first, second))
    marked = river.survey(2024, ratio, first, MARKED_SITES)
    unmarked = river.survey(2025, rng.normal(ratio, SURVEY_SPREAD), second)
    alone = totals(unmarked)
    calibration = Analysis(
        project=river.project, name="Marks", recipe="pass-calibration", method="section-removal"
    )
    calibration.inputs = {"surveys": [str(marked.survey_id)]}
    unmarked.inputs = {"pass_calibration": str(write.save(calibration, by=None).id)}
    return {
        "100 marked fish": (totals(marked)["abundance"], truth),
        "a calibration": (totals(write.save(unmarked, by=None))["abundance"], later_truth),
        "neither: the headline": (alone["abundance"], later_truth),
        "neither: the range": (alone["abundance_if_capture_falls"], later_truth),
    }


def sparse_classes(rng: np.random.Generator) -> dict[str, tuple[Estimate, int]]:
    fish = {name: rng.poisson(4, SITES) for name in SPARSE_CLASSES}
    found = totals(River(rng).survey(2024, 1, fish))
    return {"twelve classes of four fish": (found["abundance"], int(np.sum(list(fish.values()))))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=20, help="for each ratio")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print("| Ratio | With | Held | Median error | Width ÷ truth |")
    with scratch_store():
        for number, ratio in enumerate((*RATIOS, None)):
            rng, outcomes = np.random.default_rng([options.seed, number]), defaultdict(list)
            for _ in range(options.runs):
                for name, outcome in (two_surveys(ratio, rng) if ratio else sparse_classes(rng)).items():
                    outcomes[name].append(outcome)
            for name, own in outcomes.items():
                held, error, width, lacking = score(own)
                count = f"{held * (1 - lacking) * len(own):.0f} of {len(own)}"
                print(f"| {ratio or 1} | {name} | {count} | {error:+.1%} | {width:.2f} |", flush=True)
    print(f"{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
