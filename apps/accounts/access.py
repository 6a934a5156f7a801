"""Who may do what. An outsider gets 404; a member who lacks the role gets 403."""

from typing import TypeVar
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from apps.accounts.models import InProject, Membership, Project, Role, User

M = TypeVar("M", bound=InProject)


class SignedInRequest(HttpRequest):
    user: User


def role_in(project_id: UUID, user: User) -> Role | None:
    membership = Membership.objects.filter(project=project_id, user=user).order_by()
    return next((Role(role) for role in membership.values_list("role", flat=True)), None)


def require_role(user: User | None, project_id: UUID, needed: Role) -> Role:
    """The user's role, if it is enough. No user means the command line, which may do anything."""
    role = Role.MANAGER if user is None else role_in(project_id, user)
    if role is None:
        raise PermissionDenied("You are not a member of this project.")
    if not role.includes(needed):
        raise PermissionDenied(
            f"This needs the role of {needed.label.lower()}; yours in this project is {role.label.lower()}."
        )
    return role


def fetch(model: type[M], user: User, pk: UUID, needed: Role = Role.AGENCY) -> M:
    found = get_object_or_404(model.objects.visible_to(user).select_related("project"), pk=pk)
    if needed is not Role.AGENCY:
        require_role(user, found.project_id, needed)
    return found


def fetch_project(user: User, pk: UUID, needed: Role = Role.AGENCY) -> Project:
    project = get_object_or_404(Project.objects.visible_to(user), pk=pk)
    if needed is not Role.AGENCY:
        require_role(user, project.id, needed)
    return project
