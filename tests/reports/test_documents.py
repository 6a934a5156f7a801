"""Reports, read back from their PDF and Word files."""

import io
from datetime import date

import docx
import pypdf
import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from apps.analyses.models import Analysis, Exclusion
from apps.jobs.queue import run_pending
from apps.records import write
from apps.reports import issuing
from apps.reports.document import Document
from apps.reports.models import Edition, Report
from apps.rivers.models import River, Section
from apps.surveys import review
from apps.surveys.models import Survey
from tests.spawning import Walked


def issued(cast, **fields):
    edition = issuing.issue(cast.save(Report(project=cast.project, **{"title": "Fish", **fields})), by=None)
    run_pending()
    assert not issuing.failure_of(edition)
    return Edition.objects.get(id=edition.id)


def pages(edition):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(edition.pdf)).pages]


def texts(edition):
    """All the text of the PDF, and of the Word file."""
    word = docx.Document(io.BytesIO(edition.docx))
    cells = [cell.text for table in word.tables for row in table.rows for cell in row.cells]
    return " ".join(pages(edition)), " ".join([paragraph.text for paragraph in word.paragraphs] + cells)


def approved(cast, *arguments, **fields):
    return review.approve(cast.visit(*arguments, **fields), by=None)


def test_both_files_hold_the_stored_figures_their_method_and_no_unapproved_visit(cast):
    approved(cast, "A", (34, 10, 5), length_m=2000)
    left_out = approved(cast, "Breached", (9, 30))
    cast.save(
        Exclusion(
            analysis=cast.survey.analyses.get(recipe="removal-survey"),
            visit=left_out,
            rationale="The net fell",
        )
    )
    cast.visit("Unchecked", (80, 20))

    for text in texts(issued(cast, text="Our own words.")):
        for words in (
            "About 52 brown trout in Upper, 95% interval 49 to 61.",
            "52 (49 to 61)",
            "Our own words.",
        ):
            assert words in text
        for words in ("Zippin (1956)", "The net fell", "Brown trout: 34, 10, 5", "2,000 m"):
            assert words in text
        assert "Unchecked" not in text
        assert "Provisional" not in text


def test_provisional_data_are_marked_on_every_page_and_no_estimate_has_its_reason(cast):
    cast.visit("A", (100, 75, 240))

    edition = issued(cast, include_provisional=True)

    assert len(pages(edition)) > 1
    assert all("Provisional: includes data that are not approved" in page for page in pages(edition))
    assert "Provisional" in docx.Document(io.BytesIO(edition.docx)).sections[0].header.paragraphs[0].text
    [reason] = [w.message for w in edition.runs.first().outcome.result.warnings if w.code == "no-depletion"]
    assert "no estimate; at least 415" in texts(edition)[1]
    assert reason in texts(edition)[1]
    assert not Edition.objects.visible_to(cast.agency).exists()


@pytest.mark.slow
def test_names_stay_text(cast):
    names = ["=1+1", "<script>", "#import", "$x$", "Łososiowa", "*b* _i_ @r"]
    for order, name in enumerate(names):
        approved(cast, name, (9, 3), section=cast.save(Section(river=cast.river, name=name, order=order)))

    for text in texts(issued(cast, title='#panic("no") \x07', text='#read("/x") </w:t>')):
        assert all(name in text for name in [*names, '#panic("no")', '#read("/x") </w:t>'])


def test_a_letter_that_the_built_in_fonts_lack_does_not_stop_a_report(cast):
    assert "川" in texts(issued(cast, title="川 🐟"))[1]


@pytest.mark.slow
def test_only_the_chosen_rivers_years_and_species_are_in(cast):
    other = cast.save(
        Section(river=cast.save(River(project=cast.project, name="Birch")), name="Far off", length_m=900)
    )
    old = cast.save(
        Survey(project=cast.project, name="Long ago", design="removal", start_date=date(2001, 8, 1))
    )
    approved(cast, "A", (34, 10, 5), length_m=2000)
    approved(cast, "B", (900, 300), section=other, species=cast.salmon)
    approved(cast, "A", (9, 3), survey=old)

    text = texts(issued(cast, first_year=2024, rivers=[str(cast.river.id)], species=[str(cast.trout.id)]))[1]

    assert "About 52 brown trout in Upper" in text
    assert not any(words in text for words in ("Far off", "Long ago", "salmon"))


