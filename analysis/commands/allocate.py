"""`allocate`: from a pilot run and a budget to a campaign file."""

import argparse
import math

import numpy as np

from analysis.budget.allocation import best_counts
from analysis.budget.pilot import prospects_from
from analysis.fits.fitting import Fit
from analysis.fits.settings import read_settings
from analysis.means.data import Dataset, Floats
from analysis.means.inputs import read_inputs
from analysis.studies.study import study_of
from campaign.catalogue.observables import OBSERVABLES
from campaign.shared import InputError, unknown

# The paper's cutoff, and one of about as many sites in three dimensions. With more samples than
# the pilot's, smaller sizes would be rejected after they had been paid for.
_DEFAULT_L_MIN = {2: 24, 3: 8}
_SPARE_SIZES = 2


def main(arguments: argparse.Namespace) -> int:
    inputs = read_inputs(arguments.inputs, plain_means=False)
    dataset = _chosen(inputs.datasets, arguments.p, arguments.q)
    if inputs.harvest is None or any(m.keys() - dataset.covariance for m in dataset.means.values()):
        raise InputError("the pilot must be a checkpoint: a table does not say what a sample costs")
    study = study_of(dataset, read_settings(arguments.settings, inputs.datasets))
    targets = {
        f"{name}.{p}": (name, p)
        for name, f in study.findings.items()
        for p in f.scans[0].hypothesis.free
    }
    for name, one in OBSERVABLES.items():
        if one.exponent and (name, one.results[0]) in targets.values():
            targets[one.exponent] = name, one.results[0]
    if arguments.target not in targets:
        raise InputError(unknown("target", arguments.target, targets))
    observable, parameter = targets[arguments.target]
    if (fit := study.findings[observable].preferred) is None:
        raise InputError(
            f"the pilot gives no fit of {observable}: {study.findings[observable].scans[0].failure}"
        )

    l_min = max(study.lowest_l_min, arguments.l_min or 0)
    sizes = _sizes(dataset, observable, fit, arguments.sizes, l_min)
    prospects, burn_in = prospects_from(dataset, observable, fit, sizes)
    prospects.slopes[sizes < l_min] = 0  # outside the fit, so they get only the even share
    budget, least = 3600 * arguments.core_hours, burn_in + prospects.fewest @ prospects.seconds
    if budget <= least:
        raise InputError(
            f"these sizes need over {least / 3600:.2g} core-hours; give more, or fewer --sizes"
        )
    index = fit.hypothesis.free.index(parameter)
    counts = best_counts(prospects, index, budget - burn_in)
    promise = (
        f"{arguments.core_hours:g} core-hours: predicted statistical error of {parameter} "
        f"({observable}) {prospects.error(counts, index):.2e}"
    )
    seed = max(inputs.harvest.seeds) + 1 if arguments.seed is None else arguments.seed
    text = _campaign_file(dataset, seed % 2**64, promise, sizes, counts)
    try:
        with arguments.output.open("x") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"cannot write {arguments.output}: {error.strerror}") from error
    print(f"{text}# written to {arguments.output}")
    return 0


def _chosen(datasets: list[Dataset], p: float | None, q: float | None) -> Dataset:
    matching = [
        dataset
        for dataset in datasets
        if (p is None or math.isclose(dataset.system.p or 0, p, abs_tol=1e-7))
        and q in (None, dataset.system.q)
    ]
    if len(matching) != 1:
        held = "; ".join(str(dataset.system) for dataset in datasets)
        raise InputError(f"pick one system with --p or --q; the pilot holds {held}")
    return matching[0]


def _sizes(
    dataset: Dataset, observable: str, fit: Fit, given: list[int] | None, l_min: int
) -> Floats:
    needed = len(fit.hypothesis.free) + _SPARE_SIZES
    if given:
        sizes = np.array(sorted(set(given)), float)
    else:
        sizes = dataset.curve(observable).sizes
        cutoff = max(l_min, fit.l_min, _DEFAULT_L_MIN.get(dataset.system.dimension or 2, 0))
        sizes = sizes[-max(needed, int(np.sum(sizes >= cutoff))) :]
    if np.sum(sizes >= l_min) < needed:
        raise InputError(
            f"testing the ansatz takes {needed} sizes from L = {l_min} up; name them with --sizes"
        )
    return sizes


def _campaign_file(dataset: Dataset, seed: int, promise: str, sizes: Floats, counts: Floats) -> str:
    model, p, q = dataset.system
    lines = [f"# {promise}", f"model: {model}", f"seed: {seed}", f"p: {p!r}"]
    lines += [f"q: {q!r}"] if dataset.system.has_q else []
    lines.append("sizes: # L: samples")
    lines += [
        f"  {size:.0f}: {float(f'{n:.3g}'):_.0f}" for size, n in zip(sizes, counts, strict=True)
    ]
    return "\n".join(lines) + "\n"
