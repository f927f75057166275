"""This is the state of one Markov chain that a checkpoint stores."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

MOST_BINS = 32


def bin_width(samples: int) -> int:
    """Return the smallest power of two with which so many samples need at most MOST_BINS bins."""
    return 1 << max(0, (samples - 1) // MOST_BINS).bit_length()


@dataclass(frozen=True)
class Chain:
    """All that is needed to continue a chain. Those of even index start empty, and
    the others full."""

    index: int
    bins: NDArray[np.int64]  # sums over consecutive samples; the last bin may be partly filled
    sweeps: int = 0
    samples: int = 0
    stream_position: tuple[int, int] = (0, 0)  # the generator's state, as its high and low word
    configuration: NDArray[np.uint64] = field(default_factory=lambda: np.zeros(0, np.uint64))

    def bin_counts(self) -> NDArray[np.int64]:
        """Return the number of samples in each bin."""
        width = bin_width(self.samples)
        return np.minimum(width, self.samples - width * np.arange(len(self.bins)))


def binned(bins: NDArray[np.int64], held: int, samples: NDArray[np.int64]) -> NDArray[np.int64]:
    """Add further samples to the bins of `held` samples. Neighbouring bins are joined as they fill
    up."""
    total = held + len(samples)
    width = bin_width(total)
    result = np.zeros((-(-total // width), bins.shape[1]), np.int64)
    np.add.at(result, np.arange(len(bins)) * bin_width(held) // width, bins)
    np.add.at(result, np.arange(held, total) // width, samples)
    return result
