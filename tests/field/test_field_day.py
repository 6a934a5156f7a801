"""A day in the river with no signal, in Chromium at phone size."""

import random
import re

import pytest
from playwright.sync_api import expect

from apps.field.models import HeldEntry
from apps.jobs.queue import run_pending
from apps.marks.models import Mark
from apps.records.models import Conflict
from apps.spawning.models import CarcassSighting, ReddSighting
from apps.surveys.models import Catch, Pass, Visit
from tests.field.phone import SYNC

pytestmark = pytest.mark.slow

CATCHES = (125, 52, 23)


def fish_a_pass(phone, number, count, rng):
    """Gives (pass, length, tag) as typed. Every tenth fish is scanned before it is measured."""
    phone.start_pass()
    typed = [
        (number, rng.randint(55, 260), "" if i % 10 else f"3D9.1C2D{number}{i:05X}") for i in range(count)
    ]
    phone.type("".join(f"{tag}\n{length}\n" if tag else f"{length}\n" for _, length, tag in typed))
    phone.end_pass(900 + number)
    return typed


def test_a_day_offline_reaches_the_server_exactly_as_typed(cast, spawning_too, phone):
    rng = random.Random(3)
    phone.signal(False)
    phone.start_visit()
    typed = [
        fish for number, count in enumerate(CATCHES, 1) for fish in fish_a_pass(phone, number, count, rng)
    ]
    phone.sees("Another pass would add little")
    phone.tap("Redds")
    phone.tap("New redd")
    phone.tap("Use my position")
    phone.sees("Good to about 4 m")
    phone.fill("Length (m)", "1,4")
    phone.tap("Save redd")
    phone.sees("Seen on this visit (1)")
    phone.back()
    phone.tap("Carcasses")
    phone.tap("New carcass")
    phone.choose("Tagged and put back")
    phone.choose("Female")
    phone.fill("Carcass tag", "007")
    phone.tap("Save carcass")
    records = 1 + 3 + 200 + sum(bool(tag) for *_, tag in typed) + 2 + 2
    phone.unsent(records)

    phone.kill()
    phone.start(offline=True)
    phone.page.goto("/field/")
    phone.unsent(records)
    phone.tap("Summer 2024")
    phone.tap("Ford")
    expect(phone.page.get_by_role("row", name="All")).to_have_text("All1255223")
    phone.submit()
    assert not Visit.objects.exists()

    fates = []

    def drop_at_random(route):
        fates.append(rng.choice(["request", "reply", "reply", "", "", ""]) if fates else "reply")
        reply = None if fates[-1] == "request" else route.fetch(timeout=120_000)
        return route.abort() if fates[-1] else route.fulfill(response=reply)

    phone.signal(True)
    phone.context.route(SYNC, drop_at_random)
    phone.tap("unsent")
    # The killed browser may not have kept its cookies.
    if not any(cookie["name"] == "sessionid" for cookie in phone.context.cookies()):
        phone.sign_in_again(cast.technician)
    phone.unsent(0)

    tags = dict(Mark.objects.values_list("catch", "code"))
    stored = [(one.fishing_pass.number, one.length_mm, tags.get(one.id, "")) for one in Catch.objects.all()]
    assert stored == typed
    assert "reply" in fates
    assert set(Catch.objects.values_list("species", "count", "created_by")) == {
        (cast.trout.id, 1, cast.technician.id)
    }
    assert list(Pass.objects.values_list("seconds", "status")) == [(900 + n, "completed") for n in (1, 2, 3)]
    assert ReddSighting.objects.values_list("length_m", "redd__latitude", "age_class").get() == (1.4, 56.5, 1)
    assert CarcassSighting.objects.values_list("action", "carcass__tag", "carcass__sex").get() == (
        "tagged",
        "007",
        "female",
    )
    assert (Visit.objects.get().status, Conflict.objects.count(), HeldEntry.objects.count()) == (
        "submitted",
        0,
        0,
    )

    run_pending()
    phone.page.goto(cast.survey.get_absolute_url())
    answer = re.match(r"About ([\d,]+) brown trout", phone.page.locator(".answer").inner_text())
    # Each pass leaves about 0.425, so 200 / (1 − 0.425³) fish live in the 100 m of this 2,000 m section.
    assert int(answer[1].replace(",", "")) == pytest.approx(20 * 200 / (1 - 0.425**3), rel=0.02)
