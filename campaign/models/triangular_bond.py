"""Bond percolation on the triangular lattice."""

from campaign.catalogue.lattices import TRIANGULAR
from campaign.catalogue.points import Control, Point
from campaign.models.base import BALANCED_WRAPPING, Model


class TriangularBond(Model):
    name = "triangular-bond"
    lattice = TRIANGULAR

    def controls(self, point: Point) -> tuple[Control, ...]:
        # At the threshold a triangle joins all its corners as often as none, so the star-triangle
        # map exchanges the two kinds of wrapping, at every L.
        critical = point.p == self.critical_p(point.q)
        return super().controls(point) + ((BALANCED_WRAPPING,) if critical else ())
