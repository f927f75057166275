"""The Markov chains of the random-cluster model. A changed chain needs a new name."""

import math
from typing import NamedTuple

from campaign.catalogue.points import Point

SWEENY, CHAYES_MACHTA = "sweeny-1", "chayes-machta-1"
DEFAULT_CHAINS = 16


class Dynamics(NamedTuple):
    method: str
    default_burn_in: int  # sweeps
    bytes_a_site: int


def dynamics_at(point: Point) -> Dynamics | None:
    """None at q = 1, where samples are independent."""
    if point.q == 1:
        return None
    if point.q < 1:
        return Dynamics(SWEENY, 16 * point.L.bit_length(), 66)
    sweeps = 16 * point.q * point.L ** max(0.25, (point.q - 1) / 3)
    # Whole powers of two, so that no library's last bit can change it.
    return Dynamics(CHAYES_MACHTA, 2 ** math.ceil(math.log2(sweeps) + 1e-9), 12)
