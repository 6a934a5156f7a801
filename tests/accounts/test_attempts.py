from datetime import timedelta

import pytest
from django.db.models import F
from django.test import Client

from apps.accounts import passwords
from apps.accounts.models import WrongPassword
from tests.cast import PASSWORD


@pytest.fixture(autouse=True)
def two_attempts(settings):
    settings.SIGN_IN_ATTEMPTS = 2


def attempt(username, password="wrong", address="192.0.2.1", browser=None, **headers):
    form = {"username": username, "password": password}
    return (browser or Client()).post("/sign-in/", form, REMOTE_ADDR=address, headers=headers)


@pytest.mark.parametrize("username", ["agency-test-river", "nobody"])
def test_past_the_limit_not_even_the_right_password_is_tried(cast, username):
    assert [attempt(username).status_code for _ in range(2)] == [200, 200]

    reply = attempt(username, PASSWORD)

    assert reply.status_code == 429
    assert "too many wrong passwords. Try again in 15 minutes." in reply.text
    assert 890 < int(reply["Retry-After"]) <= 900
    assert PASSWORD not in reply.text


def test_the_wait_ends_however_often_it_is_tried_meanwhile(cast):
    for _ in range(2):
        attempt(cast.agency.username)
    WrongPassword.objects.update(made_at=F("made_at") - timedelta(minutes=14))
    assert "Try again in 60 seconds" in attempt(cast.agency.username).text

    WrongPassword.objects.update(made_at=F("made_at") - timedelta(minutes=1))

    assert attempt(cast.agency.username, PASSWORD).status_code == 302
    assert not WrongPassword.objects.exists()


def test_other_people_and_other_addresses_go_on(cast):
    for _ in range(3):
        attempt(cast.agency.username)

    assert attempt(cast.manager.username, PASSWORD).status_code == 302
    assert attempt(cast.agency.username, PASSWORD, "192.0.2.2").status_code == 302


def test_spelling_and_headers_give_no_further_attempts(cast):
    attempt(f" {cast.agency.username} ", address="2001:db8::1")
    attempt(cast.agency.username.replace("a", "ａ"), address="2001:db8::2")

    assert attempt(cast.agency.username, PASSWORD, "2001:db8::3", x_forwarded_for="::2").status_code == 429


def test_one_address_cannot_try_many_accounts(cast):
    for number in range(20):
        attempt(f"guess-{number}")

    assert attempt(cast.agency.username, PASSWORD).status_code == 429


def test_strangers_from_many_addresses_stop_all_but_the_persons_own_browser(cast):
    username, own = cast.agency.username, Client()
    attempt(username, PASSWORD, browser=own)
    own.post("/sign-out/")
    for number in range(10):
        attempt(username, address=f"192.0.2.{number // 2}")

    assert attempt(username, PASSWORD, "192.0.2.99").status_code == 429
    assert attempt(username, PASSWORD, browser=own).status_code == 302
    assert [attempt(username, browser=own).status_code for _ in range(3)] == [200, 200, 429]


def test_a_browser_is_known_only_to_its_own_account_and_password(cast):
    browser = Client()
    for user in (cast.agency, cast.manager):
        attempt(user.username, PASSWORD, browser=browser)
    passwords.replace(cast.manager, PASSWORD)

    for user in (cast.manager, cast.biologist):
        attempt(user.username)
        attempt(user.username)
        assert attempt(user.username, PASSWORD, browser=browser).status_code == 429


def test_a_reset_ends_the_wait(cast):
    for _ in range(2):
        attempt(cast.agency.username)

    passwords.replace(cast.agency, "three wet waders")

    assert attempt(cast.agency.username, "three wet waders").status_code == 302


def test_what_was_typed_is_not_stored(db):
    attempt("my secret words")

    assert "secret" not in str(WrongPassword.objects.values().get())


def test_an_open_browser_gets_no_more_guesses(client, cast):
    client.force_login(cast.agency)
    form = {"change": "password", "old_password": "wrong"}

    assert [client.post("/account/", form).status_code for _ in range(3)] == [200, 200, 429]
