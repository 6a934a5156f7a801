"""What a manager does: making a project, its settings, and who is in it."""

from copy import copy
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from apps.accounts import projects
from apps.accounts.access import SignedInRequest, fetch_project, role_in
from apps.accounts.forms import InvitationForm, ProjectForm, RoleForm
from apps.accounts.links import is_local, public_link
from apps.accounts.models import INVITATION_LIFE, Membership, Role


def new_project(request: SignedInRequest) -> HttpResponse:
    projects.require_project_maker(request.user)
    form = ProjectForm(request.POST or None)
    if form.is_valid():
        project = projects.create_project(form.instance, by=request.user)
        messages.success(request, f"{project} is ready, and you are its manager.")
        return redirect(project)
    context = {
        "title": "New project",
        "intro": "A project holds rivers, surveys and their results. Only the people you invite can see it.",
        "form": form,
        "action": "Make the project",
        "cancel_url": reverse("home"),
    }
    return render(request, "form.html", context)


def project_settings(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.MANAGER)
    # A copy, so that a name that is refused does not head the page.
    form = ProjectForm(request.POST or None, instance=copy(project))
    if form.is_valid():
        projects.update_project(form.instance, by=request.user)
        messages.success(request, "The settings are saved.")
        return redirect("project-settings", project.id)
    return render(request, "accounts/settings.html", {"title": "Settings", "project": project, "form": form})


@never_cache
def people(request: SignedInRequest, project_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.MANAGER)
    form, link = InvitationForm(request.POST or None), ""
    if form.is_valid():
        path = projects.invite(project, Role(form.instance.role), by=request.user, note=form.instance.note)
        # No redirect: the link would have to be stored somewhere to outlive this reply.
        form, link = InvitationForm(), public_link(request, path)
    context = {
        "title": "People",
        "project": project,
        "form": form,
        "link": link,
        "link_is_local": is_local(link),
        "days": INVITATION_LIFE.days,
        "roles": Role.choices,
        "memberships": project.memberships.select_related("user"),
        "invitations": project.invitations.open().select_related("created_by"),
    }
    return render(request, "accounts/people.html", context)


@require_POST
def change_role(request: SignedInRequest, project_id: UUID, membership_id: UUID) -> HttpResponse:
    membership = fetch_membership(request, project_id, membership_id)
    form = RoleForm(request.POST)
    if not form.is_valid():
        messages.error(request, "Choose one of the listed roles.")
        return redirect("people", project_id)
    role = Role(form.cleaned_data["role"])
    return _set_role(request, membership, role, f"{membership.user} now has the role: {role.label.lower()}.")


def remove_member(request: SignedInRequest, project_id: UUID, membership_id: UUID) -> HttpResponse:
    membership = fetch_membership(request, project_id, membership_id)
    if request.method == "POST":
        return _set_role(request, membership, None, f"{membership.user} has left {membership.project}.")
    context = {
        "title": f"Remove {membership.user} from this project?",
        "intro": "What they entered stays, under their name. A new invitation lets them back in.",
        "project": membership.project,
        "action": "Remove",
        "cancel_url": reverse("people", args=[project_id]),
    }
    return render(request, "form.html", context)


@require_POST
def revoke_invitation(request: SignedInRequest, project_id: UUID, invitation_id: UUID) -> HttpResponse:
    project = fetch_project(request.user, project_id, Role.MANAGER)
    projects.revoke(get_object_or_404(project.invitations.open(), id=invitation_id), by=request.user)
    messages.success(request, "That link no longer works.")
    return redirect("people", project_id)


def fetch_membership(request: SignedInRequest, project_id: UUID, membership_id: UUID) -> Membership:
    project = fetch_project(request.user, project_id, Role.MANAGER)
    return get_object_or_404(project.memberships, id=membership_id)


def _set_role(request: SignedInRequest, membership: Membership, role: Role | None, done: str) -> HttpResponse:
    try:
        projects.set_role(membership, role, by=request.user)
        messages.success(request, done)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    still_manages = role_in(membership.project_id, request.user) is Role.MANAGER
    return redirect("people", membership.project_id) if still_manages else redirect("home")
