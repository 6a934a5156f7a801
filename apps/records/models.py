import dataclasses
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Self, TypeVar
from uuid import UUID

from django.apps import apps
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Q
from django.http import Http404
from django.utils import timezone

from apps.accounts.models import InProject, InProjectQuerySet, Role, User

LIVE = Q(deleted_at=None)

R = TypeVar("R", bound="Record", covariant=True)


@dataclass(frozen=True)
class Writer:
    """Who is changing a record, and why. No user means the command line or Fishproj itself."""

    user: User | None
    role: Role
    reason: str
    # What `check_write` has looked up, so that a write of many records asks the store once.
    known: dict[Any, Any] = dataclasses.field(default_factory=dict)


class Source(InProject):
    """A file that records were imported from."""

    name = models.CharField(max_length=255)

    def __str__(self) -> str:
        return self.name


@cache
def _live(model: type["Record"]) -> models.QuerySet[Any]:
    """Nearly every query starts from this filter, and a copy costs a fraction of building it."""
    return InProjectQuerySet(model).filter(LIVE)


_passed_over: ContextVar[tuple[Mapping[Any, Q], ...]] = ContextVar("passed_over", default=())


@contextmanager
def passing_over(records: Mapping[Any, Q]) -> Iterator[None]:
    """In this block, `objects` hides these records of each model, as if deleted. Only read in it."""
    token = _passed_over.set((*_passed_over.get(), records))
    try:
        yield
    finally:
        _passed_over.reset(token)


class LiveManager(models.Manager[R]):
    def get_queryset(self) -> models.QuerySet[R]:
        rows = _live(self.model).using(self._db)
        for records in _passed_over.get():
            if self.model in records:
                rows = rows.exclude(records[self.model])
        return rows


LiveRecords = LiveManager.from_queryset(InProjectQuerySet)


class Record(InProject):
    """Something that people enter. Write it only through `apps.records.write`.

    `version` is 0 until the record is stored. On an edit it names the version being replaced.
    Deleting a record deletes those whose foreign key to it is CASCADE, and RESTRICT ones prevent it.
    """

    WRITE_ROLE: ClassVar[Role] = Role.BIOLOGIST
    # The role that may add one, where that is less than the role that may change one.
    CREATE_ROLE: ClassVar[Role | None] = None
    # The foreign key that gives a new record its project.
    PARENT: ClassVar[str] = "project"
    # JSON fields that list the ids of other records, with the type of those records.
    ID_LISTS: ClassVar[dict[str, type["Record"]]] = {}
    # Fields whose change moves figures. Under approved visits, a page asks for the reason.
    MOVES_FIGURES: ClassVar[tuple[str, ...]] = ()
    # It only illustrates other records: no figure rests on it, and pages show it by itself.
    IS_ATTACHMENT: ClassVar[bool] = False

    version = models.PositiveIntegerField(default=0, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    created_by = models.ForeignKey(
        User, on_delete=models.PROTECT, null=True, editable=False, related_name="+", db_index=False
    )
    updated_at = models.DateTimeField(default=timezone.now, editable=False)
    deleted_at = models.DateTimeField(null=True, editable=False)
    source = models.ForeignKey(Source, on_delete=models.RESTRICT, null=True, editable=False, related_name="+")
    source_row = models.PositiveIntegerField(null=True, editable=False)

    objects: ClassVar[InProjectQuerySet[Self]] = LiveRecords()  # type: ignore[assignment]
    with_deleted: ClassVar[InProjectQuerySet[Self]] = InProjectQuerySet.as_manager()  # type: ignore[assignment]

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return str(getattr(self, self.PARENT).get_absolute_url())

    @classmethod
    @cache
    def content_fields(cls) -> tuple["models.Field[Any, Any]", ...]:
        """The fields that the record is about, as against those that every record has."""
        bookkeeping = {field.name for field in Record._meta.fields}
        return tuple(field for field in cls._meta.concrete_fields if field.name not in bookkeeping)

    def content(self) -> dict[str, Any]:
        """The content fields, as JSON holds them."""
        values = {field.name: getattr(self, field.attname) for field in self.content_fields()}
        plain: dict[str, Any] = json.loads(json.dumps(values, cls=DjangoJSONEncoder))
        return plain

    @classmethod
    def value_in_words(cls, name: str, value: Any, project_id: UUID) -> str:
        """For a field whose stored value would mean nothing to a reader of the history."""
        return ""

    def complete(self, stored: Self | None) -> None:
        """Fill in what follows from the other fields. Called before the record is validated."""

    def check_write(self, stored: Self | None, writer: Writer) -> None:
        """Raise if this writer may not make this change, beyond what the role allows."""

    def is_under_approved_visits(self) -> bool:
        """Whether approved figures rest on the fields of `MOVES_FIGURES`."""
        return False

    def check_delete(self, writer: Writer) -> None:
        self.check_write(self, writer)

    @classmethod
    def unlinked_parts(cls, ids: Sequence[UUID]) -> "models.QuerySet[Any]":
        """Records that are deleted and restored with these, though no foreign key says so."""
        return cls.with_deleted.none()

    @property
    def went_with_its_whole(self) -> bool:
        """Whether it was deleted as a part of another record, and so comes back only with that."""
        return bool(getattr(getattr(self, self.PARENT), "deleted_at", None))


class AboutRecord(InProject):
    """A row that repeats a record's content, so it is hidden from whoever that record is hidden from."""

    class Meta:
        abstract = True

    @classmethod
    def hidden_from(cls, user: User) -> Q:
        hidden = Q()
        for model in apps.get_models():
            if issubclass(model, Record) and (unreadable := model.hidden_from(user)):
                readable = model.with_deleted.exclude(unreadable).values("id")
                hidden |= Q(record_type=model._meta.label_lower) & ~Q(record_id__in=readable)
        return hidden


class Change(AboutRecord):
    """One step in a record's history. An imported record's first step is its `source` instead."""

    class Action(models.TextChoices):
        CREATED = "created"
        EDITED = "edited"
        DELETED = "deleted"
        RESTORED = "restored"

    record_type = models.CharField(max_length=60, help_text="Such as surveys.visit.")
    record_id = models.UUIDField()
    version = models.PositiveIntegerField(help_text="The version that this change made.")
    action = models.CharField(max_length=10, choices=Action)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)
    reason = models.TextField(blank=True)
    made_by = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-made_at", "-version"]
        indexes = [
            models.Index(fields=["record_id", "version"]),
            models.Index(fields=["made_at"]),
            models.Index(fields=["project", "made_at"], condition=Q(action="deleted"), name="deletions"),
        ]

    def __str__(self) -> str:
        return f"{self.record_type} {self.action}"


class Conflict(AboutRecord):
    """An edit of a version that had been replaced meanwhile, kept until a person settles it."""

    record_type = models.CharField(max_length=60)
    record_id = models.UUIDField(db_index=True)
    replaces = models.PositiveIntegerField(help_text="The version that the edit was made to.")
    proposed = models.JSONField()
    made_by = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)
    settled_by = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")
    settled_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["made_at"]

    def __str__(self) -> str:
        return f"Conflicting edit of {self.record_type}"


def record_model(record_type: str) -> type[Record]:
    """The model that a type such as surveys.visit names. An unknown type is a page not found."""
    for model in apps.get_models():
        if issubclass(model, Record) and model._meta.label_lower == record_type:
            return model
    raise Http404
