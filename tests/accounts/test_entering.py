from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from apps.accounts import projects
from apps.accounts.access import role_in
from apps.accounts.models import Invitation, Project, Role, User
from tests.cast import PASSWORD

NEWCOMER = {"name": "New Hand", "username": "newhand", "password1": PASSWORD, "password2": PASSWORD}


@pytest.fixture
def link(cast):
    return projects.invite(cast.project, Role.BIOLOGIST, by=cast.manager)


def test_signing_in_leads_back_to_the_page_asked_for(client, cast):
    sign_in = client.get(reverse("account")).url

    reply = client.post(sign_in, {"username": cast.agency.username, "password": PASSWORD})

    assert reply.url == reverse("account")
    assert client.get(reply.url).status_code == 200


def test_signing_in_never_leads_to_another_site(client, cast):
    form = {"username": cast.agency.username, "password": PASSWORD, "next": "https://elsewhere.invalid/"}

    assert client.post("/sign-in/", form).url == reverse("home")


def test_a_wrong_password_is_refused(client, cast):
    reply = client.post("/sign-in/", {"username": cast.agency.username, "password": "wrong"})

    assert "do not match" in reply.text
    assert client.get(reverse("account")).status_code == 302


def test_signing_out_takes_a_post(client, cast):
    client.force_login(cast.agency)

    assert client.get(reverse("sign-out")).status_code == 405
    assert client.post(reverse("sign-out")).url == "/sign-in/"
    assert client.get(reverse("account")).status_code == 302


def test_a_link_makes_an_account_with_its_role_once(client, cast, link):
    assert "Join Test river" in client.get(link).text

    assert client.post(link, NEWCOMER).url == cast.project.get_absolute_url()

    assert role_in(cast.project.id, User.objects.get(username="newhand")) is Role.BIOLOGIST
    assert client.get(reverse("account")).status_code == 200
    client.logout()
    assert client.post(link, NEWCOMER | {"username": "second"}).status_code == 404
    assert not User.objects.filter(username="second").exists()


def test_a_refused_form_leaves_the_link_open(client, link):
    reply = client.post(link, NEWCOMER | {"password1": "12345678", "password2": "12345678"})

    assert "too common" in reply.text
    assert Invitation.objects.open().count() == 1


def test_a_signed_in_person_joins_only_by_pressing_the_button(client, cast, outsider, link):
    client.force_login(outsider)

    assert f"Join as {outsider}" in client.get(link).text
    assert role_in(cast.project.id, outsider) is None
    client.post(link)
    assert role_in(cast.project.id, outsider) is Role.BIOLOGIST


def test_a_link_never_lowers_a_role(client, cast, link):
    client.force_login(cast.manager)

    client.post(link)

    assert role_in(cast.project.id, cast.manager) is Role.MANAGER


def test_a_link_expires(client, link):
    Invitation.objects.update(created_at=timezone.now() - timedelta(days=7, minutes=1))

    reply = client.post(link, NEWCOMER)

    assert reply.status_code == 404
    assert "no longer works" in reply.text


def test_the_first_link_makes_an_owner_of_the_projects_without_a_manager(client, db):
    imported = projects.create_project(Project(name="Imported"), by=None)

    reply = client.post(projects.invite(None, Role.MANAGER, by=None), NEWCOMER)

    owner = User.objects.get()
    assert reply.url == reverse("home")
    assert owner.is_superuser
    assert role_in(imported.id, owner) is Role.MANAGER
