"""The square lattice: what the paper gives, or is exact, beyond the usual comparison."""

import math

import numpy as np

from analysis.fits.assessment import assess
from analysis.fits.estimates import Estimate
from analysis.fits.settings import read_settings
from analysis.known.literature import Exact, Published
from analysis.means.data import Curve
from analysis.means.inputs import datasets_of
from analysis.render.tables import Table, comparison_table
from analysis.studies.study import Comparison, Study, study_of
from campaign.catalogue.corrections import slowest_correction
from campaign.catalogue.observables import Trend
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
_WRAPS_BOTH_WAYS = Exact(0.309526275)  # Pinson (1994)


def headlines(study: Study) -> Table:
    chosen = [row for row in study.comparisons() if row.parameter == "d" and row.published]
    return comparison_table(study, chosen).with_columns(
        "observable", "ours", "published", "exact", ""
    )


def amplitudes(study: Study) -> Table:
    """As in the paper: by its method, and with statistical errors only."""
    rows = []
    for (name, parameter), theirs in _AMPLITUDES.items():
        fit = study.findings[name].preferred
        ours = fit and Estimate(fit.values[parameter], fit.errors[parameter], 0)
        rows.append(Comparison(name, parameter, ours, theirs, None))
    table = comparison_table(study, rows)
    return table.with_columns("observable", "parameter", "ours", "published", "pull")


def further_values(study: Study, harvest: Harvest) -> Table:
    [plain_means] = datasets_of(harvest, plain_means=True).values()
    plain_limit = study_of(plain_means, read_settings()).estimate("rho_n", "rho0")
    wrapping = assess(_wrapping_both_ways(harvest), Trend.LIMIT, slowest_correction(2, 1, None))
    rows = [
        Comparison("rho_n, plain means", "rho0", plain_limit, None, Exact(0.25)),
        Comparison("wraps both ways", "rho0", wrapping.estimates["rho0"], None, _WRAPS_BOTH_WAYS),
    ]
    return comparison_table(study, rows).with_columns("observable", "ours", "exact")


def _wrapping_both_ways(harvest: Harvest) -> Curve:
    """The wrap rank r is 0, 1 or 2, so r (r - 1) / 2 counts the samples of rank 2."""
    rows = []
    for point, (sampled, *_) in harvest.points.items():
        samples, rank = sampled.result.samples, sampled.result.mean["wrap_rank"]
        variance = (samples - 1) * sampled.result.error["wrap_rank"] ** 2
        share = (variance + rank**2 - rank) / 2
        rows.append((point.L, share, math.sqrt(share * (1 - share) / samples)))
    return Curve(*np.array(rows).T)
