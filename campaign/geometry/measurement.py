"""A measurement counts a list of observables on one lattice, with as few kernels as it can."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.lattices import KernelFamily, Lattice
from campaign.geometry.batch import Batch
from campaign.geometry.cubic.kernel import CubicKernel
from campaign.geometry.general.kernel import GeneralKernel
from campaign.geometry.kernel import Kernel, SiteCounter
from campaign.geometry.planar.kernel import PlanarKernel
from campaign.terminal.errors import InputError

_TUNED: dict[KernelFamily, type[Kernel]] = {
    KernelFamily.PLANAR: PlanarKernel,
    KernelFamily.CUBIC: CubicKernel,
}
# These kernels work on any lattice. Define that of a new observable above, and list it here.
KERNELS: list[type[Kernel]] = [SiteCounter, GeneralKernel]


def _worth(kind: type[Kernel], left: set[str]) -> tuple[bool, int]:
    """Rank a kernel by how many of the observables that are left it counts. The planar kernel is so
    much faster that it comes first whenever it counts any."""
    offered = left.intersection(kind.observables)
    return kind is PlanarKernel and bool(offered), len(offered)


class Measurement:
    """The kernels that together count the observables with these names."""

    def __init__(self, lattice: Lattice, names: Sequence[str]) -> None:
        self.names = list(names)
        tuned = [_TUNED[lattice.kernel]] if lattice.kernel in _TUNED else []
        candidates, left = [*tuned, *KERNELS], set(names)
        self.kernels: list[Kernel] = []
        while left:
            best = max(candidates, key=lambda kind: _worth(kind, left))
            if not (requested := left.intersection(best.observables)):
                raise NotImplementedError(f"no kernel counts {', '.join(sorted(left))}")
            self.kernels.append(best(lattice, requested))
            left -= requested

    def measure(self, batch: Batch, names: Sequence[str] | None = None) -> NDArray[np.int64]:
        """Return counts indexed [sample, column], for all of the names or only for some."""
        counts = {
            name: column
            for kernel in self.kernels
            for name, column in kernel.measure(batch).items()
            if name in kernel.requested
        }
        for name, column in counts.items():
            if np.asarray(column).dtype.kind not in "biu":
                raise InputError(
                    f"the kernel of {name} returns {np.asarray(column).dtype}, but only integers "
                    "can be summed exactly; count in whole units, and divide with `per`"
                )
        return np.array([counts[name] for name in names or self.names], np.int64).T
