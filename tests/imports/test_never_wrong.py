"""Seeded: a simulated survey, in any layout and under any headers, is read right or asked about."""

import csv
import io
import random
from collections import Counter
from datetime import date, timedelta
from itertools import accumulate

import pytest

from apps.spawning.models import Redd
from apps.surveys.models import Catch
from tests.imports.helpers import places

HEADERS = {
    "site": ("Site", "Station", "Lokal", "Estación"),
    "date": ("Date", "Datum", "Fecha", "Dato"),
    "species": ("Species", "Espèce", "Art"),
    "pass": ("Pass", "Durchgang", "Omgang"),
    "count": ("Count", "Anzahl", "Effectif"),
    "length": ("FL (mm)", "Längd (mm)", "Taille mm"),
    "weight": ("Weight (g)", "Vekt (g)"),
    "fate": ("Fate", "Verbleib"),
    "crew": ("Observer", "Beobachter"),
    "redds": ("New redds", "Nouvelles frayères", "Nye gytegroper"),
    "so far": ("Total", "Total redds"),
}
SPECIES = {
    "Brown trout": ("Brown trout", "Öring", "Salmo trutta"),
    "Atlantic salmon": ("Laks", "Salmo salar"),
}
FATES = {"released": ("released", "Utsatt", "ok'd"), "died": ("dead", "Död", "M", "kuollut")}


