"""Bond percolation on the simple cubic lattice."""

from campaign.catalogue.lattices import CUBIC
from campaign.models.base import Model


class CubicBond(Model):
    name = "cubic-bond"
    lattice = CUBIC
