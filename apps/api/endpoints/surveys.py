from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Role
from apps.api.errors import ApiError
from apps.api.records import RecordEndpoint
from apps.api.serializers import RecordSerializer, Strict, version_field
from apps.surveys import review
from apps.surveys.checks import VisitSheet, problems_of
from apps.surveys.models import Catch, Pass, SizeClass, Stratum, Survey, Visit

BY_VISIT = {"survey": "visit__survey", "site": "visit__site", "visit": "visit"}


class SurveySerializer(RecordSerializer):
    """One campaign. Its design decides which estimates it gets."""

    class Meta:
        model = Survey


class Surveys(RecordEndpoint):
    serializer_class = SurveySerializer
    filters = {
        "name": "name__iexact",
        "design": "design",
        "season": "season",
        "start_date_from": "start_date__gte",
        "start_date_to": "start_date__lte",
    }
    orderings = ("name", "start_date")


class StratumSerializer(RecordSerializer):
    """The water that a survey's sites in one section stand for. A section's first visit makes one."""

    class Meta:
        model = Stratum


class Strata(RecordEndpoint):
    serializer_class = StratumSerializer
    filters = {"survey": "survey", "section": "section"}
    orderings = ("name",)


class SizeClassSerializer(RecordSerializer):
    """A class that is estimated apart, such as fry. With a length, it is a rule for measured fish."""

    class Meta:
        model = SizeClass


class SizeClasses(RecordEndpoint):
    serializer_class = SizeClassSerializer
    filters = {"species": "species", "survey": "survey"}
    orderings = ("name", "from_length_mm")


class VisitSerializer(RecordSerializer):
    """A site on a date. Its status changes only by submitting, approving and sending back."""

    class Meta:
        model = Visit


class SubmissionSerializer(Strict):
    version = version_field(required=False)


class ApprovalSerializer(SubmissionSerializer):
    comment = serializers.CharField(max_length=2000, required=False, allow_blank=True)


class SendingBackSerializer(SubmissionSerializer):
    comment = serializers.CharField(max_length=2000, help_text="What the crew should look at.")


class ProblemSerializer(Strict):
    """Something that a reviewer should look at."""

    message = serializers.CharField()
    impossible = serializers.BooleanField(help_text="It stops approval.")
    record_type = serializers.SerializerMethodField()
    record_id = serializers.UUIDField(source="record.id")

    def get_record_type(self, problem: Any) -> str:
        return str(problem.record._meta.label_lower)


class Visits(RecordEndpoint):
    serializer_class = VisitSerializer
    filters = {
        "survey": "survey",
        "section": "section",
        "stratum": "stratum",
        "site": "site",
        "status": "status",
        "date": "date",
        "date_from": "date__gte",
        "date_to": "date__lte",
    }
    orderings = ("date",)

    @extend_schema(summary="Submit a visit for review", request=SubmissionSerializer)
    @action(["post"], detail=True)
    def submit(self, request: Request, id: Any) -> Response:
        return self._review(review.submit, SubmissionSerializer, Role.TECHNICIAN, Visit.Status.SUBMITTED)

    @extend_schema(summary="Approve a visit", request=ApprovalSerializer)
    @action(["post"], detail=True)
    def approve(self, request: Request, id: Any) -> Response:
        """Releases it to agency staff. Impossible values prevent it."""
        try:
            return self._review(review.approve, ApprovalSerializer, Role.BIOLOGIST, Visit.Status.APPROVED)
        except ValidationError as obstacles:
            raise ApiError("not-ready", " ".join(obstacles.messages)) from None

    @extend_schema(summary="Send a visit back to its crew", request=SendingBackSerializer)
    @action(["post"], detail=True, url_path="send-back")
    def send_back(self, request: Request, id: Any) -> Response:
        """It becomes a draft, and leaves the approved figures."""
        return self._review(review.send_back, SendingBackSerializer, Role.BIOLOGIST, Visit.Status.DRAFT)

    @extend_schema(summary="List a visit's problems", responses=ProblemSerializer(many=True))
    @action(["get"], detail=True, pagination_class=None)
    def problems(self, request: Request, id: Any) -> Response:
        """The reviewer's checks, the impossible first."""
        sheet = VisitSheet.of(self.fetch(Role.TECHNICIAN))
        return Response(ProblemSerializer(problems_of(sheet), many=True).data)

    @transaction.atomic
    def _review(
        self, step: Callable[..., Visit], body: type[Strict], needed: Role, leads_to: str
    ) -> Response:
        visit, values = self.fetch(needed), self.body(body)
        visit.refresh_from_db(from_queryset=Visit.with_deleted.select_for_update(no_key=True))
        if values.pop("version", visit.version) == visit.version:
            return self.reply(step(visit, by=self.user, **values))
        # A repeat is harmless, but a late one must not undo what someone has decided since.
        if visit.status != leads_to or values.get("comment", visit.review_comment) != visit.review_comment:
            self.refuse_stale(visit)
        return self.reply(visit)


class PassSerializer(RecordSerializer):
    """A unit of effort: an electrofishing pass, a dive, a trap set or a spell of angling."""

    class Meta:
        model = Pass


class Passes(RecordEndpoint):
    serializer_class = PassSerializer
    filters = {
        "survey": "visit__survey",
        "site": "visit__site",
        "visit": "visit",
        "number": "number",
        "status": "status",
    }
    orderings = ("number",)


class CatchSerializer(RecordSerializer):
    """One fish, or a count of like fish. A pass's catch is the sum of the counts."""

    class Meta:
        model = Catch


class Catches(RecordEndpoint):
    serializer_class = CatchSerializer
    filters = {
        "survey": "fishing_pass__visit__survey",
        "section": "fishing_pass__visit__section",
        "site": "fishing_pass__visit__site",
        "visit": "fishing_pass__visit",
        "fishing_pass": "fishing_pass",
        "species": "species",
        "size_class": "size_class__iexact",
        "fate": "fate",
    }
    orderings = ("length_mm", "weight_g", "count")