class Survey:
    """Its rows, what should be stored, and what its author would answer."""

    def __init__(self, rng):
        self.rng, self.rows, self.truth, self.answers = rng, [], Counter(), {}
        self.species = {name: rng.choice(SPECIES[name]) for name in SPECIES}
        self.visits = [
            (site, date(2023, 9, 13) + timedelta(7 * week))
            for site in ("Ford", "Mill", "Weir")[: rng.randint(2, 3)]
            for week in range(rng.randint(1, 2))
        ]
        rng.choice((self.counted, self.wide, self.measured, self.dived, self.walked))()

    def add(self, visit, **cells):
        self.rows.append({"site": visit[0], "date": visit[1], **cells})

    def catches(self, most):
        self.design, self.answers["running-total"] = "removal", "counts"
        for visit in self.visits:
            for species in SPECIES:
                counts = sorted(self.rng.sample(range(1, most), 3), reverse=True)
                yield visit, species, counts

    def counted(self):
        style, is_running = self.rng.choice(("{}", "Pass {}")), self.rng.random() < 0.3
        for visit, species, counts in self.catches(60):
            written = accumulate(counts) if is_running else counts
            for number, (count, cell) in enumerate(zip(counts, written, strict=True), 1):
                self.truth[*visit, species, number, None, "released"] += count
                self.add(visit, species=self.species[species], count=cell, **{"pass": style.format(number)})
        self.answers["running-total"] = "running" if is_running else "counts"

    def wide(self):
        style = self.rng.choice(("Pass {}", "P{}", "Omgång {}", "Passage {}"))
        for visit, species, counts in self.catches(60):
            self.truth.update({(*visit, species, n, None, "released"): c for n, c in enumerate(counts, 1)})
            self.add(
                visit, species=self.species[species], **{style.format(n): c for n, c in enumerate(counts, 1)}
            )

    def measured(self):
        words, unit = {fate: self.rng.choice(FATES[fate]) for fate in FATES}, self.rng.choice(("", " mm"))
        self.answers |= {word: fate for fate, word in words.items()}
        for visit, species, counts in self.catches(5):
            for number in (number for number, count in enumerate(counts, 1) for _ in range(count)):
                mm, fate = self.rng.randint(60, 300), self.rng.choices(list(FATES), (4, 1))[0]
                self.truth[*visit, species, number, mm, fate] += 1
                weight = round(self.rng.uniform(0.9, 1.2) * mm**3 / 1e5, 1)
                cells = {"pass": number, "length": f"{mm}{unit}", "weight": weight, "fate": words[fate]}
                self.add(visit, species=self.species[species], **cells)

    def dived(self):
        self.design, are_repeats = "snorkel", self.rng.random() < 0.5
        self.answers |= {"recounts": "repeats" if are_repeats else "parts", "running-total": "counts"}
        for visit in self.visits:
            for number in (1, 2):
                for species in SPECIES:
                    count = self.rng.randint(2, 40)
                    self.truth[*visit, species, number if are_repeats else 1, None, "seen"] += count
                    self.add(
                        visit, species=self.species[species], count=count, crew=f"diver {'ab'[number - 1]}"
                    )

    def walked(self):
        self.design, so_far = "redd", Counter()
        self.answers |= {
            "recounts": "parts",
            "running-total": "counts",
            "new-redds": "yes",
            "subject": "redds",
        }
        for visit in self.visits:
            for stretch in ("0-250", "250-500", "500-750"):
                count = self.rng.randint(1, 6)
                self.truth[visit] += count
                so_far[visit[0]] += count
                self.add(visit, stretch=stretch, redds=count, **{"so far": so_far[visit[0]]})

    def text(self):
        rng, fields = self.rng, list(self.rows[0])
        fields[1:] = rng.sample(fields[1:], len(fields) - 1)
        self.headers = {field: rng.choice(HEADERS.get(field, (field,))) for field in fields}
        unknown = [field for field in fields if field in HEADERS]
        # Unknown words under an unknown header show nothing at all.
        if not {row.get("fate") for row in self.rows} & {"released", "Utsatt", "dead", "Död"}:
            unknown = [field for field in unknown if field != "fate"]
        for field in rng.sample(unknown, rng.randint(0, 2)):
            self.headers[field] = "".join(rng.choices("qzxjw", k=6))
        rows = [[row[field] for field in fields] for row in self.rows]
        counted = [place for place, field in enumerate(fields) if field in ("count", "redds")]
        if counted and rng.random() < 0.4:
            total = sum(row[counted[0]] for row in rows)
            rows.append(["Total", *(total if n in counted else "" for n in range(1, len(fields)))])
        for stray in rng.sample(([], list(self.headers.values())), rng.randint(0, 2)):
            rows.insert(rng.randrange(1, len(rows)), stray)
        title, footnote = (
            [["Simulated survey"], []] * rng.randint(0, 1),
            [["* Water high"]] * rng.randint(0, 1),
        )
        out = io.StringIO()
        csv.writer(out, delimiter=rng.choice(",;\t")).writerows(
            [*title, self.headers.values(), *rows, *footnote]
        )
        return out.getvalue()

    def answer(self, key):
        topic, _, subject = key.partition(":")
        fields = {header: field for field, header in self.headers.items()}
        if topic.endswith("-column"):
            field = topic.removesuffix("-column")
            return self.headers.get("redds" if field == "count" and self.design == "redd" else field, "none")
        if topic == "value":
            return self.answers[subject.partition(":")[2]]
        if topic == "unit":
            return {"length": "mm", "weight": "g"}[fields[subject]]
        if topic == "counts-fish":
            return "yes" if fields[subject] == "count" else "no"
        return self.answers[topic]


def stored(design):
    if design == "redd":
        return Counter(Redd.objects.values_list("visit__site__name", "visit__date"))
    visit, found = ("fishing_pass__visit__site__name", "fishing_pass__visit__date"), Counter()
    names = (*visit, "species__name", "fishing_pass__number", "length_mm", "fate", "count")
    for *key, count in Catch.objects.values_list(*names):
        found[*key] += count
    return found


def check(run, seed):
    survey = Survey(random.Random(seed))
    text, answers = survey.text(), {}
    print(text)
    for _ in range(6):
        outcome = run(text, design=survey.design, answers=answers, accept=True)
        if outcome["imported"] or not outcome["questions"]:
            break
        # As a person would, answer the first and see what is left.
        key = outcome["questions"][0]["key"]
        answers[key] = survey.answer(key)

    assert outcome["imported"], (answers, outcome["questions"], outcome["problems"])
    assert not places(outcome, "unaccounted")
    assert stored(survey.design) == survey.truth, answers


@pytest.mark.parametrize("seed", range(20))
def test_a_survey_is_read_right_or_asked_about(run, seed):
    check(run, seed)
