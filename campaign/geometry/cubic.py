"""One sample on the cubic lattice, with a byte for each site.

Bit 2 k of a site's *links* is its bond along axis k, and bit 2 k + 1 the bond the opposite way.
Sites are numbered in C order, with a margin of one layer before and after them.

A burnt leaf hands its *mass*, the sites that hung from it, to its neighbour. Four fifths of the
leaves go in the first few rounds, which burn all sites at once in vector instructions. They take
the lattice as one long row, so a site with a bond across a seam has bit 6 set, and sits them out.
The other leaves are burnt from a queue. One depth-first search of the core that is left (Tarjan,
1974) then finds the bridges, and sums all three cluster sizes.
"""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from campaign.catalogue.lattices import Lattice
from campaign.geometry.batch import Batch
from campaign.geometry.bits import (
    ONE,
    ZERO,
    lowest_index,
    popcount,
    signed,
    through,
    without_lowest,
)
from campaign.geometry.instrument import BASICS, Counts, Instrument
from campaign.geometry.jit import Buffer, entry_point, inline, kernel, new_buffer
from campaign.geometry.octets import store_octets, with_any_bit, with_one_bit
from campaign.geometry.planes import before
from campaign.geometry.stopwatch import lap

_LINKS = 0b0011_1111
# After so many a mass is at most 129, and so fits a byte. It must be even.
_ROUNDS = 4
_QUEUE = 8192
_byte: Any = np.uint8


class Cube(NamedTuple):
    size: int
    first: int  # the number of the first site
    end: int
    moves: Buffer  # entry 2 * direction + (it wraps): what to add to a site's number
    wraps: Buffer  # for each site, a bit for each direction that crosses a seam


class Room(NamedTuple):
    links: Buffer
    light: Buffer  # masses during the rounds
    spare_links: Buffer
    spare_light: Buffer
    mass: Buffer  # once the search has been there, minus the site's number in it
    queue: Buffer
    # The sites above the present one, by depth in the search:
    untried: Buffer  # 64 * (direction back) + directions left to try
    earliest: Buffer  # the lowest number that can be reached from the subtree
    blob: Buffer  # the sites of the subtree that no bridge parts from its top


def _new_cube(size: int) -> Cube:
    wraps, moves = np.zeros((size + 2, size, size), np.uint8), []
    for axis in range(3):
        np.moveaxis(wraps[1:-1], axis, 0)[-1] |= 1 << 2 * axis
        np.moveaxis(wraps[1:-1], axis, 0)[0] |= 2 << 2 * axis
        stride = size ** (2 - axis)
        moves += [stride, stride * (1 - size), -stride, stride * (size - 1)]
    return Cube(size, size**2, size**2 + size**3, Buffer(np.array(moves)), Buffer(wraps))


def _new_room(size: int) -> Room:
    count = size**2 * (size + 2) + 64
    kinds = [np.uint8] * 4 + [np.int32]
    by_depth = (new_buffer(count, kind) for kind in (np.int16, np.int32, np.int32))
    return Room(
        *[*(new_buffer(count, kind) for kind in kinds), new_buffer(_QUEUE, np.int32), *by_depth]
    )


