"""Burning the leaves. Each hands its mass to its stem, so every cluster keeps its size.

Four fifths of the leaves go in the first few rounds, which burn all sites at once in vector
instructions. They take the lattice as one long row, so the sites at a seam sit them out. The other
leaves are burnt from a queue.
"""

from typing import Any

import numpy as np

from campaign.geometry.cubic.cube import (
    LINKS,
    MASS_SHIFT,
    MOST_STORED_MASS,
    QUEUE,
    SEAM,
    Cube,
    Workspace,
    degree,
    first_direction,
    mass_of,
    neighbour,
)
from campaign.geometry.lowlevel.bits import lowest_index, signed, through, without_lowest
from campaign.geometry.lowlevel.jit import Buffer, inline, kernel
from campaign.geometry.lowlevel.packing import with_one_link

# After so many a mass is at most 129, and so fits a byte. It must be even.
_ROUNDS = 4
_byte: Any = np.uint8


@inline
def _taken(links: Buffer, small_masses: Buffer, other: int, back: int) -> tuple[int, int]:
    """If the other site is a leaf that hangs from here: the link to it, and its mass."""
    mask = _byte(255) * _byte(links[other] == _byte(1 << back))
    return _byte(mask & _byte(1 << (back ^ 1))), _byte(mask & small_masses[other])


@kernel
def _burn_a_round(
    cube: Cube, links: Buffer, small_masses: Buffer, new_links: Buffer, new_masses: Buffer
) -> None:
    """The two ends of a last bond take each other in, and both have the whole mass."""
    row, layer = cube.size, cube.size**2
    for site in range(cube.first, cube.end):
        a, ma = _taken(links, small_masses, site + layer, 1)
        b, mb = _taken(links, small_masses, site - layer, 0)
        c, mc = _taken(links, small_masses, site + row, 3)
        d, md = _taken(links, small_masses, site - row, 2)
        e, me = _taken(links, small_masses, site + 1, 5)
        f, mf = _taken(links, small_masses, site - 1, 4)
        own = links[site]
        stays = _byte(255) * _byte(_byte(own & _byte(own - 1)) != 0)
        new_links[site] = own & stays & ~(a | b | c | d | e | f)
        new_masses[site] = small_masses[site] + ma + mb + mc + md + me + mf


@kernel
def burn_in_rounds(cube: Cube, work: Workspace) -> int:
    """Return the largest mass gathered."""
    links, small_masses, spare_links, spare_masses, entries = work[:5]
    for site in range(cube.first):
        links[site] = spare_links[site] = 0
    for site in range(cube.end, cube.end + cube.first + 64):
        links[site] = spare_links[site] = 0
    for site in range(cube.first, cube.end):
        small_masses[site] = 1
    for _ in range(_ROUNDS // 2):
        _burn_a_round(cube, links, small_masses, spare_links, spare_masses)
        _burn_a_round(cube, spare_links, spare_masses, links, small_masses)
    heaviest = _byte(1)
    for site in range(cube.first, cube.end + 64):
        entries[site] = np.uint16(small_masses[site]) << MASS_SHIFT | links[site]
    for site in range(cube.first, cube.end):
        heaviest = max(heaviest, small_masses[site])
    return signed(heaviest)


@inline
def _burn(cube: Cube, work: Workspace, leaf: int) -> tuple[int, int, bool]:
    """Return its stem, the stem's mass, and whether the stem has become a leaf."""
    own = signed(work.entries[leaf])
    # The other end of the last bond of a tree may have gone first; then nothing changes.
    burns, direction = signed(own & LINKS != 0), first_direction(own | 32)
    parent, work.entries[leaf] = neighbour(cube, leaf, own, direction) if burns else leaf, 0
    entry = signed(work.entries[parent]) & ~(burns << (direction ^ 1))
    mass = mass_of(work, parent, entry) + mass_of(work, leaf, own)
    if mass >= MOST_STORED_MASS:
        work.large[parent] = mass
    work.entries[parent] = min(mass, MOST_STORED_MASS) << MASS_SHIFT | entry & (SEAM | LINKS)
    return parent, mass, degree(entry) == 1


@kernel
def burn_from_a_queue(cube: Cube, work: Workspace) -> int:
    """Return the largest mass gathered. The queue is a ring."""
    queue, heaviest, head, tail, ring = work.queue, 1, 0, 0, QUEUE - 1
    for first in range(cube.first, cube.end, QUEUE // 2):
        scanned = min(cube.end, first + QUEUE // 2)
        for start in range(first, scanned, 64):
            leaves = with_one_link(work.entries, start) & through(min(63, scanned - 1 - start))
            while leaves:
                queue[tail & ring], tail = start + lowest_index(leaves), tail + 1
                leaves = without_lowest(leaves)
        # The last few burn one after another, each waiting for memory; so they wait for company.
        while tail - head > (32 if scanned < cube.end else 0):
            parent, mass, is_a_leaf = _burn(cube, work, signed(queue[head & ring]))
            queue[tail & ring], heaviest = parent, max(heaviest, mass)
            head, tail = head + 1, tail + (is_a_leaf & (parent < scanned))
    return heaviest
