"""Two figures that were in doubt, and the tables that test them."""

import dataclasses

from analysis.fits.settings import read_settings
from analysis.known.literature import Published
from analysis.render.notation import measured, quoted, rounded, words
from analysis.render.tables import Table
from analysis.studies.system_fit import Comparison, fit_system
from docs.rebuild.data import DATA, core_hours, inputs_from, system_fit
from docs.rebuild.systems import result, table

_NONBRIDGE_SHARE_IN_7D = Published(0.0061931, 7e-7, "Huang et al. 2018")  # arXiv:1706.04725


def shares_in_seven_dimensions() -> Table:
    """Of the occupied bonds, whose density is p."""
    of, rows = system_fit("hypercubic7-bond"), []
    for kind, name in (("branches", "rho_b"), ("junctions", "rho_j"), ("nonbridges", "rho_n")):
        density = of.estimate(name, "rho0")
        assert density and of.system.p
        share = density.scaled(density.value / of.system.p, 1 / of.system.p)
        pull = Comparison(name, "rho0", share, _NONBRIDGE_SHARE_IN_7D, None).pull_to_published
        shown = None if name == "rho_b" else pull
        rows.append([words(kind), measured(share.value, share.error), rounded(shown, "+.1f")])
    return table(["", "share", f"pull to {quoted(*_NONBRIDGE_SHARE_IN_7D[:2]).plain}"], rows)


def pseudobridges_by_seed() -> Table:
    """At q = 3."""
    methods, rows = (read_settings(), dataclasses.replace(read_settings(), only_paper=True)), []
    for name in ("random-cluster.h5", "random-cluster-2015-q3.h5"):
        inputs = inputs_from((DATA / name,))
        [dataset] = (one for one in inputs.datasets if one.system.q == 3)
        assert inputs.pooled is not None
        effort = words(str(*inputs.pooled.seeds)), rounded(core_hours((DATA / name,))[3], ".2f")
        rows.append(
            [*effort, *(result(fit_system(dataset, one), ("N_pb", "d")) for one in methods)]
        )
    return table(["seed", "core-hours", "default method", "the paper's method"], rows)
