"""These observables are functions of the means at one L.

Each function returns its value, and its derivative by each mean that it uses. It raises KeyError if
one of those means is missing.
"""

from collections.abc import Callable, Mapping

Means = Mapping[str, float]
Result = tuple[float, dict[str, float]]
Formula = Callable[[Means], Result]
# Among the means, where the lattice is known: how many edges it has.
EDGES = "number of edges"


def pseudobridge_count(means: Means) -> Result:
    """Return N_pb, the number of pseudobridges in a sample."""
    return means[EDGES] * means["rho_pb"], {"rho_pb": means[EDGES]}


def branch_share(means: Means) -> Result:
    """Return the share of the occupied bonds that are branches."""
    occupied = means["rho_b"] + means["rho_j"] + means["rho_n"]
    share = means["rho_b"] / occupied
    slope = -share / occupied
    return share, {"rho_b": 1 / occupied + slope, "rho_j": slope, "rho_n": slope}


def burnt_share(means: Means) -> Result:
    """Return the share of the largest cluster that is lost with the branches."""
    kept = means["C_lf"] / means["C1"]
    return 1 - kept, {"C_lf": -1 / means["C1"], "C1": kept / means["C1"]}


def moment_ratio(means: Means) -> Result:
    """Return Q1, the mean of the square of C1 over the square of its mean."""
    ratio = means["C1_squared"] / means["C1"] ** 2
    return ratio, {"C1_squared": 1 / means["C1"] ** 2, "C1": -2 * ratio / means["C1"]}
