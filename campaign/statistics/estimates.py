"""From a point's exact sums to means and errors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from campaign.catalogue.observables import OBSERVABLES
from campaign.catalogue.propagation import covariance_by_name, derived_from
from campaign.catalogue.systems import Point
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
        covariance, units, tau = (
            batched.covariance,
            batched.batches,
            by_name(batched.correlation_times),
        )
    else:
        covariance = moments.covariance(record.divisors) / max(1, moments.count)
        units, tau = moments.count, {}
    return PointResult(
        model=point.system.name,
        p=point.p,
        q=point.q,
        L=point.L,
        samples=moments.count,
        mean=by_name(moments.mean(record.divisors)),
        error=by_name(np.sqrt(np.diag(covariance))),
        covariance=covariance,
        tau=tau,
        independent_units=units,
    )


def with_formulas(result: PointResult) -> PointResult:
    """Add the observables of optional groups that are formed from the means, such as Q1."""
    for derived in derived_from(result.mean):
        if OBSERVABLES[derived.name].group:
            covariance = covariance_by_name(result.mean, result.covariance.tolist())
            row = [derived.covariance_with(name, covariance) for name in result.mean]
            error = derived.error(covariance)
            result = replace(
                result,
                mean={**result.mean, derived.name: derived.value},
                error={**result.error, derived.name: error},
                covariance=np.vstack([np.column_stack([result.covariance, row]), [*row, error**2]]),
            )
    return result


def longest_correlation_time(result: PointResult) -> float | None:
    """None for independent samples, and for chains too short to show one."""
    return max((tau for tau in result.tau.values() if tau > 0), default=None)
