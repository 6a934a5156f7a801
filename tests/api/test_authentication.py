import pytest
from django.test import Client
from django.utils import timezone

from apps.accounts.models import ApiToken
from tests.api.caller import refusal

ME = "/api/v1/me/"


@pytest.fixture
def secret(cast):
    return ApiToken(user=cast.technician, name="script").issue()


@pytest.mark.parametrize("scheme", ["Bearer", "Token", "bearer"])
def test_a_token_acts_as_its_user(client, cast, secret, scheme):
    reply = client.get(ME, headers={"Authorization": f"{scheme} {secret}"})

    assert reply.json()["username"] == cast.technician.username
    assert "no-store" in reply["Cache-Control"]
    assert ApiToken.objects.get().last_used_on == timezone.localdate()


@pytest.mark.parametrize("header", ["Bearer", "Bearer wrong", "Bearer é \x00", "Basic YTpi", ""])
def test_anything_else_is_401(client, db, header):
    reply = client.get(ME, headers={"Authorization": header})

    assert refusal(reply) == (401, "not-signed-in")
    assert reply["WWW-Authenticate"] == "Bearer"


def test_a_revoked_token_is_refused_even_beside_a_session(client, cast, secret):
    ApiToken.objects.all().delete()
    client.force_login(cast.manager)

    assert client.get(ME, headers={"Authorization": f"Bearer {secret}"}).status_code == 401


def test_the_token_of_a_disabled_user_is_refused(client, cast, secret):
    cast.technician.is_active = False
    cast.technician.save()

    assert client.get(ME, headers={"Authorization": f"Bearer {secret}"}).status_code == 401


def test_a_session_writes_only_with_the_csrf_token(cast):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(cast.technician)
    request = ("/api/v1/sites/", {"section": cast.section.id, "name": "A"}, "application/json")

    assert refusal(browser.post(*request)) == (403, "csrf-failed")
    token = browser.get(ME).cookies["csrftoken"].value
    assert browser.post(*request, headers={"X-CSRFToken": token}).status_code == 201


def test_a_shared_device_cannot_send_one_users_records_as_anothers(client, cast):
    client.force_login(cast.biologist)
    request = ("/api/v1/sites/", {"section": cast.section.id, "name": "A"}, "application/json")

    theirs = client.post(*request, headers={"Fishproj-User": cast.technician.username})
    own = client.post(*request, headers={"Fishproj-User": cast.biologist.username})

    assert refusal(theirs) == (403, "wrong-user")
    assert own.status_code == 201
