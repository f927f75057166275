"""Sums and sums of products of the samples, kept as exact integers.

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
    count: int
    sums: NDArray[np.object_]
    products: NDArray[np.object_]

    @classmethod
    def empty(cls, columns: int) -> Self:
        return cls(0, np.zeros(columns, object), np.zeros((columns, columns), object))

    @classmethod
    def of(cls, samples: NDArray[np.int64]) -> Self:
        """From one row for each sample."""
        largest = int(np.abs(samples).max(initial=0))
        # Floats are the fastest, and are exact while every partial sum stays below 2^53.
        in_floats = len(samples) * largest**2 < 2**53
        table = samples.astype(float if in_floats else object)
        products = table.T @ table
        exact = products.astype(np.int64) if in_floats else products
        return cls(len(samples), samples.sum(axis=0).astype(object), exact.astype(object))

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(
            self.count + other.count, self.sums + other.sums, self.products + other.products
        )

    def with_only(self, columns: Sequence[int]) -> "Moments":
        return Moments(self.count, self.sums[columns], self.products[np.ix_(columns, columns)])

    def mean(self, divisors: Sequence[int]) -> NDArray[np.float64]:
        if self.count == 0:
            return np.full(len(divisors), np.nan)
        return np.array(self.sums / (self.count * np.array(divisors, object)), float)

    def covariance(self, divisors: Sequence[int]) -> NDArray[np.float64]:
        """The unbiased covariance of single samples."""
        if self.count < 2:
            return np.full(self.products.shape, np.nan)
        scale = np.array(divisors, object)
        scatter = self.count * self.products - np.outer(self.sums, self.sums)
        return np.array(scatter / (np.outer(scale, scale) * self.count * (self.count - 1)), float)
