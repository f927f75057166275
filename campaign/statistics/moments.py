"""This module keeps the sums of the samples, and the sums of their products, as exact integers.

Everything measured is a count, so nothing is ever rounded before a mean is asked for. Adding is
then associative, and results cannot depend on ranks, order, restarts or merges.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Moments:
    """The number of samples, each column's sum, and the sum of the product of each
    pair of columns."""

    count: int
    sums: NDArray[np.object_]
    products: NDArray[np.object_]

    @classmethod
    def empty(cls, columns: int) -> Self:
        return cls(0, np.zeros(columns, object), np.zeros((columns, columns), object))

    @classmethod
    def of(cls, samples: NDArray[np.int64]) -> Self:
        """Return the sums over an array with a row for each sample."""
        largest = int(np.abs(samples).max(initial=0))
        # Floats are the fastest, and are exact while every partial sum stays below 2^53. Larger
        # counts are cut into limbs that keep to that.
        bits = (53 - len(samples).bit_length()) // 2
        shifts = range(0, max(1, largest.bit_length()), bits)
        if len(samples) < len(shifts) ** 2:
            table = samples.astype(object)
            return cls(len(samples), table.sum(axis=0), table.T @ table)
        limbs = {shift: samples >> shift & (1 << bits) - 1 for shift in shifts[:-1]}
        limbs[shifts[-1]] = samples >> shifts[-1]
        sums = sum(limb.sum(axis=0).astype(object) << shift for shift, limb in limbs.items())
        tables = [(shift, limb.astype(float)) for shift, limb in limbs.items()]
        products = sum(
            (a.T @ b).astype(np.int64).astype(object) << i + j for i, a in tables for j, b in tables
        )
        return cls(len(samples), np.asarray(sums), np.asarray(products))

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(
            self.count + other.count, self.sums + other.sums, self.products + other.products
        )

    def with_only(self, columns: Sequence[int]) -> "Moments":
        """Return the sums of the columns at these places."""
        return Moments(self.count, self.sums[columns], self.products[np.ix_(columns, columns)])

    def mean(self, divisors: Sequence[int]) -> NDArray[np.float64]:
        """Return each column's mean over its divisor, rounded only once."""
        if self.count == 0:
            return np.full(len(divisors), np.nan)
        return np.array(self.sums / (self.count * np.array(divisors, object)), float)

    def covariance(self, divisors: Sequence[int]) -> NDArray[np.float64]:
        """Return the unbiased covariance of single samples, after each column is divided by its
        divisor."""
        if self.count < 2:
            return np.full(self.products.shape, np.nan)
        scale = np.array(divisors, object)
        scatter = self.count * self.products - np.outer(self.sums, self.sums)
        return np.array(scatter / (np.outer(scale, scale) * self.count * (self.count - 1)), float)
