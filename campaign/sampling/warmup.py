"""Loading or compiling a campaign's kernels before anything is timed."""

from campaign.geometry.caching import before_compiling
from campaign.models import MODELS
from campaign.reading.config import Campaign
from campaign.sampling.sampler import Sampler
from campaign.sampling.tasks import Task
from campaign.storage.resume import new_series
from campaign.terminal.console import say

_COMPILING = "compiling the kernels for this machine; this happens once and takes under a minute"


def warm_up(campaign: Campaign, sampler: Sampler, speaks: bool = True) -> None:
    """Run one small sample for each way of sampling in use."""
    if speaks:
        before_compiling(lambda: say(_COMPILING))
    model = MODELS[campaign.model]
    for point in {model.method(point): point._replace(L=4) for point in campaign.samples}.values():
        chains = new_series(Campaign("", point.model, 0, {point: 1}), point).chains
        sampler.run(Task(0, point, 0, 1, chains[0] if chains else None))
