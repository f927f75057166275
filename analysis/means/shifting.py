"""Samples taken beside the threshold, corrected to it by their derivatives in p."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from analysis.means.estimators import improved, with_means
from campaign.catalogue.lattices import Threshold
from campaign.catalogue.models import Model
from campaign.catalogue.points import Point, digits
from campaign.shared import Harvest, InputError, Sampled

# The relative change of the largest cluster, which measures the distance from the threshold in
# units of the critical window. The second order is its square.
_LONGEST_REACH = 0.05


def at_threshold(
    harvest: Harvest, threshold: Threshold | None, plain_means: bool
) -> tuple[Harvest, list[str]]:
    """And notes. Without a `threshold`, only a single run beside its own declared one is moved."""
    systems = {point[:3] for point in harvest.points}
    model = next(iter(harvest.points.values()))[0].model if harvest.points else None
    if threshold is None:
        is_alone = len(systems) == 1 and model is not None and model.own_cell
        threshold = model.threshold if model and is_alone else None
        if threshold is None or all(p == threshold.value for _, p, _ in systems):
            return harvest, []
    elif model is None or {(name, q) for name, _, q in systems} != {(model.name, 1)}:
        raise InputError("--threshold needs checkpoints of one percolation model")
    assert model is not None
    near: dict[Point, dict[tuple[str, ...], list[Sampled]]] = defaultdict(lambda: defaultdict(list))
    for point, sets in harvest.points.items():
        for moved in filter(None, (_moved(one, threshold.value, plain_means) for one in sets)):
            near[point._replace(p=threshold.value)][moved.reported].append(moved)
    if not near:
        raise InputError(
            f"no samples are near enough to p = {digits(threshold.value)} to be corrected to it"
            if any(sets[0].slopes for sets in harvest.points.values())
            else f"{model.name} does not count its occupied sites, so it has no derivative in p"
        )
    model = model.with_threshold(threshold)
    points = {
        point: sorted(
            (_pooled(model, some) for some in sets.values()), key=lambda one: -one.result.samples
        )
        for point, sets in sorted(near.items())
    }
    used, held = (
        sum(sets[0].result.samples for sets in one.values()) for one in (points, harvest.points)
    )
    note = f"{used} of {held} samples are corrected to the nearby p = {digits(threshold.value)}"
    return replace(harvest, points=points), [note]


def _moved(sampled: Sampled, p: float, plain_means: bool) -> Sampled | None:
    result, step = sampled.result, p - sampled.result.p
    if sampled.doubts or (step and not sampled.slopes):
        return None
    reach = abs(step) * sum(map(abs, sampled.slopes["C1"])) / result.mean["C1"] if step else 0
    if reach > _LONGEST_REACH:
        return None
    result = result if plain_means else improved(result, sampled.controls) or result
    slopes, errors = np.array([sampled.slopes.get(name, (0, 0)) for name in result.mean]).T
    # The error of a slope, and the second order.
    covariance = result.covariance + np.diag((step * errors) ** 2 + (reach * step * slopes) ** 2)
    means = np.array(list(result.mean.values())) + step * slopes
    return replace(sampled, result=replace(with_means(result, means, covariance), p=p), controls=())


def _pooled(model: Model, some: list[Sampled]) -> Sampled:
    """One weight for all the columns of a set keeps their covariances."""
    weights = np.array(
        [one.result.error["C1"] ** -2 if one.result.error["C1"] > 0 else 1e-300 for one in some]
    )
    weights /= weights.sum()
    best = some[weights.argmax()]
    result = with_means(
        best.result,
        weights @ [list(one.result.mean.values()) for one in some],
        np.tensordot(weights**2, [one.result.covariance for one in some], 1),
    )
    result = replace(
        result,
        samples=sum(one.result.samples for one in some),
        independent_units=sum(one.result.independent_units for one in some),
    )
    return replace(best, model=model, result=result)
