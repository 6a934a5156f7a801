import pytest

from tests.cast import PASSWORD


def check_page(page):
    from axe_playwright_python.sync_playwright import Axe

    # A click returns while a long page is still being read, and its last element may be empty.
    page.wait_for_load_state()
    findings = Axe().run(page).response["violations"]
    assert [found["id"] for found in findings if found["impact"] in ("serious", "critical")] == [], page.url
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url


@pytest.mark.slow
def test_a_manager_invites_a_newcomer_who_makes_a_token_on_a_phone(page, sign_in, cast):
    from playwright.sync_api import expect

    page.set_viewport_size({"width": 360, "height": 740})
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    sign_in(page, cast.manager)
    page.goto(f"/projects/{cast.project.id}/people/")

    page.get_by_role("button", name="Make a link").click()
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    link = page.evaluate("navigator.clipboard.readText()")
    check_page(page)
    page.reload()
    assert cast.project.invitations.count() == 1

    page.get_by_role("button", name="Sign out").click()
    check_page(page)
    page.goto(link)
    page.get_by_label("Username").fill("newhand")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password again").fill(PASSWORD)
    page.get_by_role("button", name="Make my account").click()
    expect(page.get_by_text("Entering as newhand")).to_be_visible()

    page.get_by_role("link", name="Your projects, account and signing out").click()
    page.get_by_role("link", name="newhand").click()
    page.get_by_label("What it is for").fill("Yearly script")
    page.get_by_role("button", name="Make a token").click()
    token = page.get_by_label("Your new token").input_value()
    check_page(page)
    page.get_by_role("link", name="the API").click()
    page.wait_for_url("**/api/v1/docs/")
    check_page(page)

    page.context.clear_cookies()
    reply = page.request.get("/api/v1/projects/", headers={"Authorization": f"Bearer {token}"})
    assert [project["role"] for project in reply.json()["results"]] == ["technician"]
