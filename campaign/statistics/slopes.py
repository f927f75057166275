"""Derivatives in p, at no cost: d<O>/dp = Cov(O, occupied elements) / (p (1 - p))."""

from typing import NamedTuple

import numpy as np

from campaign.catalogue.models import Kind, Model
from campaign.catalogue.points import Point
from campaign.statistics.estimates import PointResult, longest_tau
from campaign.statistics.records import PointRecord


class Slope(NamedTuple):
    value: float
    error: float


def slopes_in_p(
    model: Model, point: Point, record: PointRecord, result: PointResult
) -> dict[str, Slope]:
    """Of every column; empty if the occupied elements were not counted."""
    counted = ("rho_b", "rho_j", "rho_n") if model.kind is Kind.BOND else ("rho_s",)
    elements = np.array(
        [column.divisor * (column.name in counted) for column in record.columns], float
    )
    if not elements.any() or not 0 < point.p < 1 or result.samples < 2:
        return {}
    covariance = record.moments.covariance(record.divisors)
    cross = covariance @ elements
    # The number of elements is all but Gaussian, which gives the variance of the product.
    variance = np.diag(covariance) * max(0, elements @ cross) + cross**2
    errors = np.sqrt(variance * 2 * (longest_tau(result) or 0.5) / result.samples)
    rows = np.column_stack([cross, errors]) / (point.p * (1 - point.p))
    return {
        column.name: Slope(*row) for column, row in zip(record.columns, rows.tolist(), strict=True)
    }
