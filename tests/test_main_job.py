"""The main job in Chromium, with a real worker: from an empty project to the agency's files, a day each."""

import csv

import pytest
from django.db.models import Sum
from playwright.sync_api import expect

from apps.accounts.models import Membership, Project, Role, User
from apps.accounts.projects import create_project
from apps.surveys.models import Pass
from tests.browser import sign_in
from tests.cast import PASSWORD

EARLIER_YEAR = "site,date,species,pass,count\n" + "".join(
    f"Ford,2023-08-01,Brown trout,{number},{count}\n" for number, count in enumerate((40, 18, 7), 1)
)


def test_a_technicians_a_biologists_and_an_agency_officers_day(new_phone, worker):
    project = create_project(Project(name="Tay"), by=None)
    people = {role: User.objects.create_user(role, password=PASSWORD) for role in Role}
    for role, user in people.items():
        Membership.objects.create(project=project, user=user, role=role)
    worker.start("long")
    phone, desk = new_phone(), new_phone().page
    desk.set_viewport_size({"width": 1200, "height": 800})

    sign_in(desk, people[Role.BIOLOGIST])
    set_up_a_survey(desk)
    sign_in(phone.page, people[Role.TECHNICIAN])
    fish_two_sites_with_no_signal(phone)
    # Nobody has reloaded the biologist's page.
    expect(desk.locator(".answer")).to_contain_text("brown trout in Upper")
    expect(desk.get_by_role("status").last).to_contain_text("Provisional")
    assert desk.evaluate("window.neverReloaded")

    type_a_paper_sheet(desk)
    caught = Pass.objects.values_list("visit__site__name", "number").annotate(Sum("catches__count"))
    assert [fish for *_, fish in sorted(caught)] == [20, 9, 3, 30, 14, 6, 12, 5, 2]
    send_one_visit_back(desk)
    recount(phone)
    approve_and_leave_a_site_out(desk)
    import_an_earlier_year(desk)

    sign_in(phone.page, people[Role.AGENCY])
    hand_on_the_figures(phone.page)


def follow(page, *links):
    for name in links:
        page.get_by_role("link", name=name, exact=True).first.click()


def send(page, button, **fields):
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)
    page.get_by_role("button", name=button, exact=True).click()


def set_up_a_survey(desk):
    follow(desk, "Tay", "Add a river")
    send(desk, "Save", Name="Almond")
    follow(desk, "New section")
    send(desk, "Save", Name="Upper", **{"Length (m)": "2000"})
    for name in ("Ford", "Bridge", "Mill"):
        follow(desk, "New site")
        send(desk, "Save", Name=name, **{"Usual length (m)": "100"})
    follow(desk, "Plan a survey of these sections")
    desk.get_by_label("Find in this list").fill("brown tr")
    found = desk.get_by_role("group", name="Species sought").get_by_role("checkbox")
    expect(found).to_have_count(1)
    found.check()
    send(desk, "Save", Name="Summer", **{"First day": "2024-07-01"})
    expect(desk.get_by_text("No completed passes yet")).to_be_visible()
    desk.evaluate("window.neverReloaded = true")


def fish_two_sites_with_no_signal(phone):
    phone.tap("Summer")
    phone.sees("Ready to work with no signal")
    phone.signal(False)
    for site, catches in (("Ford", (29, 14, 6)), ("Bridge", (20, 9, 3))):
        phone.start_visit(site)
        for catch in catches:
            phone.start_pass()
            if catch == 29:
                phone.type("1400\n")
                phone.correct(1400, 140)
                phone.sees("Brown trout, 140 mm")
            phone.page.get_by_label("Count", exact=True).tap()
            phone.type(f"{catch}\n")
            phone.end_pass(600)
        phone.submit()
        phone.back()
    phone.signal(True)
    phone.unsent(0)


def type_a_paper_sheet(desk):
    follow(desk, "New visit")
    desk.get_by_label("Site", exact=True).select_option(label="Mill")
    send(desk, "Start visit", Date="2024-08-05")
    send(desk, "Counts by pass")
    expect(desk.get_by_label("Brown trout, pass 1")).to_be_focused()
    desk.keyboard.type("11\n5\n2\n")
    expect(desk.locator(".grid tfoot tr").last.locator("td")).to_have_text(["11", "5", "2", ""])
    send(desk, "Fish")
    desk.keyboard.type("104\n")
    send(desk, "Submit for review")
    send(desk, "Submit anyway")
    expect(desk.get_by_text("Submitted for review")).to_be_visible()
    expect(desk.locator("#unsent strong")).to_have_text("All sent")
    follow(desk, "Checks, review and history")


def send_one_visit_back(desk):
    follow(desk, "Review")
    send(desk, "Tick none")
    desk.get_by_role("checkbox", name="Bridge").check()
    send(desk, "Send those ticked back", Comment="Was pass 3 really 3?")
    expect(desk.get_by_text("Sent 1 visit back")).to_be_visible()


def recount(phone):
    phone.tap("Fetch the latest")
    phone.sees("Sent back")
    phone.tap("Bridge")
    phone.sees("Was pass 3 really 3?")
    phone.submit()
    phone.unsent(0)


def approve_and_leave_a_site_out(desk):
    desk.reload()
    send(desk, "Tick all")
    send(desk, "Approve those ticked", Comment="As on the sheets")
    expect(desk.get_by_text("Approved 3 visits")).to_be_visible()
    follow(desk, "Surveys", "Summer")
    # Some 112 fish in the 300 m fished, of 2,000 m.
    expect(desk.locator(".answer")).to_contain_text("About 747 brown trout in Upper, 95% interval")
    follow(desk, "Upper")
    desk.locator("section", has=desk.get_by_role("heading", name="Bridge")).get_by_text("Leave out").click()
    send(desk, "Save", Reason="The block net fell")
    expect(desk.locator(".answer")).to_contain_text("About 777 brown trout")
    expect(desk.get_by_role("status").last).to_contain_text("From approved visits only")
    follow(desk, "The visit and its fish")
    expect(desk.get_by_role("row", name="Brown trout 1 140 mm")).to_be_visible()


def import_an_earlier_year(desk):
    follow(desk, "Import")
    send(desk, "Preview", **{"Or paste cells from a spreadsheet": EARLIER_YEAR})
    desk.get_by_label("How was this survey designed?").select_option(label="Removal passes")
    send(desk, "Continue")
    desk.get_by_role("button", name="Import").click()
    expect(desk.get_by_role("link", name="Removal passes 2023")).to_be_visible()
    follow(desk, "Review")
    send(desk, "Tick all")
    send(desk, "Approve those ticked", Comment="From the old files")
    expect(desk.get_by_text("Approved 1 visit")).to_be_visible()


def hand_on_the_figures(page):
    def downloaded(role, name):
        with page.expect_download() as download:
            page.get_by_role(role, name=name).click()
        return download.value.path()

    def rows(name):
        with downloaded("button", name).open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    expect(page.get_by_text("About 777 brown trout in Upper")).to_be_visible()
    follow(page, "Reports and exports")
    page.get_by_label("Year").select_option("2024")
    # The visit that was left out of the estimate still counts against the permit.
    assert [(row["year"], row["handled"]) for row in rows("Permit take")] == [("2024", "101")]
    (total,) = (r for r in rows("Estimates") if (r["level"], r["quantity"]) == ("section", "abundance"))
    assert (float(total["value"]), total["status"]) == (pytest.approx(777, abs=0.5), "approved")
    follow(page, "New report")
    send(page, "Issue the report")
    assert downloaded("link", "Download PDF").read_bytes().startswith(b"%PDF")
