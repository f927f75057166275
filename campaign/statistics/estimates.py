"""From a point's exact sums to means and errors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.observables import OBSERVABLES, groups_of
from campaign.catalogue.points import Point
from campaign.statistics.batches import batch_means
from campaign.statistics.records import PointRecord


@dataclass(frozen=True, kw_only=True)
class PointResult:
    """Plain means at one model, p, q and L, over all seeds. What cannot be estimated is NaN."""

    model: str
    p: float
    q: float
    L: int
    samples: int
    mean: Mapping[str, float]
    error: Mapping[str, float]
    covariance: NDArray[np.float64]  # of the means, in the order of `mean`
    tau: Mapping[str, float]  # integrated autocorrelation times; empty for independent samples
    independent_units: int  # the samples, or batches of them, that the errors rest on


def estimate(point: Point, record: PointRecord) -> PointResult:
    moments, names = record.moments, [column.name for column in record.columns]

    def by_name(values: NDArray[np.float64]) -> dict[str, float]:
        return dict(zip(names, values.tolist(), strict=True))

    if any(series.chains for series in record.series.values()):
        batched = batch_means(record)
        covariance, units, tau = batched.covariance, batched.batches, by_name(batched.tau)
    else:
        covariance = moments.covariance(record.divisors) / max(1, moments.count)
        units, tau = moments.count, {}
    return PointResult(
        **point._asdict(),
        samples=moments.count,
        mean=by_name(moments.mean(record.divisors)),
        error=by_name(np.sqrt(np.diag(covariance))),
        covariance=covariance,
        tau=tau,
        independent_units=units,
    )


def with_formulas(result: PointResult) -> PointResult:
    """With the observables of optional groups that are formed from its means."""
    for name, one in OBSERVABLES.items():
        if one.formula is None or one.group not in groups_of(list(result.mean)):
            continue
        value, slopes = one.formula(result.mean)
        jacobian = np.vstack(
            [np.eye(len(result.mean)), [slopes.get(key, 0) for key in result.mean]]
        )
        covariance = jacobian @ result.covariance @ jacobian.T
        result = replace(
            result,
            mean={**result.mean, name: value},
            error={**result.error, name: float(np.sqrt(covariance[-1, -1].clip(0)))},
            covariance=covariance,
        )
    return result


def longest_tau(result: PointResult) -> float | None:
    """None for independent samples, and for chains too short to show one."""
    return max((tau for tau in result.tau.values() if tau > 0), default=None)
