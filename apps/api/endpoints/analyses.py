from typing import Any

from django.db.models import Exists, OuterRef, Prefetch
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Role
from apps.analyses import progress
from apps.analyses.contents import declared_as
from apps.analyses.models import Analysis, Answer, Estimate, Exclusion, MovedFigure, Run, Scope
from apps.analyses.packing import stored_account
from apps.analyses.waiting import awaiting_in_survey
from apps.api.records import RecordEndpoint
from apps.api.serializers import RecordSerializer, RowSerializer, Strict
from apps.api.views import RowEndpoint
from apps.jobs.models import Job
from apps.studies.shared.pages.zeros import is_inferred_zero
from fishproj import estimators


def texts(help_text: str) -> serializers.DictField:
    return serializers.DictField(child=serializers.CharField(), help_text=help_text)


class AnalysisSerializer(RecordSerializer):
    """A saved question. A survey has its own; change that one to switch its method or options."""

    class Meta:
        model = Analysis


class Analyses(RecordEndpoint):
    serializer_class = AnalysisSerializer
    filters = {"survey": "survey", "recipe": "recipe", "method": "method", "automatic": "automatic"}
    orderings = ("name",)

    @extend_schema(summary="Calculate a stale analysis now", request=None)
    @action(["post"], detail=True)
    def start(self, request: Request, id: Any) -> Response:
        """A slow analysis waits for this once its records have changed. Follow it under `jobs/`."""
        progress.start(analysis := self.fetch(Role.BIOLOGIST))
        return self.reply(analysis)

    @extend_schema(summary="Cancel an analysis's calculation", request=None)
    @action(["post"], detail=True)
    def stop(self, request: Request, id: Any) -> Response:
        progress.stop(analysis := self.fetch(Role.BIOLOGIST))
        return self.reply(analysis)


class ExclusionSerializer(RecordSerializer):
    """A biologist's decision to leave a visit, or its later passes, out of an analysis."""

    class Meta:
        model = Exclusion


class Exclusions(RecordEndpoint):
    serializer_class = ExclusionSerializer
    filters = {"survey": "visit__survey", "analysis": "analysis", "visit": "visit"}


class AnswerSerializer(RowSerializer):
    """An analysis's latest run in one scope. After a write, ask for these until none is stale."""

    survey = serializers.UUIDField(source="analysis.survey_id", allow_null=True)
    stale = serializers.BooleanField(help_text="Records have changed, and a worker has yet to catch up.")
    corrected = serializers.BooleanField(
        help_text="An upgrade moved some of its figures; no biologist has looked."
    )
    awaiting_approval = serializers.IntegerField(
        allow_null=True,
        help_text="The visits that an approved answer has yet to take in. Null unless it is a survey's own.",
    )

    class Meta:
        model = Answer
        fields = [
            *("id", "project", "survey", "analysis", "scope", "run", "stale", "failure", "corrected"),
            "awaiting_approval",
        ]


class Answers(RowEndpoint):
    serializer_class = AnswerSerializer
    filters = {"survey": "analysis__survey", "analysis": "analysis", "scope": "scope"}
    related = ("analysis",)
    usual_order = ("analysis__created_at", "scope")

    def visible(self) -> Any:
        moved = MovedFigure.unseen().filter(correction__answer=OuterRef("id"))
        rows = super().visible().filter(analysis__deleted_at=None)
        return rows.annotate(corrected=Exists(moved), awaiting_approval=awaiting_in_survey())


class EstimateSerializer(RowSerializer):
    """A present figure. Scopes, levels and size classes overlap, so filter by all three before adding up."""

    survey = serializers.UUIDField(source="answer.analysis.survey_id", allow_null=True)
    analysis = serializers.UUIDField(source="answer.analysis_id")
    run = serializers.UUIDField(source="answer.run_id", help_text="Its result holds the warnings.")
    scope = serializers.ChoiceField(Scope.choices, source="answer.scope", help_text="Which visits it uses.")
    stale = serializers.BooleanField(source="answer.stale", help_text="It is being recalculated.")
    corrected = serializers.BooleanField(help_text="An upgrade moved it, and no biologist has looked yet.")
    inferred_zero = serializers.SerializerMethodField(
        help_text="None was recorded, and it is taken as sought because an earlier survey recorded some."
    )
    group = texts("What it is of, by name.")
    unit = serializers.SerializerMethodField()
    confidence = serializers.FloatField(source="answer.run.confidence", help_text="Of lower and upper.")

    class Meta:
        model = Estimate
        fields = [
            *("id", "project", "survey", "analysis", "run", "scope", "level", "section", "site", "visit"),
            *("species", "size_class", "group", "quantity", "unit", "value", "se", "lower", "upper"),
            *("confidence", "covers", "provisional", "stale", "corrected", "inferred_zero"),
        ]
        extra_kwargs = {
            "se": {"help_text": "The standard error."},
            "lower": {"help_text": "The interval's lower limit."},
            "upper": {"help_text": "The interval's upper limit."},
            "size_class": {"help_text": 'A class, or "all sizes" for their sum.'},
            "quantity": {"help_text": "Such as abundance. Each method lists its own."},
            "value": {"help_text": "Null where the data give none; a warning of the run says why."},
            "covers": {"help_text": "The water it is of. A total of the sites fished is not the river's."},
            "provisional": {"help_text": "It rests on visits that are not approved."},
        }

    def get_inferred_zero(self, estimate: Any) -> bool:
        return is_inferred_zero(estimate)

    def get_unit(self, estimate: Any) -> str:
        name = declared_as(estimate.quantity)
        methods = map(estimators.load, reversed(estimate.answer.run.step_methods))
        declared = (quantity for method in methods for quantity in method.about.quantities)
        return next((quantity.unit for quantity in declared if quantity.name == name), "")


