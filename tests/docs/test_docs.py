"""The manual agrees with the product."""

import json
import math
import re

import pytest
import yaml
from helpers import ROOT, percgeom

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
    for block in blocks_of("campaigns", "yaml") + blocks_of("lattices", "yaml"):
        (tmp_path / "c.yaml").write_text(block)
        points.append(len(read_campaign(tmp_path / "c.yaml").samples))
    assert points == [2, 5, 1]


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == campaign.__version__


def test_the_worked_example(tmp_path):
    (tmp_path / "lieb.yaml").write_text(blocks_of("thresholds", "yaml")[0])
    for line in blocks_of("thresholds", "sh")[0].splitlines():
        percgeom(*line.split()[1:], cwd=tmp_path)
    for folder, row, truth, most in (
        ("lieb", "p_c", 0.5**0.5, 1e-3),
        ("critical", "C_bf,d", 1.6433, 0.03),
    ):
        listed = (tmp_path / folder / "estimates.csv").read_text()
        value, *errors = map(float, re.search(f",{row},(.*)", listed)[1].split(","))
        assert abs(value - truth) < 3 * math.hypot(*errors) < 3 * most


def test_the_notebook_and_the_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((ROOT / "docs" / "example.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    exec(blocks_of("python", "python")[0], names)
    assert abs(names["p_c"].value - 0.5**0.5) < 3 * names["p_c"].error < 1e-3
    for found in (names["d_B"], names["backbone"]):
        assert abs(found.value - 1.6433) < 3 * found.error < 0.1