@kernel
def _read_planes(cube: Cube, links: Buffer, planes: Buffer, start: int) -> int:
    """From the three that begin at word `start`; return the number of bonds."""
    size, rows, strips = cube.size, cube.size**2, -(-cube.size // 64)
    down, south, east, bonds = start, start + strips * rows, start + 2 * strips * rows, 0
    for z in range(size):
        for y in range(size):
            row, above, behind = (
                z * size + y,
                before(z, size) * size + y,
                z * size + before(y, size),
            )
            entering = planes[east + (strips - 1) * rows + row] >> ((size - 1) & 63)
            for strip in range(strips):
                at, edge = strip * rows, min(63, size - 1 - 64 * strip)
                d, s, e = planes[down + at + row], planes[south + at + row], planes[east + at + row]
                u, n = planes[down + at + above], planes[south + at + behind]
                w = (e << 1 | entering) & through(edge)
                held = (d if z == size - 1 else u if z == 0 else ZERO) | (
                    s if y == size - 1 else n if y == 0 else ZERO
                )
                held |= (e & ONE << edge if strip == strips - 1 else ZERO) | (
                    w & ONE if strip == 0 else ZERO
                )
                store_octets(links, cube.first + row * size + 64 * strip, (d, u, s, n, e, w, held))
                bonds, entering = bonds + popcount(d) + popcount(s) + popcount(e), e >> 63
    return bonds


@inline
def _taken(links: Buffer, light: Buffer, neighbour: int, back: int) -> tuple[int, int]:
    """If the neighbour is a leaf that hangs from here: the link to it, and its mass."""
    mask = _byte(255) * _byte(links[neighbour] == _byte(1 << back))
    return _byte(mask & _byte(1 << (back ^ 1))), _byte(mask & light[neighbour])


@kernel
def _burn_a_round(
    cube: Cube, links: Buffer, light: Buffer, new_links: Buffer, new_light: Buffer
) -> None:
    """The two ends of a last bond take each other in, and both have the whole mass."""
    row, layer = cube.size, cube.size**2
    for site in range(cube.first, cube.end):
        a, ma = _taken(links, light, site + layer, 1)
        b, mb = _taken(links, light, site - layer, 0)
        c, mc = _taken(links, light, site + row, 3)
        d, md = _taken(links, light, site - row, 2)
        e, me = _taken(links, light, site + 1, 5)
        f, mf = _taken(links, light, site - 1, 4)
        own = links[site]
        stays = _byte(255) * _byte(_byte(own & _byte(own - 1)) != 0)
        new_links[site] = own & stays & ~(a | b | c | d | e | f)
        new_light[site] = light[site] + ma + mb + mc + md + me + mf


@kernel
def _burn_in_rounds(cube: Cube, room: Room) -> int:
    """Return the largest mass gathered."""
    links, light, spare_links, spare_light, mass = room[:5]
    for site in range(cube.first):
        links[site] = spare_links[site] = 0
    for site in range(cube.end, cube.end + cube.first + 64):
        links[site] = spare_links[site] = 0
    for site in range(cube.first, cube.end):
        light[site] = 1
    for _ in range(_ROUNDS // 2):
        _burn_a_round(cube, links, light, spare_links, spare_light)
        _burn_a_round(cube, spare_links, spare_light, links, light)
    heaviest = _byte(1)
    for site in range(cube.first, cube.end):
        links[site] &= _LINKS
    for site in range(cube.first, cube.end):
        mass[site], heaviest = light[site], max(heaviest, light[site])
    return signed(heaviest)


@inline
def _neighbour(cube: Cube, site: int, direction: int) -> int:
    return site + cube.moves[2 * direction + (signed(cube.wraps[site]) >> direction & 1)]


@inline
def _first_direction(links: int) -> int:
    return lowest_index(np.uint64(links))


@kernel
def _burn_from_a_queue(cube: Cube, room: Room) -> int:
    """Return the largest mass gathered. The queue is a ring."""
    links, mass, queue = room.links, room.mass, room.queue
    heaviest, head, tail, ring = 1, 0, 0, _QUEUE - 1
    for first in range(cube.first, cube.end, _QUEUE // 2):
        scanned = min(cube.end, first + _QUEUE // 2)
        for start in range(first, scanned, 64):
            leaves = with_one_bit(links, start) & through(min(63, scanned - 1 - start))
            while leaves:
                queue[tail & ring], tail = start + lowest_index(leaves), tail + 1
                leaves = without_lowest(leaves)
        # The last few burn one after another, each waiting for memory; so they wait for company.
        while tail - head > (32 if scanned < cube.end else 0):
            leaf, head = signed(queue[head & ring]), head + 1
            # The other end of the last bond of a tree may have gone first; then nothing changes.
            burns, direction = signed(links[leaf] != 0), _first_direction(signed(links[leaf]) | 32)
            stem, links[leaf] = _neighbour(cube, leaf, direction), 0
            left = signed(links[stem]) & ~(burns << (direction ^ 1))
            links[stem] = left
            mass[stem] += mass[leaf] * burns
            heaviest = max(heaviest, mass[stem])
            queue[tail & ring] = stem
            tail += burns & (popcount(np.uint64(left)) == 1) & (stem < scanned)
    return heaviest


@inline
def _search_cluster(cube: Cube, room: Room, site: int) -> tuple[int, int, int, int, int]:
    """Return its junctions, its bonds and its three largest sizes. Its sites lose their links."""
    links, mass = room.links, room.mass
    size, core, junctions, cycles, largest_blob = signed(mass[site]), 1, 0, 0, 1
    depth, state, earliest, blob = 0, signed(links[site]), 1, 1
    mass[site], links[site] = -1, 0
    while depth or state & _LINKS:
        if state & _LINKS:
            direction, state = _first_direction(state), state & (state - 1)
            other = _neighbour(cube, site, direction)
            if mass[other] < 0:
                earliest, cycles = min(earliest, -signed(mass[other])), cycles + 1
                continue
            room.untried[depth], room.earliest[depth], room.blob[depth] = state, earliest, blob
            size, core, depth, back = size + mass[other], core + 1, depth + 1, direction ^ 1
            site, state, earliest, blob = (
                other,
                back << 6 | signed(links[other]) & ~(1 << back),
                core,
                1,
            )
            mass[other], links[other] = -core, 0
        else:
            site, depth = _neighbour(cube, site, state >> 6), depth - 1
            is_bridge = earliest > -mass[site]
            junctions, largest_blob = junctions + is_bridge, max(largest_blob, blob)
            state, earliest = (
                signed(room.untried[depth]),
                min(earliest, signed(room.earliest[depth])),
            )
            blob = room.blob[depth] + blob * (not is_bridge)
    # A bond that closes a cycle is met from both its ends.
    return junctions, core - 1 + cycles // 2, size, core, max(largest_blob, blob)


@kernel
def _search_the_core(cube: Cube, room: Room, counts: Buffer, at: int) -> int:
    """Write all counts but the branches; return the number of bonds in the core."""
    junctions, bonds, largest, largest_core, largest_blob = 0, 0, 1, 1, 1
    for start in range(cube.first, cube.end, 64):
        unseen = with_any_bit(room.links, start)
        while unseen:
            found, edges, size, core, blob = _search_cluster(
                cube, room, start + lowest_index(unseen)
            )
            junctions, bonds, largest = junctions + found, bonds + edges, max(largest, size)
            largest_core, largest_blob = max(largest_core, core), max(largest_blob, blob)
            unseen = with_any_bit(room.links, start)
    counts[at + 1], counts[at + 2] = junctions, bonds - junctions
    counts[at + 3], counts[at + 4], counts[at + 5] = largest, largest_core, largest_blob
    return bonds


@entry_point
def _measure_samples(
    cube: Cube, room: Room, planes: Buffer, counts: Buffer, samples: int, laps: Buffer | None
) -> None:
    words = 3 * cube.size**2 * -(-cube.size // 64)
    lap(laps, 0)
    for sample in range(samples):
        bonds, at = _read_planes(cube, room.links, planes, sample * words), 6 * sample
        lap(laps, 1)
        largest_tree = _burn_in_rounds(cube, room)
        lap(laps, 2)
        largest_tree = max(largest_tree, _burn_from_a_queue(cube, room))
        lap(laps, 3)
        counts[at] = bonds - _search_the_core(cube, room, counts, at)
        counts[at + 3] = max(counts[at + 3], largest_tree)
        lap(laps, 4)


class CubicInstrument(Instrument):
    offers, takes_sites = BASICS, False

    def __init__(self, lattice: Lattice, wanted: Collection[str]) -> None:
        super().__init__(lattice, wanted)
        self._cube, self._room, self._largest = _new_cube(3), _new_room(3), 3

    def measure(self, batch: Batch) -> Counts:
        assert batch.bonds is not None
        if batch.width != self._cube.size:
            self._cube = _new_cube(batch.width)
        if batch.width > self._largest:
            self._room, self._largest = _new_room(batch.width), batch.width
        counts = np.empty((len(batch), len(BASICS)), np.int64)
        _measure_samples(
            self._cube, self._room, Buffer(batch.bonds), Buffer(counts), len(batch), self.laps
        )
        return dict(zip(BASICS, counts.T, strict=True))
