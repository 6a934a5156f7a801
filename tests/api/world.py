"""A row of every endpoint. A new endpoint must be added."""

from django.core.files.base import ContentFile

from apps.accounts import projects
from apps.accounts.models import Invitation, Role
from apps.ages.models import AgeReading, FinalAge, Sample
from apps.analyses.models import Analysis, Correction, Exclusion
from apps.analyses.refresh import refresh_stale
from apps.api import urls
from apps.custom_fields.models import CustomField
from apps.datasets.models import Dataset, Rating, Readings, Series
from apps.field.models import UnitDraw
from apps.imports import flow
from apps.jobs.models import Job
from apps.marks.models import Mark
from apps.photographs import pictures
from apps.photographs.models import Photograph
from apps.records import write
from apps.records.models import Change, Record
from apps.reports.models import Edition, Report
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.surveys import review
from apps.surveys.models import SizeClass
from tests.pictures import picture

# Methods belong to no project.
ENDPOINTS = {prefix: endpoint for prefix, endpoint, _ in urls.router.registry if prefix != "methods"}
RECORDS = [prefix for prefix, endpoint in ENDPOINTS.items() if issubclass(endpoint.model(), Record)]
CELLS = "site,date,species,count\nA,2024-09-01,Brown trout,3\n"


def previewed_import(cast):
    upload = flow.receive(cast.project, [ContentFile(CELLS.encode(), "cells.csv")], {}, by=cast.technician)
    flow.ask_for_preview(upload, {"survey": cast.survey.name}, by=cast.technician)
    return upload


def examples(cast):
    """By endpoint: a stored row, and the body that would add another. Visit and results are not approved."""
    approved = review.approve(cast.visit("B", [30, 12, 5]), by=cast.biologist)
    visit = cast.visit("A", [20, 8, 3])
    first = visit.passes.first()
    projects.invite(cast.project, Role.AGENCY, by=cast.manager)
    project, survey = {"project": cast.project.id}, {"survey": cast.survey.id}
    analysis = cast.survey.analyses.get()
    exclusion = cast.save(Exclusion(analysis=analysis, visit=visit, species=cast.salmon, rationale="Turbid"))
    others = _other_examples(cast, visit, first.catches.get())
    refresh_stale(cast.project.id)
    answer = analysis.answers.get(scope="provisional")
    corrections = {
        one.scope: Correction.objects.create(
            project=cast.project, answer=one, after=one.run, asked=1, mixed=False, made_at=one.run.created_at
        )
        for one in analysis.answers.all()
    }
    spare = cast.save(
        Analysis(project=cast.project, survey=cast.survey, name="Spare", recipe=analysis.recipe)
    )
    report = cast.save(Report(project=cast.project, title="Draft", include_provisional=True))
    edition = Edition.objects.create(
        project=cast.project, report=report, definition=report.content(), include_provisional=True, ready=True
    )
    return {
        **others,
        "projects": (cast.project, {"name": "New"}),
        "memberships": (cast.agency.memberships.get(), None),
        "invitations": (Invitation.objects.get(project=cast.project), project),
        "rivers": (cast.river, {**project, "name": "New"}),
        "sections": (cast.section, {"river": cast.river.id, "name": "New"}),
        "sites": (visit.site, {"section": cast.section.id, "name": "New"}),
        "species": (cast.salmon, {**project, "name": "New"}),
        "size-classes": (
            cast.save(SizeClass(species=cast.salmon, name="fry")),
            {"species": cast.trout.id, "name": "New", **survey},
        ),
        "surveys": (cast.survey, {**project, "name": "New", "design": "removal", "start_date": "2025-07-01"}),
        "strata": (visit.stratum, {**survey, "section": cast.section.id, "name": "New"}),
        "visits": (visit, {**survey, "site": visit.site_id, "date": "2024-08-02"}),
        "passes": (first, {"visit": visit.id, "number": 4}),
        "catches": (first.catches.get(), {"fishing_pass": first.id, "species": cast.trout.id}),
        "analyses": (spare, {**project, **survey, "name": "New", "recipe": analysis.recipe}),
        "exclusions": (exclusion, {"analysis": analysis.id, "visit": approved.id, "rationale": "Net fell"}),
        "imports": (previewed_import(cast), {**project, "cells": CELLS}),
        "answers": (answer, None),
        "estimates": (answer.estimates.filter(provisional=True).first(), None),
        "runs": (answer.run, None),
        "corrections": (corrections["provisional"], None),
        "reports": (report, {**project, "title": "New"}),
        "editions": (edition, None),
        "jobs": (Job.objects.filter(project=cast.project).first(), None),
        "changes": (Change.objects.get(record_id=visit.id), None),
        "conflicts": (write.StaleEdit(visit, visit).keep(by=cast.technician), None),
    }


def _other_examples(cast, visit, fish):
    def example(model, **fields):
        body = {name: getattr(value, "id", value) for name, value in fields.items()}
        return cast.save(model(**fields)), body | ({"name": "New"} if "name" in body else {})

    redd, carcass = example(Redd, visit=visit), example(Carcass, visit=visit)
    series = example(Series, project=cast.project, name="Gauge", quantity="discharge")
    rating = example(Rating, site=visit.site, discharges_m3_s=[1, 2], stages_m=[3, 4])
    read, unread = (
        cast.save(Sample(visit=visit, carcass=cast.save(Carcass(visit=visit)), kind="otolith"))
        for _ in range(2)
    )
    age = {"sample": unread.id, "years": 2}
    photograph = example(Photograph, visit=visit, catch=fish)
    pictures.attach(photograph[0], picture(), by=None)
    return {
        "photographs": photograph,
        "age-readings": (cast.save(AgeReading(sample=read, reader_name="JK", years=3)), age),
        "final-ages": (cast.save(FinalAge(sample=read, years=3)), age),
        "marks": example(Mark, catch=fish, kind="clip", event="given", entered="Upper caudal"),
        "samples": example(Sample, visit=visit, catch=fish, kind="scales"),
        "custom-fields": example(
            CustomField, project=cast.project, name="Girth", record_type="surveys.catch", shown_to_agency=True
        ),
        "redds": redd,
        "redd-sightings": example(ReddSighting, visit=visit, redd=redd[0]),
        "carcasses": carcass,
        "carcass-sightings": example(CarcassSighting, visit=visit, carcass=carcass[0], action="tagged"),
        "unit-draws": example(
            UnitDraw,
            visit=visit,
            phase=1,
            rule="adaptive",
            share=0.5,
            probability=0.5,
            draw=0.2,
            selected=True,
        ),
        "datasets": example(Dataset, project=cast.project, name="Runs", columns=["year"], rows=[[2020]]),
        "series": series,
        "ratings": (rating[0], rating[1] | {"valid_from": "2024-01-01"}),
        "readings": example(Readings, series=series[0], month="2024-01-01", seconds=[0], values=[1.5]),
    }
