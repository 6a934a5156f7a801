"""Surveys stored in bulk, and their figures."""

from datetime import date

from apps.analyses.models import Analysis
from apps.jobs.queue import run_pending
from apps.records import write
from apps.rivers.models import Site
from apps.surveys.models import Catch, Pass, Survey, Visit

TROUT = {"species": "Brown trout", "size_class": "all sizes"}


def new_survey(cast, design, name="Later"):
    survey = Survey(
        project=cast.project, name=name, design=design, start_date=date(2024, 4, 1), site_selection="random"
    )
    return cast.save(survey)


def store(cast, survey, sites, *, habitat="", **fields):
    """Each site has a list of passes. A pass is its fields and its `fish`: a count, or a list of records."""
    known = {site.name: site for site in Site.objects.filter(section=cast.section)}
    new = [Site(section=cast.section, name=name, habitat=habitat) for name in sites if name not in known]
    write.create_many(new, by=None)
    known |= {site.name: site for site in new}
    fields = {"date": date(2024, 8, 1), "length_m": 20, **fields}
    visits = {name: Visit(survey=survey, site=known[name], **fields) for name in sites}
    passes, catches = [], []
    for name, efforts in sites.items():
        for number, effort in enumerate(efforts, 1):
            own = {"number": number, **(effort if isinstance(effort, dict) else {"fish": effort})}
            fish = own.pop("fish", 0)
            passes.append(Pass(visit=visits[name], **own))
            rows = fish if isinstance(fish, list) else [{"count": int(fish)}] * bool(fish)
            catches += [Catch(fishing_pass=passes[-1], **{"species": cast.trout, **row}) for row in rows]
    for records in (list(visits.values()), passes, catches):
        write.create_many(records, by=None)
    return visits


def answer(analysis, scope="provisional"):
    run_pending()
    return analysis.answers.get(scope=scope)


def outcome(analysis, scope="provisional"):
    found = answer(analysis, scope)
    assert found.run, found.failure
    return found.run.outcome


def notes(found):
    return {note.code: note.message for note in found.notes}


def analysis_of(cast, recipe="one-method", method="", options=None, **inputs):
    analysis = Analysis(
        project=cast.project, name="Mine", recipe=recipe, method=method, inputs=inputs, options=options or {}
    )
    return write.save(analysis, by=cast.biologist)
