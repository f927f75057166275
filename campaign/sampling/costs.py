"""What a campaign will cost on this machine, from short timings of the real kernels."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

from campaign.catalogue.dynamics import dynamics_at
from campaign.catalogue.lattices import Lattice
from campaign.catalogue.models import Model
from campaign.catalogue.points import Point
from campaign.reading.config import Campaign
from campaign.sampling.sampler import Sampler
from campaign.sampling.series import new_series
from campaign.sampling.tasks import Task
from campaign.sampling.warmup import warm_up

_SECONDS_IN_ALL = 6
_MOST_SECONDS_A_POINT = 0.4
# A size whose single step would take longer is extrapolated from smaller ones.
_SLOWEST_TIMED_STEP = 0.5
_SETTLING_SWEEPS = 4
_SITES_TIMED_BLIND = 1024


class Cost(NamedTuple):
    sample_seconds: float
    sweep_seconds: float  # of burn-in, where nothing is measured
    is_timed: bool = True


def costs_of(campaign: Campaign) -> dict[Point, Cost]:
    sampler = Sampler(campaign)
    warm_up(campaign, sampler)
    seconds = min(_MOST_SECONDS_A_POINT, _SECONDS_IN_ALL / len(campaign.samples))
    costs: dict[Point, Cost] = {}
    for point in sorted(campaign.samples):
        for size in _steps_up_to(campaign.model.lattice, point, costs):
            rung = point._replace(L=size)
            guess = _extrapolated(campaign.model.lattice, rung, costs)
            too_slow = guess is not None and guess.sample_seconds > _SLOWEST_TIMED_STEP
            costs[rung] = guess if guess and too_slow else _timed(campaign, sampler, rung, seconds)
    return {point: costs[point] for point in campaign.samples}


def seconds_a_sample(model: Model, points: Sequence[Point], groups: Sequence[str]) -> list[float]:
    costs = costs_of(Campaign("", model, 0, dict.fromkeys(points, 1), groups=tuple(groups)))
    return [costs[point].sample_seconds for point in points]


def core_seconds(campaign: Campaign, point: Point, cost: Cost) -> float:
    series = new_series(campaign, point)
    burn_in = series.steps_wanted - series.target
    return series.target * cost.sample_seconds + burn_in * cost.sweep_seconds


def _smaller(point: Point, costs: dict[Point, Cost]) -> list[Point]:
    return sorted(p for p, cost in costs.items() if p[:3] == point[:3] and cost.is_timed)


def _steps_up_to(lattice: Lattice, point: Point, costs: dict[Point, Cost]) -> list[int]:
    """Sizes that at most double, so that no timing is started blind."""
    blind = max(lattice.min_size, round(_SITES_TIMED_BLIND ** (1 / lattice.dimension) / 2))
    reached = max((smaller.L for smaller in _smaller(point, costs)), default=blind)
    sizes = [point.L]
    while sizes[0] > 2 * reached:
        sizes.insert(0, -(-sizes[0] // 2))
    return sizes


def _extrapolated(lattice: Lattice, point: Point, costs: dict[Point, Cost]) -> Cost | None:
    smaller = _smaller(point, costs)
    if not smaller:
        return None
    last = smaller[-1]
    power: float = lattice.dimension
    halves = [other for other in smaller if 2 * other.L <= last.L + 1]
    if halves and dynamics_at(point):
        growth = costs[last].sample_seconds / costs[halves[-1]].sample_seconds
        power = max(power, math.log(growth) / math.log(last.L / halves[-1].L))
    factor = (point.L / last.L) ** power
    return Cost(costs[last].sample_seconds * factor, costs[last].sweep_seconds * factor, False)


def _timed(campaign: Campaign, sampler: Sampler, point: Point, seconds: float) -> Cost:
    chains = new_series(campaign, point).chains
    if not chains:
        sampler.run(Task(0, point, 0, 1))  # touches the memory
        return Cost(_seconds_a_step(sampler, Task(0, point, 0, 1), seconds), 0)
    chain = sampler.run(Task(0, point, 0, _SETTLING_SWEEPS, chains[0])).chain
    measuring = Task(0, point, _SETTLING_SWEEPS, 1, chain)
    burning_in = dataclasses.replace(measuring, burn_in=2**62)
    sample, sweep = (_seconds_a_step(sampler, t, seconds / 2) for t in (measuring, burning_in))
    return Cost(sample, sweep)


def _seconds_a_step(sampler: Sampler, task: Task, seconds: float) -> float:
    while (spent := sampler.run(task).cpu_seconds) < seconds / 2:
        growth = min(30, max(2, seconds / max(spent, 1e-6)))
        task = dataclasses.replace(task, steps=int(task.steps * growth))
    return spent / task.steps