class Estimates(RowEndpoint):
    serializer_class = EstimateSerializer
    filters = {
        "survey": "answer__analysis__survey",
        "analysis": "answer__analysis",
        "scope": "answer__scope",
        "level": "level",
        "section": "section",
        "site": "site",
        "visit": "visit",
        "species": "species",
        "size_class": "size_class__iexact",
        "quantity": "quantity",
    }
    related = ("answer__analysis",)
    orderings = ("value", "quantity")
    usual_order = ("id",)

    def visible(self) -> Any:
        # Thousands of figures share a run, so it is fetched once and not joined.
        runs = Prefetch("answer__run", Run.objects.only("confidence", "step_methods", "packed_outcome"))
        rows = super().visible().filter(answer__analysis__deleted_at=None).prefetch_related(runs)
        return rows.annotate(**MovedFigure.marks())


class RunSerializer(RowSerializer):
    """One calculation of an analysis. It never changes. Agency staff see those on approved data alone."""

    class Meta:
        model = Run
        fields = [
            *("id", "project", "analysis", "recipe", "method", "options", "confidence", "seed", "rationale"),
            *("program_version", "provisional", "created_at"),
        ]


class StepSerializer(Strict):
    method = serializers.CharField()
    tables = serializers.DictField(help_text="By name; each maps its columns' names to lists of values.")
    options = texts("All that were used, defaults included.")
    by = serializers.ListField(
        child=serializers.CharField(), help_text="Columns whose groups were run apart."
    )


class ResultSerializer(Strict):
    method = serializers.CharField()
    confidence = serializers.FloatField(help_text="The level of the intervals, such as 0.95.")
    estimates = serializers.ListField(
        child=serializers.DictField(), help_text="Each has quantity, group, value, se, lower and upper."
    )
    warnings = serializers.ListField(
        child=serializers.DictField(), help_text="Each has code, group and message."
    )
    notes = serializers.ListField(
        child=serializers.DictField(), help_text="Like warnings: where a rule acted as records became tables."
    )
    account = serializers.ListField(
        child=serializers.DictField(),
        help_text="What became of the records. Each line has kind, treatment, code, words, species, "
        "species_id and number. The treatments counted, by-rule and left-out add up to all that were "
        "recorded.",
    )


class Runs(RowEndpoint):
    serializer_class = RunSerializer
    filters = {"survey": "analysis__survey", "analysis": "analysis", "provisional": "provisional"}
    orderings = ("created_at",)

    def visible(self) -> Any:
        return super().visible().defer("packed_steps", "packed_outcome")

    @extend_schema(summary="Read a run's figures and warnings", responses=ResultSerializer)
    @action(["get"], detail=True)
    def result(self, request: Request, id: Any) -> Response:
        run = self.get_object()
        outcome = run.outcome
        notes, account = [note.to_dict() for note in outcome.notes], stored_account(outcome.account)
        more = {"confidence": run.confidence, "notes": notes, "account": account}
        return Response(outcome.result.to_dict() | more)

    @extend_schema(summary="List a run's steps, with their tables", responses=StepSerializer(many=True))
    @action(["get"], detail=True, pagination_class=None)
    def steps(self, request: Request, id: Any) -> Response:
        """Each is one call of a method, with all that is needed to repeat it."""
        return Response([vars(step) for step in self.get_object().steps])


class JobSerializer(RowSerializer):
    """A piece of background work. Finished ones are cleared away in time. Agency staff see none."""

    queue = serializers.ChoiceField(Job.Lane.choices, source="lane")

    class Meta:
        model = Job
        fields = [
            *("id", "project", "kind", "subject", "queue", "state", "progress", "message", "attempts"),
            *("cancel_requested", "created_at", "started_at", "finished_at"),
        ]
        extra_kwargs = {
            "subject": {"help_text": "The record that it works on, such as an analysis."},
            "progress": {"help_text": "From 0 to 1."},
        }


class Jobs(RowEndpoint):
    serializer_class = JobSerializer
    filters = {"kind": "kind", "subject": "subject", "state": "state"}
    orderings = ("created_at",)
