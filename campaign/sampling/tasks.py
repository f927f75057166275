"""What the master asks of a rank, and what comes back."""

from dataclasses import dataclass

from campaign.catalogue.systems import Point
from campaign.statistics.chains import Chain
from campaign.statistics.moments import Moments


@dataclass(frozen=True)
class Task:
    """So many steps from number `start` on: independent samples, or sweeps of a `chain`."""

    seed: int
    point: Point
    start: int
    steps: int
    chain: Chain | None = None
    burn_in: int = 0


@dataclass(frozen=True)
class TaskResult:
    """The first `steps` of a task: all of them, unless the run is stopping."""

    point: Point
    start: int
    steps: int
    moments: Moments
    cpu_seconds: float
    chain: Chain | None = None
