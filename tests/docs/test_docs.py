"""The manual agrees with the product."""

import re

import pytest
import yaml
from helpers import ROOT

import campaign
from campaign.reading.config import read_campaign

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks_of(page, language):
    text = (ROOT / "docs" / f"{page}.md").read_text()
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], link


def test_the_campaign_files_shown_are_valid(tmp_path):
    points = []
    for block in blocks_of("campaigns", "yaml"):
        (tmp_path / "c.yaml").write_text(block)
        points.append(len(read_campaign(tmp_path / "c.yaml").samples))
    assert points == [2, 5]


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == campaign.__version__
