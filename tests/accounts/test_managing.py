import pytest
from django.urls import reverse

from apps.accounts.access import role_in
from apps.accounts.models import Invitation, Project, Role


@pytest.fixture(autouse=True)
def as_manager(client, cast):
    client.force_login(cast.manager)


def member_url(name, cast, user):
    return reverse(name, args=[cast.project.id, user.memberships.get().id])


def test_a_manager_makes_a_project_and_manages_it(client, cast):
    reply = client.post(reverse("project-new"), {"name": "Tay", "time_zone": "Europe/London"})

    project = Project.objects.get(name="Tay")
    assert reply.url == project.get_absolute_url()
    assert role_in(project.id, cast.manager) is Role.MANAGER


def test_a_biologist_makes_no_project(client, cast):
    client.force_login(cast.biologist)

    assert client.get(reverse("project-new")).status_code == 403
    assert client.post(reverse("project-new"), {"name": "Tay", "time_zone": "UTC"}).status_code == 403


def test_settings_are_saved_unless_the_name_is_taken(client, cast, other_cast):
    url = reverse("project-settings", args=[cast.project.id])

    assert "exists already" in client.post(url, {"name": "ELSEWHERE", "time_zone": "UTC"}).text
    client.post(url, {"name": "Alder", "time_zone": "America/Boise"})

    cast.project.refresh_from_db()
    assert (cast.project.name, cast.project.time_zone) == ("Alder", "America/Boise")


def test_a_link_is_shown_once_and_can_be_revoked(client, cast):
    people = reverse("people", args=[cast.project.id])

    link = client.post(people, {"role": "agency", "note": "Permit office"}).context["link"]

    later = client.get(people).text
    assert "Permit office" in later
    assert link not in later
    assert client.get(link).status_code == 200
    client.post(reverse("invitation-revoke", args=[cast.project.id, Invitation.objects.get().id]))
    assert client.get(link).status_code == 404


def test_a_link_uses_the_public_address_or_says_that_it_is_local(client, cast, settings):
    invite = (reverse("people", args=[cast.project.id]), {"role": "agency"})

    assert "only on this computer" in client.post(*invite, headers={"Host": "localhost"}).text
    settings.PUBLIC_URL = "https://fish.example"
    reply = client.post(*invite, headers={"Host": "localhost"})
    assert reply.context["link"].startswith("https://fish.example/join/")
    assert "only on this computer" not in reply.text


def test_roles_change_and_members_leave(client, cast):
    client.post(member_url("member-role", cast, cast.technician), {"role": "biologist"})
    client.post(member_url("member-role", cast, cast.biologist), {"role": "emperor"})
    client.get(member_url("member-remove", cast, cast.biologist))
    client.post(member_url("member-remove", cast, cast.agency))

    roles = [role_in(cast.project.id, user) for user in (cast.technician, cast.biologist, cast.agency)]
    assert roles == [Role.BIOLOGIST, Role.BIOLOGIST, None]


@pytest.mark.parametrize("name", ["member-role", "member-remove"])
def test_the_last_manager_stays(client, cast, name):
    reply = client.post(member_url(name, cast, cast.manager), {"role": "agency"}, follow=True)

    assert "A project needs a manager" in reply.text
    assert role_in(cast.project.id, cast.manager) is Role.MANAGER


def test_a_member_of_another_project_is_out_of_reach(client, cast, other_cast):
    assert client.post(member_url("member-remove", cast, other_cast.agency)).status_code == 404