@pytest.mark.slow
def test_an_analysis_enters_an_approved_report_only_if_it_is_shared(cast):
    approved(cast, "A", (79, 28))
    inputs = {"source": "removal-passes"}
    analysis = cast.save(
        Analysis(project=cast.project, name="By site", recipe="one-method", method="removal", inputs=inputs)
    )
    assert "By site" not in texts(issued(cast, analyses=[str(analysis.id)]))[1]

    cast.save(analysis, shared=True)

    assert "about 120 fish" in texts(issued(cast, analyses=[str(analysis.id)]))[1]


@pytest.mark.slow
def test_an_edition_never_changes_and_says_when_newer_data_exist(cast):
    approved(cast, "A", (34, 10, 5))
    edition = issued(cast)
    later = cast.visit("B", (9, 3))
    run_pending()
    assert not issuing.is_outdated(edition)

    review.approve(later, by=None)
    run_pending()
    issuing.make_files(edition)

    assert issuing.is_outdated(edition)
    assert bytes(Edition.objects.get().pdf) == bytes(edition.pdf)


def test_agency_staff_make_download_and_reuse_a_report_of_approved_data(cast, client):
    approved(cast, "A", (34, 10, 5))
    client.force_login(cast.agency)
    form = {"title": "Alder 2024", "first_year": 2024, "last_year": 2024, "include_provisional": "on"}

    client.post(reverse("report-new", args=[cast.project.id]), form)
    run_pending()

    edition = Edition.objects.get(include_provisional=False)
    assert client.get(reverse("edition-pdf", args=[edition.id])).content.startswith(b"%PDF")
    copy = client.get(reverse("report-next-year", args=[edition.report_id])).context["record"]
    assert (copy.title, copy.first_year, copy.last_year, copy.version) == ("Alder 2025", 2025, 2025, 0)
    with pytest.raises(PermissionDenied):
        write.save(Report(project=cast.project, title="All", include_provisional=True), by=cast.agency)


@pytest.mark.slow
def test_another_rivers_section_of_the_same_name_stays_out(cast):
    birch = cast.save(River(project=cast.project, name="Birch"))
    walked = Walked(cast)
    for section, redds in ((cast.section, 1), (cast.save(Section(river=birch, name="Upper")), 2)):
        visit = walked.visit(0, section=section)
        for _ in range(redds):
            walked.redd(visit)

    text = texts(issued(cast, rivers=[str(cast.river.id)], include_provisional=True))[1]

    assert "Upper (Alder)" in text
    assert "Upper (Birch)" not in text
    assert "take in sections of other rivers too" in text


@pytest.mark.slow
def test_the_chart_of_the_years_keeps_a_zero_and_two_uppers_apart(cast, monkeypatch):
    birch = cast.save(Section(river=cast.save(River(project=cast.project, name="Birch")), name="Upper"))
    for year, fish, section in ((2020, 40, None), (2021, 44, None), (2022, 0, None), (2023, 7, birch)):
        survey = Survey(project=cast.project, name=str(year), design="removal", start_date=date(year, 7, 1))
        approved(cast, "A", (fish, 0, 0), survey=cast.save(survey), date=date(year, 8, 1), section=section)
    pictures = []
    monkeypatch.setattr(Document, "picture", lambda self, picture, *names: pictures.append(picture))
    run_pending()

    text = texts(issued(cast))[1]

    [chart] = [one for one in pictures if one.title == "Density, with intervals"]
    assert [(round(layer.x[0]), layer.y[0]) for layer in chart.layers] == [
        (40, "Upper (Alder)"),
        (44, "Upper (Alder)"),
        (0, "Upper (Alder)"),
        (7, "Upper (Birch)"),
    ]
    assert "This zero is inferred" in text


def test_a_report_says_what_awaits_approval(cast):
    approved(cast, "A", (34, 10, 5))
    cast.visit("B", (9, 3), section=cast.save(Section(river=cast.river, name="Below", order=2)))
    run_pending()

    text = texts(issued(cast))[1]

    assert "Summer 2024: 1 of the 2 visits is awaiting approval" in text
    assert "not fished" not in text
