"""There is one random stream for each block of independent samples, and one for
each Markov chain."""

import hashlib
import struct

import numpy as np

from campaign.catalogue.systems import Point

_LOW_WORD = 2**64 - 1


def open_stream(seed: int, point: Point, index: int) -> np.random.PCG64DXSM:
    """Return the generator for a point's block or chain with this index.

    Every field of its key has a fixed width, so two different keys can never give the same bytes.
    """
    model = hashlib.sha256(point.system.name.encode()).digest()[:8]
    key = struct.pack("<Q8sddQQ", seed, model, point.p, point.q, point.L, index)
    return np.random.PCG64DXSM(np.random.SeedSequence(np.frombuffer(key, "<u4").tolist()))


def stream_identity(seed: int, point: Point) -> str:
    """Return text that changes if the same seed would give other samples.

    It holds the name of the method and a first random word, which would show a change in NumPy's
    generator.
    """
    method = point.system.dynamics.method
    return f"{method}/pcg64dxsm/{open_stream(seed, point, 0).random_raw():016x}"


def position_of(stream: np.random.PCG64DXSM) -> tuple[int, int]:
    """Return the generator's state, as its high and its low word."""
    state = stream.state["state"]["state"]
    return state >> 64, state & _LOW_WORD


def seek(stream: np.random.PCG64DXSM, position: tuple[int, int]) -> None:
    """Put a generator back at a position that `position_of` gave."""
    state = stream.state
    state["state"]["state"] = position[0] << 64 | position[1]
    stream.state = state
