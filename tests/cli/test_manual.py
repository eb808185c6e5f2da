"""The manual hangs together: its links lead somewhere, and no page or picture is left out."""
import re

import pytest
from conftest import ROOT

DOCS = ROOT / "docs"
INDEX = DOCS / "README.md"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def prose_of(page):
    return re.sub("```.*?```", "", page.read_text(), flags=re.S)


def links_of(page):
    """The file and the anchor of each relative link."""
    found = re.findall(r"\]\((?!\w+:)([^)# ]*)#?([^) ]*)\)", prose_of(page))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def files_linked_from(*pages):
    return {file for page in pages for file, _ in links_of(page)}


def anchors_of(page):
    titles = re.findall("^#+ (.*)", prose_of(page).lower(), re.M)
    return [re.sub(r"[^\w-]", "", title.replace(" ", "-")) for title in titles]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_each_link_leads_somewhere(page):
    links = links_of(page)
    assert [file for file, _ in links if not file.exists()] == []
    assert [(file, anchor) for file, anchor in links
            if anchor and anchor not in anchors_of(file)] == []


def test_each_picture_is_shown():
    pictures = {path for path in (DOCS / "images").rglob("*") if path.is_file()}
    assert pictures - files_linked_from(*PAGES) == set()


@pytest.mark.parametrize("listing", [INDEX, ROOT / "README.md"], ids=["index", "readme"])
def test_each_page_is_listed(listing):
    assert set(DOCS.glob("*.md")) - {listing} - files_linked_from(listing) == set()
