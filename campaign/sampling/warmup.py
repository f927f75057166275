"""Loading or compiling a campaign's kernels before anything is timed."""

from campaign.geometry.caching import before_compiling
from campaign.reading.config import Campaign
from campaign.sampling.sampler import Sampler
from campaign.sampling.series import new_series
from campaign.sampling.tasks import Task
from campaign.terminal.console import say

_COMPILING = "compiling the kernels for this machine; this happens once and takes under a minute"


def warm_up(campaign: Campaign, sampler: Sampler, speaks: bool = True) -> None:
    """Run one small sample for each way of sampling in use."""
    if speaks:
        before_compiling(lambda: say(_COMPILING))
    model = campaign.model
    small = (point._replace(L=model.lattice.min_size) for point in campaign.samples)
    for point in {model.method(point): point for point in small}.values():
        chains = new_series(campaign, point).chains
        sampler.run(Task(0, point, 0, 1, chains[0] if chains else None))
