"""The roads by which a crew's records reach a project, and the figures that come out."""

import csv
import math
from collections import defaultdict
from contextlib import contextmanager
from uuid import UUID, uuid4

from django.db import transaction

from apps.analyses.models import Answer, Estimate
from apps.analyses.refresh import refresh_stale
from apps.api.urls import ENDPOINTS
from apps.field.kinds import VISIT_PATHS
from apps.field.sync import LARGEST_BATCH
from apps.imports.command import import_files
from apps.marks.models import Mark
from apps.records import write
from apps.rivers.models import River, Section, Site, Species
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys.models import Catch, Pass, SizeClass, Survey, Visit
from tests.api.caller import Caller
from tests.field.queue import Device, outcomes, step
from tests.truth.worlds import PARR_FROM_MM, SITE_M, SITES_IN_A_SECTION

# An import is left to find the seasons of these by itself.
_SEASONAL = ("trap", "redd", "carcass")


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def lay_out(cast, world):
    """The rivers, sites and size classes, as a biologist sets them up."""
    write.delete(cast.survey, by=None)
    length_m = SITE_M * SITES_IN_A_SECTION
    birch = cast.save(River(project=cast.project, name="Birch"))
    sections = {
        "Alder": cast.save(cast.section, length_m=length_m),
        "Birch": cast.save(Section(river=birch, name="Upper", length_m=length_m, width_m=5)),
    }
    for river, name in dict.fromkeys((one.river, one.site) for one in world.outings):
        cast.site(name, sections[river], width_m=5)
    for species in (cast.trout, cast.salmon):
        for name, length in (("fry", 0), ("parr", PARR_FROM_MM)):
            cast.save(SizeClass(species=species, name=name, from_length_mm=length))


def plan_surveys(cast, design, outings):
    for name in sorted({one.survey for one in outings}):
        first = min(one.date for one in outings if one.survey == name)
        fields = {"design": design, "start_date": first, "site_selection": "random"}
        cast.save(Survey(project=cast.project, name=name, **fields))


def _records(outings):
    """Each record's model, visit and values, a whole before its parts."""
    species, surveys = (dict(model.objects.values_list("name", "id")) for model in (Species, Survey))
    sites = {
        (one.section.river.name, one.name): one.id for one in Site.objects.select_related("section__river")
    }
    records, lasting = [], {}

    def add(model, **values):
        values |= {"species": species[values["species"]]} if "species" in values else {}
        records.append((model, visit, {"id": visit if model is Visit else uuid4(), **values}))
        return records[-1][2]["id"]

    def found(model, name, /, **values):
        key = outing.survey, outing.river, name
        if not name or key not in lasting:
            lasting[key] = add(model, visit=visit, **values)
        return lasting[key]

    for outing in outings:
        visit, site = uuid4(), sites[outing.river, outing.site]
        add(Visit, survey=surveys[outing.survey], site=site, date=outing.date, **outing.fields)
        for one in outing.passes:
            fishing_pass = add(Pass, visit=visit, **_without(one, "fish"))
            for row in one["fish"]:
                catch = add(Catch, fishing_pass=fishing_pass, **_without(row, "mark"))
                if "mark" in row:
                    add(
                        Mark, catch=catch, **dict(zip(("kind", "event", "entered"), row["mark"], strict=True))
                    )
        for row in outing.redds:
            redd = found(Redd, row["name"], **_without(row, "age_class"))
            add(ReddSighting, visit=visit, redd=redd, age_class=row["age_class"])
        for row in outing.carcasses:
            carcass = found(Carcass, row.get("tag"), **_without(row, "action"))
            add(CarcassSighting, visit=visit, carcass=carcass, action=row["action"])
    return records


def _without(values, name):
    return {key: value for key, value in values.items() if key != name}


def _as_json(values):
    return {name: value if isinstance(value, int | float) else str(value) for name, value in values.items()}


