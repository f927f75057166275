"""The axes along which some cycle winds round the torus.

Cycles are made of nonbridges, which a depth-first search uses up. It keeps the position of each
site of its path on the unrolled lattice. A bond back to the path closes a cycle, and what is left
over of the positions is that cycle's whole winding vector, times the lattice's sides.
"""

from campaign.geometry.bits import signed
from campaign.geometry.general.graph import (
    Graph,
    first_direction,
    links_of,
    mass_of,
    move,
    set_mass,
    toggle_bond,
)
from campaign.geometry.general.pruning import IN_CORE, Path
from campaign.geometry.jit import Buffer, inline, kernel


@inline
def _axes_of_blob(graph: Graph, path: Path, positions: Buffer, site: int) -> int:
    """A site that the search has reached holds its depth in place of its mass."""
    depth, axes, dimension = 0, 0, graph.dimension
    set_mass(graph, site, 0)
    while depth or links_of(graph, site):
        if not links_of(graph, site):
            depth -= 1
            site = signed(path.site[depth])
            continue
        direction = first_direction(links_of(graph, site))
        other, _, arc = move(graph, site, direction)
        toggle_bond(graph, site, direction)
        here, there = depth * dimension, (depth + 1) * dimension
        for axis in range(dimension):
            positions[there + axis] = positions[here + axis] + graph.offsets[arc * dimension + axis]
        if mass_of(graph, other) < IN_CORE:
            before = mass_of(graph, other) * dimension
            for axis in range(dimension):
                axes |= (positions[there + axis] != positions[before + axis]) << axis
        else:
            path.site[depth] = site
            site, depth = other, depth + 1
            set_mass(graph, site, depth)
    return axes


@kernel
def wrapped_axes(graph: Graph, path: Path, positions: Buffer) -> int:
    """A bit for each. Call it last: it needs `delete_junctions`, and deletes the other bonds."""
    axes = 0
    for site in range(graph.sites):
        if links_of(graph, site) and axes + 1 != 1 << graph.dimension:
            axes |= _axes_of_blob(graph, path, positions, site)
    return axes
