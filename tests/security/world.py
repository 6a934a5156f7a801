"""A project with a row of every kind, approved and not. Markers in its texts show where they get to."""

from datetime import date
from functools import cached_property

from django.apps import apps
from django.db import models

from apps.accounts import passwords, projects
from apps.accounts.models import ApiToken, InProject, Role
from apps.ages.models import AgeReading, FinalAge, Sample
from apps.analyses.models import Analysis, Answer, Exclusion
from apps.analyses.refresh import refresh_stale
from apps.field.models import UnitDraw
from apps.marks.models import Mark
from apps.photographs import pictures
from apps.photographs.models import Photograph
from apps.records.models import Record
from apps.reports import issuing
from apps.reports.exports.extent import path_to_visit
from apps.reports.models import Report
from apps.rivers.models import Site
from apps.spawning.models import Carcass, CarcassSighting, Redd, ReddSighting
from apps.studies.ages.pages.views import ready_made
from apps.surveys import review
from apps.surveys.models import Catch, Pass, Survey, Visit
from tests.api.world import examples
from tests.cast import Cast
from tests.pictures import picture

# In every text of the project, in those of unapproved records, and in the name of a site with only those.
PRIVATE, UNAPPROVED, UNAPPROVED_SITE = "zqprivate", "zqunapproved", "zqdraftsite"
UNAPPROVED_COUNT = 791_983
# In a reading of a sample that is still being read.
BLIND = "zqblind"
MARKUP = "<script>=1+1 Ł"
TAG = "ZQ0001"
MODELS = [model for model in apps.get_models() if issubclass(model, InProject)]


class World:
    def __init__(self, name):
        self.cast = cast = Cast(name)
        self.project = cast.project
        # By endpoint: a row that is not approved, if there is such a thing, and a body that adds another.
        self.examples = examples(cast)
        self.draft = self.examples["visits"][0]
        self.approved = Visit.objects.get(project=self.project, status="approved")
        self._add_field_records()
        self._plant_markers()
        self._add_results()
        self.invitation_link = projects.invite(self.project, Role.AGENCY, by=cast.manager)
        self.token = ApiToken(user=cast.manager, name="script")
        self.token.issue()
        self.password_link = passwords.make_link(cast.agency, by=None)
        self.ids = {str(self.project.id), *(str(row.id) for model in MODELS for row in self.rows(model))}

    def rows(self, model):
        return model._base_manager.filter(project=self.project)

    @cached_property
    def unapproved(self):
        rows = [row for model in MODELS for row in self._unapproved(model)]
        others = ("analyses", "exclusions", "answers", "estimates", "runs", "reports", "editions", "imports")
        others += ("corrections",)
        return {str(row.id) for row in [*rows, *(self.examples[prefix][0] for prefix in others)]}

    def _unapproved(self, model):
        path = path_to_visit(model)
        return (
            model._base_manager.none()
            if path is None
            else self.rows(model).exclude(**{f"{path}status": "approved"})
        )

    def _add_field_records(self):
        """The same fish, redd and carcass are met at approved visits and at unapproved ones."""
        cast, save = self.cast, self.cast.save
        for visit, event in ((self.approved, "given"), (self.draft, "seen")):
            fish = save(Catch(fishing_pass=visit.passes.first(), species=cast.trout, length_mm=120))
            save(Mark(catch=fish, kind="anchor", event=event, entered=TAG))
            sample = save(Sample(visit=visit, catch=fish, kind="scales"))
            if visit == self.approved:
                self.fish, self.sample = fish, sample
        save(Mark(catch=fish, kind="anchor", event="given", entered=UNAPPROVED))
        save(AgeReading(sample=sample, reader_name="JK", years=3))
        save(Catch(fishing_pass=fish.fishing_pass, species=cast.salmon, count=UNAPPROVED_COUNT))
        save(FinalAge(sample=self.sample, years=2))
        pictures.attach(save(Photograph(visit=self.approved, catch=self.fish)), picture(), by=None)
        draw = {"phase": 1, "rule": "adaptive", "share": 0.5, "probability": 0.5, "draw": 0.2}
        save(UnitDraw(visit=self.approved, selected=True, **draw))
        save(Pass(visit=cast.visit("A", date=date(2024, 8, 9)), number=1, status="open"))

        self.redd_survey = save(
            Survey(project=self.project, name="Redds", design="redd", start_date=date(2024, 11, 1))
        )
        first, second = (
            cast.visit(site, survey=self.redd_survey, date=date(2024, 11, day))
            for site, day in (("A", 2), ("B", 9))
        )
        for visit in (first, second):
            redd = save(Redd(visit=visit, species=cast.trout, latitude=55, longitude=-3))
            carcass = save(Carcass(visit=visit, species=cast.trout))
            save(ReddSighting(visit=visit, redd=redd))
            save(CarcassSighting(visit=visit, carcass=carcass, action="tagged"))
        review.approve(second, by=cast.biologist)
        later = cast.visit("B", survey=self.redd_survey, date=date(2024, 11, 16))
        save(ReddSighting(visit=later, redd=redd))
        save(CarcassSighting(visit=later, carcass=carcass, action="chopped"))
        review.submit(later, by=cast.technician)

    def _plant_markers(self):
        for model in MODELS:
            if issubclass(model, Record):
                _append(self.rows(model), f" {PRIVATE}{MARKUP}")
                _append(self._unapproved(model), UNAPPROVED)
        for prefix in ("analyses", "exclusions", "reports", "datasets"):
            row = self.examples[prefix][0]
            _append(type(row).objects.filter(id=row.id), UNAPPROVED)
        _append(Site.objects.filter(id=self.draft.site_id), UNAPPROVED_SITE)
        _append(self.rows(AgeReading).filter(sample__closure=None), BLIND)
        self.project.description = PRIVATE
        self.project.save()

    def _add_results(self):
        cast = self.cast
        self.analysis = Analysis.objects.get(survey=cast.survey, automatic=True, recipe="removal-survey")
        cast.save(
            Exclusion(analysis=self.analysis, visit=self.approved, species=cast.salmon, rationale="Mud")
        )
        ready_made(cast.survey, "sizes", survey=cast.survey, name="Sizes", recipe="sizes", shared=True)
        self.rows(Answer).update(asked=models.F("asked") + 1)
        refresh_stale(self.project.id)
        answer = self.analysis.answers.get(scope="provisional")
        for prefix, row in {
            "answers": answer,
            "runs": answer.run,
            "estimates": answer.estimates.first(),
        }.items():
            self.examples[prefix] = row, None
        self.run = self.analysis.answers.get(scope="approved").run
        # The API lets a report name an analysis that is not shared. It must not then be in it.
        private = [str(self.examples["analyses"][0].id)]
        self.report = cast.save(Report(project=self.project, title=PRIVATE, analyses=private))
        self.edition = issuing.issue(self.report, by=cast.agency)
        self.rows(Report).filter(id=self.report.id).update(created_by=cast.agency, analyses=[])

    def make_report(self):
        issuing.make_files(self.edition)
        self.edition.definition["analyses"] = []
        self.edition.save(update_fields=["definition"])


def _append(rows, marker):
    """To each free text that has room. A word that chooses something, or that is matched on, stays."""
    fixed = ("recipe", "method", "size_class", "cancelled_because", "entered", "code", "unit")
    for field in rows.model.content_fields():
        free = isinstance(field, models.CharField | models.TextField) and not field.choices
        if free and field.editable and field.name not in fixed and (field.max_length or 99) >= 60:
            rows.update(**{field.name: models.functions.Concat(field.name, models.Value(marker))})
