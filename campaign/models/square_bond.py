"""Bond percolation on the square lattice."""

from campaign.catalogue.lattices import SQUARE
from campaign.catalogue.points import Control, Point
from campaign.models.base import BALANCED_WRAPPING, Model

# At p = 1/2 a configuration and its dual are equally likely.
_SELF_DUAL = (
    BALANCED_WRAPPING,
    Control("dual_cluster", {"C1": 1, "C_dual": -1}, 0),
    Control("loop_lemma", {"rho_1": 1, "rho_2": -1}, 0),
)


class SquareBond(Model):
    name = "square-bond"
    lattice = SQUARE

    def controls(self, point: Point) -> tuple[Control, ...]:
        return super().controls(point) + (_SELF_DUAL if point.p == 0.5 else ())
