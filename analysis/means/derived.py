"""Quantities that are functions of the means at one L, with errors from their covariance."""

import math
from collections.abc import Iterator, Mapping

from analysis.means.data import Covariance, Dataset, Mean, System
from campaign.catalogue.formulas import EDGES
from campaign.catalogue.observables import OBSERVABLES


def propagated(slopes: Mapping[str, float], covariance: Covariance) -> float:
    """The error of a function of the means that has this gradient."""
    variance = sum(slopes[a] * slopes[b] * covariance[a, b] for a in slopes for b in slopes)
    return math.sqrt(variance) if variance >= 0 else math.nan


def derived_means(
    system: System, size: int, means: Mapping[str, Mean], covariance: Covariance | None
) -> Iterator[tuple[str, Mean, bool]]:
    """Each with whether its error is only an upper bound, for want of a covariance."""
    values = {name: mean.value for name, mean in means.items()}
    if system.entry:
        values[EDGES] = system.entry.lattice.edges(size)
    for name, observable in OBSERVABLES.items():
        if observable.formula is None or name in means:
            continue
        try:
            value, slopes = observable.formula(values)
        except (KeyError, ZeroDivisionError):
            continue
        if covariance:
            error = propagated(slopes, covariance)
        else:
            error = sum(abs(slope) * means[key].error for key, slope in slopes.items())
        samples = means[next(iter(slopes))].samples
        yield name, Mean(value, error, samples), not covariance and len(slopes) > 1


def derive_from_tables(dataset: Dataset) -> None:
    bounded = set()
    sizes = {size for by_size in dataset.means.values() for size in by_size}
    for size in sorted(sizes - dataset.sampled.keys()):
        here = {name: means[size] for name, means in dataset.means.items() if size in means}
        for name, mean, is_a_bound in derived_means(dataset.system, size, here, None):
            dataset.means.setdefault(name, {})[size] = mean
            bounded |= {name} if is_a_bound else set()
    if bounded:
        names = " and ".join(sorted(bounded))
        dataset.notes.append(
            f"a table holds no covariances, so the errors of {names} are upper bounds"
        )
