"""Independent samples: every bond, or every site, is occupied with probability p."""

import numpy as np

from campaign.catalogue.models import Kind, Model
from campaign.catalogue.points import Point
from campaign.geometry.batch import Batch
from campaign.models.coins import toss_planes


def draw(model: Model, point: Point, stream: np.random.PCG64DXSM, samples: int) -> Batch:
    """The first samples do not depend on how many are drawn."""
    lattice, of_bonds = model.lattice, model.kind is Kind.BOND
    count = len(lattice.cell.bonds) if of_bonds else lattice.cell.sites
    width = lattice.row_width(point.L)
    planes = toss_planes(stream, point.p, samples * count, lattice.cells(point.L) // width, width)
    planes, shape = planes.reshape(samples, count, -1), (point.L,) * lattice.dimension
    return Batch(shape, width, bonds=planes) if of_bonds else Batch(shape, width, sites=planes)
