"""A simulated run of known size, walked as real crews walk it, from the file to the estimate."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest

from apps.analyses.models import Analysis
from apps.imports.command import import_files
from apps.jobs.queue import run_pending
from apps.surveys.models import Survey

COHO = {"species": "Coho salmon"}
FIRST_DAY, WEEKS, FLOOD = date(2023, 11, 20), 13, 5
# river: spawners, the share of carcasses that a walk finds, and its day of the week
RIVERS = {"Alder": (500, 0.65, 0), "Birch": (900, 0.25, 3)}


def walked(seed):
    """Both rivers number their tags from 1. Crews tag some, chop others, and lose a week to a flood."""
    rng, rows, chops = np.random.default_rng(seed), [], Counter()
    for river, (spawners, found, weekday) in RIVERS.items():
        died = rng.normal(38, 13, spawners) + weekday
        gone = died + rng.exponential(24, spawners)
        for number in range(spawners):
            section, tagged = "Upper" if number % 2 else "Lower", False
            for week in (week for week in range(WEEKS) if week != FLOOD):
                day = 7 * week + weekday
                if not died[number] < day < gone[number] or rng.random() > found:
                    continue
                place = f"{river},{section},Reach 1,{FIRST_DAY + timedelta(day)},Coho salmon"
                chopped = rng.random() < (0.5 if tagged else 0.2)
                if chopped and not tagged:
                    chops[place] += 1
                else:
                    action = "chopped" if chopped else "recovered" if tagged else "tagged"
                    rows.append(f"{place},{number + 1},1,{action}")
                tagged = True
                if chopped:
                    break
    rows += [f"{place},,{count},chopped" for place, count in chops.items()]
    return "river,section,site,date,species,carcass tag,count,action\n" + "\n".join(rows)


def test_two_rivers_over_new_year_give_their_runs_and_their_sum(cast, client, tmp_path):
    (path := tmp_path / "carcasses.csv").write_text(walked(seed=1))
    assert import_files([path], cast.project.name, {}, accept=True)["imported"]
    survey = Survey.objects.get(design="carcass")
    analysis = Analysis.objects.get(survey=survey, recipe="carcass-survey")
    cast.save(analysis, options={"carcass-escapement": {"bootstrap": 100}})
    run_pending()

    outcome = analysis.answers.get(scope="provisional").run.outcome
    rivers = [outcome.result.get("escapement", **COHO, river=river) for river in RIVERS]
    for estimate, (spawners, *_) in zip(rivers, RIVERS.values(), strict=True):
        assert estimate.lower < spawners < estimate.upper
    whole = outcome.result.get("escapement", **COHO)
    assert whole.value == pytest.approx(sum(estimate.value for estimate in rivers))
    assert whole.lower < 1400 < whole.upper
    assert outcome.result.get("escapement", **COHO, section="Upper (Alder)").value == pytest.approx(
        250, rel=0.15
    )
    assert outcome.account.number("carcasses") == outcome.result.get("carcasses_handled", **COHO).value
    client.force_login(cast.biologist)
    assert "Coho salmon, Birch, by round" in client.get(survey.get_absolute_url()).text
