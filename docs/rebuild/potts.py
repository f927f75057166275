"""The random-cluster model: each conjectured dimension at each q, and whether a rival is out."""

from collections.abc import Callable, Sequence

import numpy as np

from analysis.fits.scan import Estimate
from analysis.fits.settings import read_settings
from analysis.known.exact import exponents
from analysis.means.data import Curve
from analysis.means.derived import propagated
from analysis.render.notation import Text, measured, rounded, words
from analysis.render.tables import Table
from analysis.studies.study import Study, finding_of

_ERRORS_TO_EXCLUDE = 3
Exponents = dict[str, float]


def leaf_free(studies: Sequence[Study]) -> Table:
    def row(study: Study, exact: Exponents) -> list[Text]:
        return [
            *_cluster_cells(study, "C_lf", exact["d_F"], exact["d_B"]),
            rounded(exact["d_H"], ".5f"),
            *_verdict(study.estimate("H_lf", "d"), exact["d_H"], exact["d_E"]),
        ]

    return _table(studies, row, "d_F,C_lf,pull,by ratio,pull,d_H,H_lf,pull")


def bridge_free(studies: Sequence[Study]) -> Table:
    def row(study: Study, exact: Exponents) -> list[Text]:
        return [
            *_cluster_cells(study, "C_bf", exact["d_B"], exact["d_F"]),
            rounded(exact["d_E"], ".5f"),
            *_verdict(study.estimate("H_bf", "d"), exact["d_E"], exact["d_H"]),
        ]

    return _table(studies, row, "d_B,C_bf,pull,by ratio,pull,d_E,H_bf,pull")


def pseudobridges(studies: Sequence[Study]) -> Table:
    def row(study: Study, exact: Exponents) -> list[Text]:
        return [
            words(f"{max(study.dataset.covariance)}"),
            rounded(exact["d_R"], ".5f"),
            *_verdict(study.estimate("N_pb", "d"), exact["d_R"], 0),
        ]

    return _table(studies, row, "largest L,d_R,N_pb,pull")


def _table(
    studies: Sequence[Study], row: Callable[[Study, Exponents], list[Text]], header: str
) -> Table:
    rows = [[words(f"{s.system.q:g}"), *row(s, exponents(s.system.q))] for s in studies]
    return Table("", "", list(map(words, ["q", *header.split(",")])), rows)


def _cluster_cells(study: Study, name: str, conjectured: float, rival: float) -> list[Text]:
    return [
        rounded(conjectured, ".5f"),
        *_verdict(study.estimate(name, "d"), conjectured, rival),
        *_verdict(_dimension_by_ratio(study, name), conjectured, rival),
    ]


def _verdict(estimate: Estimate | None, conjectured: float, rival: float) -> list[Text]:
    if estimate is None:
        return [words("no good fit"), words("")]
    undecided = abs(estimate.value - rival) < _ERRORS_TO_EXCLUDE * estimate.error
    return [
        words(measured(estimate.value, estimate.error).plain + " ?" * undecided),
        rounded((estimate.value - conjectured) / estimate.error, "+.1f"),
    ]


def _dimension_by_ratio(study: Study, name: str) -> Estimate | None:
    """The exact d_F plus the exponent of the ratio to C1, in which most of the noise cancels."""
    dataset, settings, rows = study.dataset, read_settings(), []
    for size in map(int, dataset.curve(name).sizes):
        part, whole = (dataset.means[key][size].value for key in (name, "C1"))
        slopes = {name: 1 / whole, "C1": -part / whole**2}
        rows.append((size, part / whole, propagated(slopes, dataset.covariance[size])))
    recipe = settings.recipes[study.system.model][name]
    gap = finding_of(Curve(*np.array(rows).T), recipe, study.system, settings).estimates.get("d")
    return gap and gap._replace(value=gap.value + exponents(study.system.q)["d_F"])
