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
from analysis.render.tables import Table, comparison_row, comparison_table
from analysis.studies.study import Comparison, Study, finding_of, study_of
from campaign.statistics.records import Checkpoint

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
# Of a row of the comparison table.
_HEADLINE_COLUMNS, _AMPLITUDE_COLUMNS = (0, 2, 5, 7, 8), (0, 1, 2, 5, 6)


def headlines(study: Study) -> Table:
    table = comparison_table(study)
    rows = [row for row in table.rows if row[0].plain in ("C_lf", "C_bf", "H_lf", "H_bf")]
    header = ["dimension of", "ours", "Xu et al.", "exact", ""]
    shown = [[row[column] for column in _HEADLINE_COLUMNS] for row in rows]
    return Table("headlines", "", list(map(words, header)), shown)


def amplitudes(study: Study) -> Table:
    """Statistical errors only, as in the paper: another y1 would make a1 another quantity."""
    rows = []
    for key, published in _AMPLITUDES.items():
        ours = study.estimate(*key)
        row = comparison_row(Comparison(*key, ours and ours._replace(sys_error=0), published, None))
        rows.append([row[column] for column in _AMPLITUDE_COLUMNS])
    header = ["observable", "parameter", "ours", "published", "pull"]
    return Table("amplitudes", "", list(map(words, header)), rows)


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


def further_values(study: Study, checkpoint: Checkpoint) -> Table:
    settings = read_settings()
    [plain_means] = datasets_of(checkpoint, plain_means=True).values()
    plain_limit = study_of(plain_means, settings).estimate("rho_n", "rho0")

    def fitted(curve: Curve, recipe: Recipe, parameter: str) -> Estimate | None:
        return finding_of(curve, recipe, study.system, settings).estimates.get(parameter)

    free_y1 = Recipe(ANSATZES["scaling"], {"c0": 0, "y2": 2}, ())
    correction = fitted(study.dataset.curve("C_lf"), free_y1, "y1")
    to_a_limit = Recipe(ANSATZES["density"], {"y1": 2, "a2": 0}, ({"y1": 1},))
    wrapping = fitted(_wrapping_both_ways(checkpoint), to_a_limit, "rho0")
    rows = [
        Comparison("C_lf", "y1", correction, _LEAF_FREE_CORRECTION, None),
        Comparison("rho_n, plain means", "rho0", plain_limit, None, Exact(0.25)),
        Comparison("wraps both ways", "rho0", wrapping, None, _WRAPS_BOTH_WAYS),
    ]
    return comparison_table(study)._replace(rows=list(map(comparison_row, rows)))


def _wrapping_both_ways(checkpoint: Checkpoint) -> Curve:
    """The wrap rank r is 0, 1 or 2, so r (r - 1) / 2 counts the samples of rank 2."""
    rows = []
    for point, record in sorted(checkpoint.points.items()):
        moments, rank = record.moments, [c.name for c in record.columns].index("wrap_rank")
        share = (moments.products[rank, rank] - moments.sums[rank]) / (2 * moments.count)
        rows.append((point.L, share, math.sqrt(share * (1 - share) / moments.count)))
    return Curve(*np.array(rows).T)
