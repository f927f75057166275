"""The paper's Figs. 1 and 2: a configuration, coloured by bond class."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from analysis.means.data import Floats
from analysis.render.style import CLASS_COLOURS, COLUMN_INCHES, LineCollection, Plot, new_figure
from campaign.catalogue.models import Model
from campaign.shared import Configuration, InputError, checked, drawn

MAX_SIZE, MAX_SIZE_WITH_LOOPS = 1024, 48
Bonds = NDArray[np.bool_]
_CLASS_NAMES = {3: "nonbridge", 2: "junction", 1: "branch"}
# Where a step along each axis of the array leads on the page.
_BASES = {2: np.eye(2), 3: np.array([[1, 0], [-0.5, np.sqrt(3) / 2]])}


def random_bonds(model: Model, p: float | None, seed: int, size: int | None) -> list[Configuration]:
    """A configuration for each picture."""
    if size and size > MAX_SIZE:
        raise InputError(f"L = {size} is too large to draw; the limit is {MAX_SIZE}")
    p = model.critical_p(1) if p is None else p
    return [drawn(model, p, length, seed) for length in (size or 8, size or 100)]


def pictures_of(small: Configuration, large: Configuration) -> list[Plot]:
    has_loops = small.bonds.shape[1] <= MAX_SIZE_WITH_LOOPS
    return [*([_classes_and_loops(small)] if has_loops else []), _largest_cluster(large)]


def _steps(bonds: Bonds) -> NDArray[np.int64]:
    return np.array([bond.offset for bond in checked(bonds).lattice.cell.bonds])


def _segments(bonds: Bonds) -> Floats:
    """A bond across the seam is drawn as two halves."""
    found, size = np.argwhere(bonds), bonds.shape[1]
    starts, steps = found[:, 1:], _steps(bonds)[found[:, 0]]
    ends, wraps = (starts + steps) % size, np.any(starts + steps >= size, axis=1, keepdims=True)
    leaving = np.stack([starts, starts + np.where(wraps, steps / 2, steps)], axis=1)
    entering = np.stack([ends - steps / 2, ends], axis=1)[wraps[:, 0]]
    return np.concatenate([leaving, entering]) @ _BASES[len(bonds)]


def _loop_arcs(bonds: Bonds) -> Floats:
    """Two arcs round the middle of each edge: along it if it is occupied, across it if not."""
    steps, basis = _steps(bonds), _BASES[len(bonds)]
    around = np.concatenate([steps, -steps]) @ basis
    corners = (around + np.roll(around, 1, axis=0)) / 4  # corner d lies just before direction d
    t = np.linspace(0, 1, 12)[:, np.newaxis]
    arcs = []
    for k, *site in np.ndindex(bonds.shape):
        here, opposite = site @ basis, k + len(steps)
        there = here + around[k]
        ends = [here + corners[k], here + corners[k + 1], there + corners[opposite]]
        ends.append(there + corners[(opposite + 1) % len(corners)])
        for a, b in ((0, 3), (1, 2)) if bonds[(k, *site)] else ((0, 1), (2, 3)):
            arcs.append((1 - t) ** 2 * ends[a] + t * (1 - t) * (here + there) + t**2 * ends[b])
    return np.array(arcs)


def _canvas(bonds: Bonds) -> tuple[Any, Any]:
    is_square = len(bonds) == 2
    figure = new_figure(COLUMN_INCHES, COLUMN_INCHES * (1.08 if is_square else 0.7))
    axes = figure.subplots()
    axes.set_aspect("equal")
    axes.set_axis_off()
    return figure, axes


def _draw_classes(axes: Any, classes: NDArray[np.uint8], styles: dict[int, dict[str, Any]]) -> None:
    for value, name in _CLASS_NAMES.items():
        lines = LineCollection(
            list(_segments(classes == value)),
            color=CLASS_COLOURS[name],
            label=name,
            zorder=value + 1,
            **styles[value],
        )
        axes.add_collection(lines)
    axes.margins(0.01)
    axes.autoscale_view()
    legend = axes.figure.legend(
        loc="outside lower center", ncols=4, columnspacing=1, handlelength=1.6
    )
    for line in legend.get_lines():
        line.set_linewidth(1.2)


def _classes_and_loops(given: Configuration) -> Plot:
    bonds = given.bonds
    figure, axes = _canvas(bonds)
    width = 16 / bonds.shape[1]
    axes.add_collection(
        LineCollection(list(_loop_arcs(bonds)), color="0.45", linewidth=width / 4, label="loop")
    )
    sites = np.argwhere(np.ones(bonds.shape[1:])) @ _BASES[len(bonds)]
    axes.plot(*sites.T, "o", color="black", markersize=1.4 * width, markeredgewidth=0, zorder=5)
    styles: dict[int, dict[str, Any]] = {
        3: {"linewidth": width},
        2: {"linewidth": width, "linestyle": (0, (1.5, 0.8))},
        1: {"linewidth": width},
    }
    _draw_classes(axes, given.classes(), styles)
    caption = f"The three bond classes and the BKW loops on a torus with L = {bonds.shape[1]}."
    return Plot("classes", caption, figure)


def _largest_cluster(given: Configuration) -> Plot:
    bonds = given.bonds
    size, found = bonds.shape[1], np.argwhere(bonds)
    ends = (found[:, 1:] + _steps(bonds)[found[:, 0]]) % size
    pairs = found[:, 1:] @ (size, 1), ends @ (size, 1)
    graph = coo_array((np.ones(len(found)), pairs), shape=(size**2, size**2))
    cluster_of = connected_components(graph, directed=False)[1].reshape(size, size)
    inside = cluster_of == np.bincount(cluster_of.ravel()).argmax()
    figure, axes = _canvas(bonds)
    line = {"linewidth": min(2, 80 / size), "capstyle": "round"}
    _draw_classes(axes, given.classes() * inside, dict.fromkeys(_CLASS_NAMES, line))
    return Plot("cluster", f"The largest cluster on a torus with L = {size}.", figure)
