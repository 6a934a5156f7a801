"""The manual's links lead somewhere, and every page can be reached from the README."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    """Each relative link, as its file and its anchor."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if not re.match(r"[a-z]+:", target):
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page.resolve(), anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_relative_link_leads_to_a_file_and_its_heading():
    broken = [
        f"{page.name}: {file.name}#{anchor}"
        for page in PAGES
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]

    assert not broken


def test_every_page_is_linked_from_another():
    linked = {file for page in PAGES for file, _ in links(page) if file != page.resolve()}

    assert not [page.name for page in PAGES[1:] if page.resolve() not in linked]


def test_every_file_that_the_guides_to_the_code_name_exists():
    text = prose(ROOT / "CONTRIBUTING.md") + prose(ROOT / "docs/architecture.md")
    named = re.findall(r"`((?:apps|fishproj|tests|templates|static|benchmarks)/[a-z_/.]+)`", text)

    assert len(named) > 30
    assert [name for name in named if not list(ROOT.glob(f"{name.rstrip('/')}*"))] == []
