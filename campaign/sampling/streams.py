"""Random streams: one for each block of samples, or for each Markov chain."""

import hashlib
import struct

import numpy as np

from campaign.catalogue.systems import Point

_LOW_WORD = 2**64 - 1


def open_stream(seed: int, point: Point, index: int) -> np.random.PCG64DXSM:
    """Every field of the key has a fixed width, so that two keys can never run together."""
    model = hashlib.sha256(point.system.name.encode()).digest()[:8]
    key = struct.pack("<Q8sddQQ", seed, model, point.p, point.q, point.L, index)
    return np.random.PCG64DXSM(np.random.SeedSequence(np.frombuffer(key, "<u4").tolist()))


def stream_identity(seed: int, point: Point) -> str:
    """How samples are drawn, and a first random word, which exposes a changed generator."""
    method = point.system.dynamics.method
    return f"{method}/pcg64dxsm/{open_stream(seed, point, 0).random_raw():016x}"


def position_of(stream: np.random.PCG64DXSM) -> tuple[int, int]:
    """The generator's state, as its high and low words."""
    state = stream.state["state"]["state"]
    return state >> 64, state & _LOW_WORD


def seek(stream: np.random.PCG64DXSM, position: tuple[int, int]) -> None:
    state = stream.state
    state["state"]["state"] = position[0] << 64 | position[1]
    stream.state = state
