from typing import Any

from django.db.models import F
from django.middleware.csrf import get_token
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts import projects
from apps.accounts.access import require_role
from apps.accounts.links import public_link
from apps.accounts.models import Invitation, Membership, Project, Role, User
from apps.api.serializers import Id, RowSerializer
from apps.api.views import Endpoint, RowEndpoint


class MeSerializer(RowSerializer):
    """Who is signed in. Reading it with a session also sets the csrftoken cookie."""

    class Meta:
        model = User
        fields = ["username", "name"]


class Me(Endpoint):
    serializer_class = MeSerializer

    @extend_schema(summary="Read who is signed in")
    def retrieve(self, request: Request) -> Response:
        if request.auth is None:
            get_token(request._request)
        return self.reply(self.user)


class ProjectSerializer(RowSerializer):
    """The boundary of access: everything else belongs to one project. Managers make and change them."""

    role = serializers.ChoiceField(Role.choices, read_only=True, help_text="Your own.")

    class Meta:
        model = Project
        fields = [
            "id",
            "name",
            "description",
            "time_zone",
            "units",
            "units_by_quantity",
            "simulated",
            "created_at",
            "role",
        ]
        extra_kwargs = {"units": {"help_text": "For pages and the field screen. The API is always metric."}}


class Projects(RowEndpoint):
    serializer_class = ProjectSerializer
    orderings = ("name", "created_at")

    @classmethod
    def all_filters(cls) -> dict[str, str]:
        return {"name": "name__iexact"}

    def visible(self) -> Any:
        # This reuses the join that picked the user's own membership.
        return super().visible().annotate(role=F("memberships__role"))

    def create(self, request: Request) -> Response:
        projects.require_project_maker(self.user)
        project = projects.create_project(Project(**self.body(ProjectSerializer)), by=self.user)
        return self.reply(self.visible().get(id=project.id), 201)

    def partial_update(self, request: Request, id: Any) -> Response:
        project = self.get_object()
        require_role(self.user, project.id, Role.MANAGER)
        for name, value in self.body(ProjectSerializer, partial=True).items():
            setattr(project, name, value)
        return self.reply(projects.update_project(project, by=self.user))


class MembershipSerializer(RowSerializer):
    """A person's role in a project. An invitation makes one. Only the project's managers see them."""

    name = serializers.CharField(source="user.name", read_only=True)

    class Meta:
        model = Membership
        fields = ["id", "project", "user", "name", "role"]
        read_only_fields = ["project"]


class Memberships(RowEndpoint):
    serializer_class = MembershipSerializer
    filters = {"role": "role", "user": "user__username"}

    def partial_update(self, request: Request, id: Any) -> Response:
        """A project keeps at least one manager."""
        membership = self.get_object()
        role = self.body(MembershipSerializer, partial=True).get("role", membership.role)
        projects.set_role(membership, Role(role), by=self.user)
        return self.reply(membership)

    def destroy(self, request: Request, id: Any) -> Response:
        """Takes the person out of the project. What they entered stays."""
        projects.set_role(self.get_object(), None, by=self.user)
        return Response(status=204)


class InvitationSerializer(RowSerializer):
    """A link that lets one person join a project. Its managers see those that are still open."""

    project = Id(source="project_id")
    last_day = serializers.DateField(read_only=True)
    link = serializers.URLField(read_only=True, allow_null=True, help_text="Only in the reply that makes it.")

    class Meta:
        model = Invitation
        fields = ["id", "project", "role", "note", "created_at", "created_by", "last_day", "link"]


class Invitations(RowEndpoint):
    serializer_class = InvitationSerializer
    filters = {"role": "role"}
    orderings = ("created_at",)

    def visible(self) -> Any:
        return super().visible().open()

    def create(self, request: Request) -> Response:
        """The reply holds the link, which is never shown again."""
        invitation = Invitation(**self.body(InvitationSerializer))
        get_object_or_404(Project.objects.visible_to(self.user), id=invitation.project_id)
        link = public_link(request, projects.issue(invitation, by=self.user))
        return Response({**self.get_serializer(invitation).data, "link": link}, 201)

    def destroy(self, request: Request, id: Any) -> Response:
        """Its link stops working."""
        projects.revoke(self.get_object(), by=self.user)
        return Response(status=204)
