import re
import threading
from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from apps.accounts import passwords, projects
from apps.accounts.models import ApiToken, Invitation, PasswordReset, Role, User
from fishproj import mail
from fishproj.cli import main
from fishproj.errors import InputError
from tests.api.caller import Caller
from tests.cast import PASSWORD

NEW = dict.fromkeys(["new_password1", "new_password2"], "three wet waders")
LINK = r"/password/[\w-]{43}/"


def ask_as(manager, project, member):
    browser = Client()
    browser.force_login(manager)
    return browser.post(
        reverse("member-password", args=[project.id, member.memberships.get(project=project).id])
    )


@pytest.fixture
def link(cast):
    return re.search(LINK, ask_as(cast.manager, cast.project, cast.technician).text)[0]


@pytest.fixture
def ask_by_mail(client, cast, settings, mailoutbox):
    settings.MAIL_SERVER, settings.PUBLIC_URL = True, "https://fish.example.org"
    User.objects.filter(id=cast.technician.id).update(email="crew@example.org")

    def ask(who):
        page = client.post("/password/", {"who": who}, follow=True).text
        for thread in threading.enumerate():
            if thread.name == "mail":
                thread.join()
        assert "If that account has an email address" in page
        return mailoutbox

    return ask


def test_a_managers_link_sets_the_password_once_and_ends_every_other_way_in(client, cast, link):
    User.objects.filter(id=cast.technician.id).update(email="intruder@example.org")
    script, other_browser = Caller(cast.technician), Client()
    other_browser.force_login(cast.technician)
    assert cast.technician.username in client.get(link).text
    assert script.get("me/").status_code == other_browser.get("/account/").status_code == 200

    assert "email address was cleared" in client.post(link, NEW, follow=True).text

    cast.technician.refresh_from_db()
    assert cast.technician.check_password("three wet waders")
    assert cast.technician.email == ""
    assert f"from {cast.manager}" in client.get("/account/").text
    assert (script.get("me/").status_code, other_browser.get("/account/").status_code) == (401, 302)
    assert Client().post(link, NEW).status_code == 404


def test_a_weak_password_leaves_the_link_open(client, link):
    assert "too common" in client.post(link, dict.fromkeys(NEW, "12345678")).text
    assert client.get(link).status_code == 200


def test_a_link_lasts_a_day(client, link):
    reset = PasswordReset.objects.get()
    assert abs(reset.expires_at - reset.created_at - timedelta(days=1)) < timedelta(minutes=1)

    PasswordReset.objects.update(expires_at=timezone.now())

    assert client.post(link, NEW).status_code == 404


def test_a_newer_link_or_a_changed_password_ends_a_link(client, cast, link):
    newer = passwords.make_link(cast.technician, by=cast.manager)
    assert (client.get(link).status_code, client.get(newer).status_code) == (404, 200)

    client.force_login(cast.technician)
    client.post("/account/", {"change": "password", "old_password": PASSWORD, **NEW})

    assert client.get(newer).status_code == 404


def test_a_manager_cannot_reset_an_account_that_reaches_further_than_their_own(cast, other_cast):
    other_cast.project.memberships.create(user=cast.technician, role=Role.AGENCY)
    other_cast.project.memberships.create(user=cast.manager, role=Role.BIOLOGIST)
    projects.make_owner(cast.biologist)

    for member in (cast.technician, cast.biologist, cast.manager):
        assert ask_as(cast.manager, cast.project, member).status_code == 403
    assert not PasswordReset.objects.exists()

    projects.set_role(cast.manager.memberships.get(project=other_cast.project), Role.MANAGER, by=None)
    assert ask_as(cast.manager, cast.project, cast.technician).status_code == 200


def test_a_link_that_was_kept_back_ends_when_its_person_joins_another_project(client, cast, other_cast, link):
    other_cast.project.memberships.create(user=cast.technician, role=Role.AGENCY)

    assert client.post(link, NEW).status_code == 404


def test_a_link_ends_with_its_makers_role(client, cast, link):
    cast.manager.memberships.update(role=Role.BIOLOGIST)

    assert client.post(link, NEW).status_code == 404


def test_the_command_makes_a_link_for_anyone(client, cast, capsys):
    projects.make_owner(cast.manager)

    assert main(["password", cast.manager.username, "--link"]) == 0

    assert client.post(re.search(LINK, capsys.readouterr().out)[0], NEW).url == "/"


def test_only_digests_of_secrets_are_stored(cast, link):
    secrets = {
        PasswordReset: link.split("/")[-2],
        Invitation: projects.invite(cast.project, Role.AGENCY, by=None).split("/")[-2],
        ApiToken: ApiToken(user=cast.agency, name="script").issue(),
    }

    for model, secret in secrets.items():
        assert len(secret) == 43
        assert secret not in str(model.objects.values().get())


def test_with_no_mail_server_the_page_says_whom_to_ask(client, cast):
    page = client.post("/password/", {"who": cast.technician.username}).text

    assert "manager" in page
    assert "<form" not in page


@pytest.mark.parametrize("who", ["technician-test-river", "Crew@Example.org"])
def test_a_mailed_link_sets_the_password_and_keeps_the_address(client, cast, ask_by_mail, who):
    [message] = ask_by_mail(who)

    assert message.to == ["crew@example.org"]
    client.post(re.search(f"https://fish.example.org({LINK})", message.body)[1], NEW)
    cast.technician.refresh_from_db()
    assert cast.technician.check_password("three wet waders")
    assert cast.technician.email == "crew@example.org"


def test_asking_tells_nothing_of_an_account_and_fills_no_mailbox(cast, ask_by_mail):
    assert ask_by_mail("nobody") == ask_by_mail(cast.agency.username) == []
    assert [len(ask_by_mail("crew@example.org")) for _ in range(4)] == [1, 2, 3, 3]


def test_a_mail_server_that_fails_is_logged(ask_by_mail, monkeypatch, caplog):
    def refuse(*_):
        raise ConnectionRefusedError("no answer")

    monkeypatch.setattr(passwords, "send_mail", refuse)

    ask_by_mail("crew@example.org")

    assert "FISHPROJ_MAIL_URL: no answer" in caplog.text


def test_changing_the_address_takes_the_password(client, cast):
    client.force_login(cast.agency)
    form = {"change": "email", "email": "desk@example.org"}

    assert "not your password" in client.post("/account/", form | {"password": "wrong"}).text
    assert not User.objects.exclude(email="").exists()
    client.post("/account/", form | {"password": PASSWORD})
    assert User.objects.get(email="desk@example.org") == cast.agency


@pytest.mark.parametrize(
    ("url", "server"),
    [
        ("smtp://me%40x:p%23w@mail.example.org", ("mail.example.org", 587, "me@x", "p#w", True, False)),
        ("smtps://mail.example.org", ("mail.example.org", 465, "", "", False, True)),
        ("smtp+plain://localhost:2525/", ("localhost", 2525, "", "", False, False)),
    ],
)
def test_the_mail_server_is_read_from_its_url(monkeypatch, url, server):
    monkeypatch.setenv("FISHPROJ_MAIL_URL", url)

    assert mail.server("https://fish.example.org") == server


@pytest.mark.parametrize("url", ["hunter2", "smtp://me:hunter2#@host", "smtp://me:hunter2@host:port"])
def test_a_bad_mail_url_is_named_but_not_quoted(monkeypatch, url):
    monkeypatch.setenv("FISHPROJ_MAIL_URL", url)

    with pytest.raises(InputError, match="FISHPROJ_MAIL_URL") as refusal:
        mail.server("https://fish.example.org")
    assert "hunter2" not in str(refusal.value)
