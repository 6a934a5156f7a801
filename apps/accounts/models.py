import hashlib
import secrets
import uuid
import zoneinfo
from datetime import date, timedelta
from typing import ClassVar, Self, TypeVar

from django.contrib.auth.models import AbstractUser
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from apps.accounts.units import validate_choices

INVITATION_LIFE = timedelta(days=7)

M = TypeVar("M", bound="InProject", covariant=True)


class User(AbstractUser):
    """A person who signs in. A superuser owns the installation, which opens no project to them."""

    first_name = None  # type: ignore[assignment]
    last_name = None  # type: ignore[assignment]
    name = models.CharField("your name", max_length=150, blank=True)

    def __str__(self) -> str:
        return self.name or self.username

    def get_full_name(self) -> str:
        return str(self)

    get_short_name = get_full_name

    @property
    def may_make_projects(self) -> bool:
        return self.is_superuser or self.memberships.filter(role=Role.MANAGER).exists()


class Role(models.TextChoices):
    """Each role may do all that the ones before it may."""

    AGENCY = "agency", "Agency staff"
    TECHNICIAN = "technician", "Technician"
    BIOLOGIST = "biologist", "Biologist"
    MANAGER = "manager", "Manager"

    def includes(self, other: "Role") -> bool:
        return Role.values.index(self) >= Role.values.index(other)


def validate_time_zone(name: str) -> None:
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValidationError("This is not a known time zone. Write it like Europe/London.") from None


class ProjectQuerySet(models.QuerySet["Project"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(memberships__user=user)


class Project(models.Model):
    """The boundary of access: everything else belongs to exactly one project."""

    class Units(models.TextChoices):
        METRIC = "metric", "Metric"
        US = "us", "US customary"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    name = models.CharField(max_length=120)
    description = models.TextField(blank=True, max_length=2000)
    time_zone = models.CharField(max_length=64, default="UTC", validators=[validate_time_zone])
    units = models.CharField(max_length=10, choices=Units, default=Units.METRIC)
    units_by_quantity = models.JSONField(
        default=dict,
        blank=True,
        validators=[validate_choices],
        help_text='Those that differ from `units`, like {"site_size": "ft"}.',
    )
    simulated = models.BooleanField(default=False, editable=False, help_text="Its data are made up.")
    created_at = models.DateTimeField(auto_now_add=True)

    objects = ProjectQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        constraints = [
            # The command line finds a project by its name.
            models.UniqueConstraint(
                Lower("name"),
                name="project_name_unique",
                violation_error_message="A project with this name exists already. Choose another name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("project", args=[self.id])

    @property
    def today(self) -> date:
        return timezone.localdate(timezone=zoneinfo.ZoneInfo(self.time_zone))


class InProjectQuerySet(models.QuerySet[M]):
    def visible_to(self, user: User) -> Self:
        """The rows that this user may read. Every page and endpoint starts from here."""
        # Naming the projects lets the database choose an index, and spares staff the joins of `RELEASED`.
        roles = dict(Membership.objects.filter(user=user).order_by().values_list("project", "role"))
        in_full = [project for project, role in roles.items() if Role(role).includes(self.model.READ_ROLE)]
        visible = Q(project__in=in_full)
        if self.model.RELEASED is not None and (in_part := [one for one in roles if one not in in_full]):
            released = self.model.RELEASED & Q(project__in=in_part)
            visible = visible | released if in_full else released
        return self.filter(visible).exclude(self.model.hidden_from(user))


class InProject(models.Model):
    """Anything that belongs to a project."""

    # The least role that reads every row, and the rows that all other members may read too.
    READ_ROLE: ClassVar[Role] = Role.TECHNICIAN
    RELEASED: ClassVar[Q | None] = None

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    project = models.ForeignKey(Project, on_delete=models.CASCADE, related_name="+")

    objects: ClassVar[InProjectQuerySet[Self]] = InProjectQuerySet.as_manager()  # type: ignore[assignment]

    class Meta:
        abstract = True

    @classmethod
    def hidden_from(cls, user: User) -> Q:
        """The rows that this user may not read, although their role would allow it."""
        return Q()


class Membership(InProject):
    READ_ROLE = Role.MANAGER

    project = models.ForeignKey(Project, on_delete=models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=12, choices=Role)

    class Meta:
        ordering = ["user__username"]
        constraints = [models.UniqueConstraint(fields=["project", "user"], name="one_role_per_project")]

    def __str__(self) -> str:
        return f"{self.user}, {self.get_role_display()}"


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Secret(models.Model):
    """A random secret that is shown once. Only its digest is stored."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    def issue(self) -> str:
        """Save, with a new secret, and return that secret."""
        secret = secrets.token_urlsafe(32)
        self.digest = digest(secret)
        self.save()
        return secret


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def visible_to(self, user: User) -> Self:
        return self.filter(project__memberships__user=user, project__memberships__role=Role.MANAGER)

    def open(self) -> Self:
        return self.filter(accepted_by=None, created_at__gt=timezone.now() - INVITATION_LIFE)


class Invitation(Secret):
    """A link that lets one person join a project. With no project, it makes the installation's owner."""

    project = models.ForeignKey(Project, on_delete=models.CASCADE, null=True, related_name="invitations")
    role = models.CharField(max_length=12, choices=Role, default=Role.TECHNICIAN)
    note = models.CharField("who it is for", max_length=150, blank=True)
    created_by = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")
    accepted_by = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return f"Invitation as {self.get_role_display().lower()}"

    @property
    def last_day(self) -> date:
        return (self.created_at + INVITATION_LIFE).date()


class ApiToken(Secret):
    """Lets a script act as its user, until it is deleted."""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="api_tokens")
    name = models.CharField("what it is for", max_length=100)
    last_used_on = models.DateField(null=True, editable=False)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name


class PasswordResetQuerySet(models.QuerySet["PasswordReset"]):
    def open(self) -> Self:
        return self.filter(used_at=None, expires_at__gt=timezone.now(), user__is_active=True)


class PasswordReset(Secret):
    """A link that sets one person's password, once. A used one is kept, to show who made it."""

    user = models.ForeignKey(User, on_delete=models.CASCADE, related_name="password_resets")
    # A manager. Empty for the command line, and for one that is mailed.
    created_by = models.ForeignKey(User, on_delete=models.PROTECT, null=True, related_name="+")
    mailed = models.BooleanField(default=False)
    expires_at = models.DateTimeField()
    used_at = models.DateTimeField(null=True)

    objects = PasswordResetQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Password link for {self.user}"


class WrongPassword(models.Model):
    """A recent failed attempt. Both keys are digests, as people type passwords in the username's place."""

    account = models.CharField(max_length=64, db_index=True)
    origin = models.CharField(max_length=64, db_index=True)
    from_known_browser = models.BooleanField()
    made_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return f"Wrong password at {self.made_at}"
