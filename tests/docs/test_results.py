"""The published checkpoints, and the pages that are made from them."""

import dataclasses

import pytest
from helpers import read, simulate

from campaign.reading.config import read_campaign
from docs.rebuild.pages import MODELS, checkpoint_of, read_studies, rebuilt_pages


def test_the_pages_show_what_the_checkpoints_give():
    for page, text in rebuilt_pages(read_studies()).items():
        assert "<!-- table " in text
        assert page.read_text(encoding="utf-8") == text, "run `make results`"


def test_the_committed_data_give_the_promised_precision():
    studies = read_studies()
    for model, name, most in (
        ("square-bond", "C_bf", 2e-4),
        ("square-bond", "C_lf", 2.5e-4),
        ("square-bond", "H_lf", 4e-4),
        ("square-bond", "H_bf", 4e-4),
        ("cubic-bond", "C_lf", 6e-3),
    ):
        assert studies[model][0].estimate(name, "d").error < most


def test_the_checkpoints_are_small():
    assert sum(checkpoint_of(model).stat().st_size for model in MODELS) < 5e6


@pytest.mark.parametrize("model", MODELS)
def test_a_checkpoint_is_anonymous_matches_its_campaign_and_can_be_extended(model):
    path = checkpoint_of(model)
    checkpoint, campaign = read(path), read_campaign(path.with_suffix(".yaml"))
    assert not any(run["hosts"] or "/" in str(run) for run in checkpoint.runs)

    def counts():
        return {point: record.moments.count for point, record in checkpoint.points.items()}

    assert counts() == campaign.samples
    more = {point: count + 9 * (point.L == 16) for point, count in campaign.samples.items()}
    simulate(dataclasses.replace(campaign, samples=more), checkpoint)
    assert counts() == more
