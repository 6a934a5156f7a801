import pytest
from django.test import Client
from django.urls import reverse

from apps.accounts.models import ApiToken, digest
from tests.cast import PASSWORD

ACCOUNT = "/account/"
NEW_PASSWORD = {
    "change": "password",
    "new_password1": "gravel and reeds",
    "new_password2": "gravel and reeds",
}


@pytest.fixture
def user(client, cast):
    client.force_login(cast.technician)
    return cast.technician


def test_a_name_is_saved_and_stays_text(client, user):
    reply = client.post(ACCOUNT, {"change": "name", "name": "<b>Crew</b> lead"}, follow=True)

    assert "&lt;b&gt;Crew&lt;/b&gt; lead" in reply.text


def test_a_new_password_signs_out_the_other_devices_only(client, user):
    other_device = Client()
    other_device.force_login(user)

    client.post(ACCOUNT, NEW_PASSWORD | {"old_password": PASSWORD})

    assert client.get(ACCOUNT).status_code == 200
    assert other_device.get(ACCOUNT).status_code == 302
    assert other_device.login(username=user.username, password="gravel and reeds")


def test_a_new_password_needs_the_old_one(client, user):
    reply = client.post(ACCOUNT, NEW_PASSWORD | {"old_password": "wrong"})

    user.refresh_from_db()
    assert "is not changed" in reply.text
    assert user.check_password(PASSWORD)


def test_a_token_is_shown_once_and_stored_as_a_digest(client, user):
    reply = client.post(ACCOUNT, {"change": "token", "token-name": "Yearly script"})

    secret = reply.context["secret"]
    assert secret in reply.text
    assert "no-store" in reply["Cache-Control"]
    assert user.api_tokens.get().digest == digest(secret) != secret
    assert secret not in client.get(ACCOUNT).text


def test_only_ones_own_token_can_be_revoked(client, cast, user):
    mine, theirs = ApiToken(user=user, name="Mine"), ApiToken(user=cast.manager, name="Theirs")
    mine.issue()
    theirs.issue()

    assert client.post(reverse("token-revoke", args=[theirs.id])).status_code == 404
    assert client.post(reverse("token-revoke", args=[mine.id])).status_code == 302
    assert list(ApiToken.objects.all()) == [theirs]
