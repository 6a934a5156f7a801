"""Making projects and changing who is in them. Pages, the API and commands all come through here."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.urls import reverse

from apps.accounts.access import require_role
from apps.accounts.models import Invitation, Membership, Project, Role, User
from fishproj.errors import InputError


def require_project_maker(user: User | None) -> None:
    if user and not user.may_make_projects:
        raise PermissionDenied("Only a manager can make a project. Ask one to make it and invite you.")


@transaction.atomic
def create_project(project: Project, *, by: User | None) -> Project:
    """Its maker manages it. From the command line, the installation's owners do."""
    require_project_maker(by)
    project.full_clean()
    project.save()
    for user in [by] if by else User.objects.filter(is_superuser=True):
        Membership.objects.create(project=project, user=user, role=Role.MANAGER)
    return project


def update_project(project: Project, *, by: User | None) -> Project:
    require_role(by, project.id, Role.MANAGER)
    project.full_clean()
    project.save()
    return project


@transaction.atomic
def make_owner(user: User) -> None:
    """The owner may make projects, and manages those that the command line made before there was one."""
    user.is_superuser = True
    user.save(update_fields=["is_superuser"])
    for project in Project.objects.exclude(memberships__role=Role.MANAGER):
        Membership.objects.update_or_create(project=project, user=user, defaults={"role": Role.MANAGER})


def invite(project: Project | None, role: Role, *, by: User | None, note: str = "") -> str:
    """Make an invitation, and return the path of its link. With no project, it is for the owner."""
    return issue(Invitation(project=project, role=role, note=note), by=by)


def issue(invitation: Invitation, *, by: User | None) -> str:
    _require_inviter(invitation, by)
    invitation.created_by = by
    return reverse("join", args=[invitation.issue()])


def revoke(invitation: Invitation, *, by: User | None) -> None:
    _require_inviter(invitation, by)
    Invitation.objects.open().filter(id=invitation.id).delete()


def _require_inviter(invitation: Invitation, by: User | None) -> None:
    if invitation.project_id:
        require_role(by, invitation.project_id, Role.MANAGER)
    elif by:
        raise PermissionDenied("Only the command line can invite an owner.")


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    if not Invitation.objects.open().filter(id=invitation.id).update(accepted_by=user):
        raise ValidationError("This invitation has been used or has expired. Ask for a new one.")
    if invitation.project is None:
        make_owner(user)
        return
    membership, _ = Membership.objects.get_or_create(
        project=invitation.project, user=user, defaults={"role": invitation.role}
    )
    if not Role(membership.role).includes(Role(invitation.role)):
        membership.role = invitation.role
        membership.save(update_fields=["role"])


@transaction.atomic
def set_role(membership: Membership, role: Role | None, *, by: User | None) -> None:
    """Give a member another role, or with None take them out of the project."""
    Project.objects.select_for_update(no_key=True).get(id=membership.project_id)
    require_role(by, membership.project_id, Role.MANAGER)
    if role is not Role.MANAGER:
        managers = Membership.objects.filter(project=membership.project_id, role=Role.MANAGER)
        if list(managers) == [membership]:
            raise ValidationError("A project needs a manager. Make someone else a manager first.")
        # Their open links would otherwise let them back in.
        Invitation.objects.open().filter(project=membership.project_id, created_by=membership.user).delete()
    if role is None:
        membership.delete()
    else:
        membership.role = role
        membership.save(update_fields=["role"])


def project_named(name: str) -> Project:
    """For the command line, which may see every project."""
    projects = list(Project.objects.all())
    for project in projects:
        if project.name.casefold() == name.strip().casefold():
            return project
    known = ", ".join(project.name for project in projects) or "none"
    raise InputError(f'There is no project called "{name}". The projects are: {known}.')
