"""What others found, and what is exact. For comparison only: nothing here enters a fit."""

import math
from typing import NamedTuple

from analysis.known.exact import exponents
from analysis.means.data import System
from campaign.catalogue.lattices import SQUARE
from campaign.catalogue.models import Kind
from campaign.catalogue.observables import OBSERVABLES

Key = tuple[str, str]  # observable, parameter


class Published(NamedTuple):
    value: float
    error: float | None  # None for a round figure
    source: str = "Xu et al. 2014"


class Exact(NamedTuple):
    value: float
    name: str = ""


_FANG = "Fang et al. 2022"  # arXiv:2112.10162
_CUBIC_TWO_ARMS = Published(3 - 1.1410, 15e-4, "3 - y_t of Wang et al. 2013")  # arXiv:1302.0421
_SQUARE = {
    # The paper's summary gives this as 1.89584(4), and its analysis as 1.89584(6).
    ("C_lf", "d"): Published(1.89584, 6e-5),
    ("C_bf", "d"): Published(1.64336, 10e-5),
    ("H_lf", "d"): Published(1.74996, 8e-5),
    ("H_bf", "d"): Published(1.3333, 3e-4),
    ("rho_j", "y1"): Published(1.2505, 10e-4),
    ("rho_n", "y1"): Published(1.2505, 10e-4),
    ("rho_b", "rho0"): Published(0.21405018, 5e-8),
    ("rho_j", "rho0"): Published(0.03594979, 8e-8),
    ("rho_n", "rho0"): Published(0.2500001, 2e-7),
    ("C1", "a0"): Published(0.9838, 5e-4),
    ("branch_share", "rho0"): Published(0.43, None),
    ("burnt_share", "rho0"): Published(0.40, None),
}
_PUBLISHED: dict[tuple[str, float], dict[Key, Published]] = {
    ("square-bond", 1): _SQUARE,
    ("random-cluster", 1): _SQUARE,
    ("random-cluster", 2): {("C_bf", "d"): Published(1.73227, 8e-5, _FANG)},
    ("random-cluster", 3): {("C_bf", "d"): Published(1.7938, 3e-4, _FANG)},
    ("triangular-site", 1): {("C_lf", "d"): Published(1.8957, 2e-4)},
    ("cubic-bond", 1): {
        ("C_lf", "d"): Published(2.5227, 6e-4),
        ("C1", "d"): Published(2.52295, 15e-5, "Wang et al. 2013"),
        ("rho_j", "y1"): _CUBIC_TWO_ARMS,
        ("rho_n", "y1"): _CUBIC_TWO_ARMS,
    },
}
_EXACT_LIMITS = {
    # From the neighbour connectivity of Hu, Bloete, Ziff and Deng, arXiv:1406.0130.
    "triangular-bond": {"rho_n": 0.19526480},
}
# For percolation on a torus in the shape of a square: Pinson (1994).
_PINSON = {"R_x": 0.521058290, "R_any": 0.690473725, "R_all": 0.351642855}


def published(system: System) -> dict[Key, Published]:
    return _PUBLISHED.get((system.model, system.q), {}) if system.is_critical else {}


def exact(system: System) -> dict[Key, Exact]:
    if not (system.entry and system.is_critical and system.dimension == 2):
        return {}
    known = exponents(system.q)
    values = {
        (name, one.results[0]): Exact(known[one.exponent], one.exponent)
        for name, one in OBSERVABLES.items()
        if one.exponent in known
    }
    if system.q != 1:
        # The energy has a correction of its own there, which can be the larger one.
        del values["rho_j", "y1"], values["rho_n", "y1"]
    limits = dict(_EXACT_LIMITS.get(system.model, {}))
    if system.entry.lattice == SQUARE:
        limits |= _PINSON if system.q == 1 else {}
        if system.entry.kind is Kind.BOND:
            # Half of the edges are occupied, and 1 / (2 (1 + sqrt(q))) of them all are bridges.
            limits["rho_n"] = 0.5 - 0.5 / (1 + math.sqrt(system.q))
    return values | {(name, "rho0"): Exact(limit) for name, limit in limits.items()}
