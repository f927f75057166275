"""This module labels each site's cluster in the full, leaf-free and bridge-free configurations."""

from campaign.geometry.general.cluster_sizes import SearchWorkspace, flood_fill
from campaign.geometry.general.graph import Graph, Rows, links_of, read_bonds
from campaign.geometry.general.pruning import Path, burn_leaves, delete_junctions
from campaign.geometry.lowlevel.jit import Buffer, entry_point, kernel


@kernel
def _label(graph: Graph, occupied: Buffer, search: SearchWorkspace, sizes: Buffer) -> int:
    """Number the clusters from 1, in the order of their first sites; return how many there are."""
    count = 0
    for site in range(graph.sites):
        if occupied[site] & (search.labels[site] == 0):
            count += 1
            search.labels[site], sizes[count] = count, 1
            if links_of(graph, site):
                sizes[count] = flood_fill(graph, search, site, count)[0]
    return count


@entry_point
def label_sites(
    graph: Graph,
    leaves: Buffer,
    path: Path,
    rows: Rows,
    bonds: Buffer,
    occupied: Buffer,
    searches: tuple[SearchWorkspace, SearchWorkspace, SearchWorkspace],
    sizes: tuple[Buffer, Buffer, Buffer],
) -> tuple[int, int, int]:
    """Fill in the labels and cluster sizes of all three, and return their numbers of clusters."""
    read_bonds(graph, rows, bonds, 0)
    full = _label(graph, occupied, searches[0], sizes[0])
    burn_leaves(graph, leaves)
    leaf_free = _label(graph, occupied, searches[1], sizes[1])
    delete_junctions(graph, path)
    return full, leaf_free, _label(graph, occupied, searches[2], sizes[2])
