"""The square lattice: what the paper gives, or is exact, beyond the usual comparison."""

import math

import numpy as np

from analysis.fits.ansatzes import ANSATZES, Hypothesis
from analysis.fits.fitting import fit_curve
from analysis.fits.scan import Estimate
from analysis.fits.settings import Recipe, read_settings
from analysis.known.literature import Exact, Published
from analysis.means.data import Curve
from analysis.means.inputs import datasets_of
from analysis.render.notation import measured, words
from analysis.render.tables import Table, comparison_table
from analysis.studies.study import Comparison, Study, finding_of, study_of
from campaign.shared import Harvest

# The first row for each observable in Tables I to III of Xu et al..
_AMPLITUDES = {
    ("rho_b", "a1"): Published(0.00004, 4e-5),
    ("rho_j", "a1"): Published(-0.2777, 2e-4),
    ("rho_n", "a1"): Published(0.2783, 5e-4),
    ("C_lf", "a0"): Published(0.58888, 2e-5),
    ("C_bf", "a0"): Published(0.8092, 2e-4),
    ("H_lf", "a0"): Published(0.40811, 6e-5),
    ("H_bf", "a0"): Published(0.7340, 4e-4),
}
_LEAF_FREE_CORRECTION = Published(1.3, 0.3)
_WRAPS_BOTH_WAYS = Exact(0.309526275)  # Pinson (1994)


def headlines(study: Study) -> Table:
    chosen = [row for row in study.comparisons() if row.parameter == "d" and row.published]
    return comparison_table(study, chosen).with_columns(
        "observable", "ours", "published", "exact", ""
    )


def amplitudes(study: Study) -> Table:
    """Statistical errors only, as in the paper: another y1 would make a1 another quantity."""
    rows = [
        Comparison(
            *key, (ours := study.estimate(*key)) and ours._replace(sys_error=0), theirs, None
        )
        for key, theirs in _AMPLITUDES.items()
    ]
    table = comparison_table(study, rows)
    return table.with_columns("observable", "parameter", "ours", "published", "pull")


def nonbridge_follow_up(study: Study) -> Table:
    """Chosen after the run, to explain a pull."""
    curve, rows = study.dataset.curve("rho_n"), []
    for name, fixed, l_min in (
        ("none", {"y2": 2, "a2": 0}, 16),
        ("none", {"y2": 2, "a2": 0}, 24),
        ("L^-13/4", {"y2": 13 / 4}, 8),
    ):
        fit = fit_curve(curve.where(curve.sizes >= l_min), Hypothesis(ANSATZES["density"], fixed))
        rows.append(
            [
                words(name),
                words(f"{fit.l_min}/{fit.freedom}/{fit.chi2:.1f}"),
                *(measured(fit.values[key], fit.errors[key]) for key in ("y1", "a1")),
            ]
        )
    header = ["second correction", "L_min/DF/chi2", "y1", "a1"]
    return Table("follow-up", "", list(map(words, header)), rows)


def further_values(study: Study, harvest: Harvest) -> Table:
    settings = read_settings()
    [plain_means] = datasets_of(harvest, plain_means=True).values()
    plain_limit = study_of(plain_means, settings).estimate("rho_n", "rho0")

    def fitted(curve: Curve, recipe: Recipe, parameter: str) -> Estimate | None:
        return finding_of(curve, recipe, study.system, settings).estimates.get(parameter)

    free_y1 = Recipe(ANSATZES["scaling"], {"c0": 0, "y2": 2}, ())
    correction = fitted(study.dataset.curve("C_lf"), free_y1, "y1")
    to_a_limit = Recipe(ANSATZES["density"], {"y1": 2, "a2": 0}, ({"y1": 1},))
    wrapping = fitted(_wrapping_both_ways(harvest), to_a_limit, "rho0")
    rows = [
        Comparison("C_lf", "y1", correction, _LEAF_FREE_CORRECTION, None),
        Comparison("rho_n, plain means", "rho0", plain_limit, None, Exact(0.25)),
        Comparison("wraps both ways", "rho0", wrapping, None, _WRAPS_BOTH_WAYS),
    ]
    return comparison_table(study, rows)


def _wrapping_both_ways(harvest: Harvest) -> Curve:
    """The wrap rank r is 0, 1 or 2, so r (r - 1) / 2 counts the samples of rank 2."""
    rows = []
    for point, (sampled, *_) in harvest.points.items():
        samples, rank = sampled.result.samples, sampled.result.mean["wrap_rank"]
        variance = (samples - 1) * sampled.result.error["wrap_rank"] ** 2
        share = (variance + rank**2 - rank) / 2
        rows.append((point.L, share, math.sqrt(share * (1 - share) / samples)))
    return Curve(*np.array(rows).T)