def store(outings):
    """By no user's road, but quickly."""
    by_model = defaultdict(list)
    for model, _, values in _records(outings):
        links = {name: f"{name}_id" for name in values if name != "id" and isinstance(values[name], UUID)}
        by_model[model].append(model(**{links.get(name, name): value for name, value in values.items()}))
    for model in VISIT_PATHS:
        if by_model[model]:
            write.create_many(by_model[model], by=None)


def by_rest(cast, design, outings, folder):
    plan_surveys(cast, design, outings)
    caller = Caller(cast.technician)
    prefixes = {one.model(): prefix for prefix, one in ENDPOINTS.items() if hasattr(one, "model")}
    for model, _, values in _records(outings):
        reply = caller.post(f"{prefixes[model]}/", **_as_json(values))
        assert reply.status_code == 201, reply.json()


def by_sync(cast, design, outings, folder):
    plan_surveys(cast, design, outings)
    device = Device(cast)
    entries = [
        device.new(model._meta.label_lower, visit)
        | {"id": str(values["id"]), "steps": [step() | {"values": _as_json(_without(values, "id"))}]}
        for model, visit, values in _records(outings)
    ]
    for start in range(0, len(entries), LARGEST_BATCH):
        assert set(outcomes(device.send(*entries[start : start + LARGEST_BATCH]))) == {"stored"}


def by_import(cast, design, outings, folder):
    if design not in _SEASONAL:
        plan_surveys(cast, design, outings)
    sheets = defaultdict(list)
    for outing in outings:
        place = {"River": outing.river, "Section": "Upper", "Site": outing.site, "Date": outing.date}
        place |= {} if design in _SEASONAL else {"Survey": outing.survey}
        sheets["visits"].append(place | _headed(outing.fields))
        sheets["fish"] += [place | row for one in outing.passes for row in _fish_rows(one)]
        sheets["redds"] += [place | _headed(row) for row in outing.redds]
        sheets["carcasses"] += [place | _headed(row, count="Carcasses") for row in outing.carcasses]
    paths = [_written(folder / f"{name}.csv", rows) for name, rows in sheets.items() if rows]
    outcome = import_files(
        paths,
        cast.project.name,
        {"design": design, "weights@fish.csv": "each", "subject@fish.csv": "live"},
        accept=True,
    )
    assert outcome["imported"], (outcome["questions"], outcome["problems"])


_HEADINGS = {
    **{"length_m": "Site length (m)", "cancelled_because": "Cancelled because", "status": "Pass status"},
    **{"number": "Pass", "size_class": "Life stage", "name": "Redd ID", "tag": "Carcass tag"},
}


def _headed(values, **headings):
    return {(_HEADINGS | headings).get(name, name): value for name, value in values.items()}


def _fish_rows(fishing_pass):
    for fish in fishing_pass["fish"] or [{"species": "NFC", "count": 0}]:
        row = _headed(_without(fishing_pass, "fish") | _without(fish, "mark"))
        if "weight_g" in fish and "length_mm" not in fish:
            row["Batch weight (g)"] = round(row.pop("weight_g") * fish["count"], 2)
        if "mark" in fish:
            kind, event, code = fish["mark"]
            tagged = {"PIT tag": code, "Recapture": "yes" if event == "seen" else "no"}
            row |= tagged if kind == "pit" else {f"{kind} {event}": code}
        yield row


def _written(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def differences(figures, expected, within):
    """Both hold a list of numbers, or of None for no figure, under each key."""

    def same(one, other):
        return one == other or (
            None not in (one, other) and math.isclose(one, other, rel_tol=within, abs_tol=1e-9)
        )

    assert expected
    pairs = {key: (figures.get(key, []), expected.get(key, [])) for key in (*expected, *figures)}
    return {key: (a, b) for key, (a, b) in pairs.items() if len(a) != len(b) or not all(map(same, a, b))}


def calculate(cast):
    """The figures of all visits."""
    refresh_stale(cast.project.id)
    answers = Answer.objects.filter(scope="provisional", analysis__deleted_at=None)
    assert not [one.failure for one in answers if one.failure]
    return Estimate.objects.filter(answer__in=answers).select_related("answer__analysis__survey")
