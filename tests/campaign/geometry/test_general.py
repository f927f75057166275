"""The general kernel, and the optional groups, against the plain reference."""

import numpy as np
import pytest
import reference

from campaign.catalogue.cells import cell_of
from campaign.catalogue.lattices import LATTICES, Lattice
from campaign.geometry.batch import batch_of
from campaign.geometry.gauges import Gauge
from campaign.geometry.general.instrument import GeneralInstrument
from campaign.geometry.instrument import WRAPPING


def random_cell(rng):
    """It may fall apart, or leave a site with no bond."""
    dimension, sites, bonds = rng.integers(1, 5), rng.integers(1, 4), {}
    while len(bonds) < rng.integers(1, 7):
        start, end = rng.integers(sites, size=2).tolist()
        offset = tuple(
            rng.choice([-2, -1, 0, 0, 1, 1] if dimension < 3 else [-1, 0, 0, 1], dimension).tolist()
        )
        if (start != end or any(offset)) and (end, start, tuple(-x for x in offset)) not in bonds:
            bonds[start, end, offset] = None
    return cell_of(int(sites), *bonds)


@pytest.mark.parametrize("seed", range(3))
def test_random_cells_shapes_and_occupations(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        cell = random_cell(rng)
        instrument = GeneralInstrument(Lattice("", cell), GeneralInstrument.offers)
        for p in (rng.random(), 0, rng.random(), 1):
            longest = {1: 140, 2: 8, 3: 3, 4: 1}[cell.dimension]
            shape = [2 * reach + 1 + rng.integers(longest) for reach in cell.reach]
            bonds = rng.random((len(cell.bonds), *shape)) < p
            sites = rng.random((cell.sites, *shape)) < p
            for given in ((bonds, None), (None, sites)):
                counts = instrument.measure(batch_of(*given))
                expected = reference.counts(cell, *given)
                assert {name: counts[name][0] for name in expected} == expected


def helix(size, turns):
    """One cycle that winds once along axis 0 and `turns` times along axis 1."""
    y, x = np.indices((size, size))
    down = np.zeros((size, size), bool)
    along = np.zeros((size, size), bool)
    stops = np.arange(size + 1) * turns
    for row in range(size):
        along[row, np.arange(stops[row], stops[row + 1]) % size] = True
        down |= (y == row) & (x == stops[row + 1] % size)
    return np.array([down, along])


@pytest.mark.parametrize("turns", range(4))
def test_even_windings_count(turns):
    gauge = Gauge(LATTICES["square"], WRAPPING)
    for bonds in (helix(9, turns), helix(70, turns)[::-1].transpose(0, 2, 1)):
        assert gauge.measure(batch_of(bonds)).tolist() == [[2, 1, 1] if turns else [1, 1, 0]]


@pytest.mark.parametrize("name", ["square", "triangular", "cubic"])
def test_the_tuned_kernels_agree_with_it(name):
    lattice, rng = LATTICES[name], np.random.default_rng(0)
    tuned = Gauge(lattice, GeneralInstrument.offers[: 6 if name == "cubic" else 9])
    general = GeneralInstrument(lattice, tuned.names)
    assert not isinstance(tuned.instruments[0], GeneralInstrument)
    for size in [*rng.integers(3, 20, 300), 66, 70 if name == "cubic" else 300]:
        bonds = rng.random((len(lattice.cell.bonds), *[size] * lattice.dimension))
        batch = batch_of(bonds < lattice.bond.value)
        counts = general.measure(batch)
        assert tuned.measure(batch)[0].tolist() == [counts[name][0] for name in tuned.names]
