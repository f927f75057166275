"""Entering a campaign in a checkpoint, new or old, or refusing to."""

import numpy as np

from campaign.catalogue.points import Point, digits, near_twins
from campaign.models import MODELS
from campaign.reading.config import Campaign
from campaign.sampling.streams import stream_identity
from campaign.statistics.chains import Chain
from campaign.statistics.moments import Moments
from campaign.statistics.records import Checkpoint, PointRecord, Series
from campaign.terminal.errors import InputError

DEFAULT_CHAINS = 16


def enrol(campaign: Campaign, checkpoint: Checkpoint) -> dict[Point, Series]:
    """Add the campaign's points and targets; return the series that a run will extend."""
    _refuse_other_physics(campaign, checkpoint)
    model, ours = MODELS[campaign.model], {}
    for point, samples in campaign.samples.items():
        lattice, fresh = model.lattice, new_series(campaign, point)
        blank = PointRecord(lattice.columns(point.L), model.controls(point), lattice.sites(point.L))
        record = checkpoint.points.setdefault(point, blank)
        if record.columns != blank.columns:
            raise InputError(f"it holds other quantities for {point} than this version measures")
        series = ours[point] = record.series.setdefault(campaign.seed, fresh)
        _refuse_other_stream(campaign, point, series, fresh)
        series.target = samples
    for point, record in checkpoint.points.items():
        # A size that was taken out of the campaign keeps its samples, and wants no more.
        if point not in ours and campaign.seed in record.series:
            record.series[campaign.seed].target = 0
    checkpoint.name = campaign.name
    return ours


def new_series(campaign: Campaign, point: Point) -> Series:
    model = MODELS[point.model]
    columns = len(model.lattice.columns(point.L))
    stream = stream_identity(model.method(point), campaign.seed, point)
    series = Series(stream, campaign.samples[point], Moments.empty(columns))
    if dynamics := model.dynamics(point):
        no_bins = np.zeros((0, columns), np.int64)
        series.chains = [
            Chain(index, no_bins) for index in range(campaign.chains or DEFAULT_CHAINS)
        ]
        series.burn_in = dynamics.default_burn_in if campaign.burn_in is None else campaign.burn_in
    return series


def _refuse_other_physics(campaign: Campaign, checkpoint: Checkpoint) -> None:
    wanted = {point[:3] for point in campaign.samples}
    for point in checkpoint.points:
        if point.model != campaign.model:
            raise InputError(f"it holds the model {point.model}, not {campaign.model}")
        if point[:3] not in wanted:
            twins = near_twins([point[:3], *wanted])
            raise InputError(
                f"it holds p = {point.p!r}, q = {digits(point.q)}, which the campaign does not "
                "ask for" + "".join(f" ({twin})" for twin in twins[:1])
            )
    if checkpoint.points and campaign.seed not in checkpoint.seeds:
        held = ", ".join(map(str, checkpoint.seeds))
        raise InputError(f"it was made with seed {held}, not {campaign.seed}")


def _refuse_other_stream(campaign: Campaign, point: Point, held: Series, fresh: Series) -> None:
    if held.stream != fresh.stream:
        raise InputError(
            f"its random stream for {point} is {held.stream}, but here it is {fresh.stream}"
        )
    if campaign.chains is not None and len(held.chains) != len(fresh.chains):
        raise InputError(f"it was made with chains: {len(held.chains)}, not {campaign.chains}")
    if campaign.burn_in is not None and held.burn_in != fresh.burn_in:
        raise InputError(f"it was made with burn_in: {held.burn_in}, not {campaign.burn_in}")
