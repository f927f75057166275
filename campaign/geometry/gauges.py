"""A gauge measures a list of columns on one lattice, with as few instruments as it can."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.lattices import Kernel, Lattice
from campaign.geometry.batch import Batch
from campaign.geometry.cubic.instrument import CubicInstrument
from campaign.geometry.general.instrument import GeneralInstrument
from campaign.geometry.instrument import Instrument, SiteCounter
from campaign.geometry.planar.instrument import PlanarInstrument
from campaign.terminal.errors import InputError

_TUNED: dict[Kernel, type[Instrument]] = {
    Kernel.PLANAR: PlanarInstrument,
    Kernel.CUBIC: CubicInstrument,
}
# Those that work on any lattice.
INSTRUMENTS: list[type[Instrument]] = [SiteCounter, GeneralInstrument]


def _worth(kind: type[Instrument], left: set[str]) -> tuple[bool, int]:
    """The planar kernels are so much faster that they count whatever they can."""
    offered = left.intersection(kind.offers)
    return kind is PlanarInstrument and bool(offered), len(offered)


class Gauge:
    def __init__(self, lattice: Lattice, names: Sequence[str]) -> None:
        self.names = list(names)
        tuned = [_TUNED[lattice.kernel]] if lattice.kernel in _TUNED else []
        candidates, left = [*tuned, *INSTRUMENTS], set(names)
        self.instruments: list[Instrument] = []
        while left:
            best = max(candidates, key=lambda kind: _worth(kind, left))
            if not (wanted := left.intersection(best.offers)):
                raise NotImplementedError(f"no kernel counts {', '.join(sorted(left))}")
            self.instruments.append(best(lattice, wanted))
            left -= wanted

    def measure(self, batch: Batch, names: Sequence[str] | None = None) -> NDArray[np.int64]:
        """Counts indexed [sample, column], of all its columns or of some."""
        counts = {
            name: column
            for instrument in self.instruments
            for name, column in instrument.measure(batch).items()
            if name in instrument.wanted
        }
        for name, column in counts.items():
            if np.asarray(column).dtype.kind not in "biu":
                raise InputError(
                    f"the kernel of {name} returns {np.asarray(column).dtype}, but only integers "
                    "can be summed exactly; count in whole units, and divide with `per`"
                )
        return np.array([counts[name] for name in names or self.names], np.int64).T
