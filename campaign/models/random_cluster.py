"""The Fortuin-Kasteleyn random-cluster model on the square lattice."""

from campaign.catalogue.points import Control, Point
from campaign.models.base import Dynamics
from campaign.models.chayes_machta import ChayesMachta
from campaign.models.square_bond import SquareBond
from campaign.models.sweeny import Sweeny

_CHAIN_BYTES_A_SITE = 12


class RandomCluster(SquareBond):
    name = "random-cluster"
    max_q = 4

    def dynamics(self, point: Point) -> Dynamics | None:
        if point.q == 1:
            return None
        return Sweeny(point) if point.q < 1 else ChayesMachta(point)

    def controls(self, point: Point) -> tuple[Control, ...]:
        if point.q == 1:
            return super().controls(point)
        # bonds - (1 - p)(1 - q) bridges = p: Elci, Weigel and Fytas, arXiv:1509.00668.
        bridge = 1 - (1 - point.p) * (1 - point.q)
        return (
            Control("bridge_identity", {"rho_b": bridge, "rho_j": bridge, "rho_n": 1}, point.p),
        )

    def working_bytes(self, point: Point) -> float:
        chain = _CHAIN_BYTES_A_SITE * point.L**2 if point.q != 1 else 0
        return super().working_bytes(point) + chain
