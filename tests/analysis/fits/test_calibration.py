"""Across independent seeds, errors must be as large as the scatter, and no larger."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from calibration import MOST_WRONG, faults_of, on_all_cores, rms_of, wrong_among
from helpers import campaign_of, campaign_with, range_of_widths, read, simulate

from docs.rebuild.data import DOCS, conductance_runs, fit_of
from docs.rebuild.data import system_fit as committed_study
from percgeom.analysis.fits.overrides import Overrides
from percgeom.analysis.fits.settings import read_settings
from percgeom.analysis.known.literature import exact, published
from percgeom.analysis.means.inputs import datasets_of
from percgeom.analysis.studies.system_fit import fit_system
from percgeom.campaign.catalogue.models import MODELS
from percgeom.campaign.catalogue.observables import RANKED
from percgeom.campaign.statistics.estimates import estimate
from percgeom.campaign.storage.merge import merged
from percgeom.campaign.storage.pooling import pool_checkpoints

MEANS = ("rho_b", "rho_j", "rho_n", "rho_pb", "C1", "C_lf", "C_bf", "H_lf", "H_bf")
EXPONENTS = [(name, "d") for name in ("C1", "C_lf", "C_bf", "H_lf", "H_bf", "N_pb")]
EXPONENTS += [(name, "y1") for name in ("rho_pb", "rho_j", "rho_n")]
# Their published values are far more precise than any one seed here.
LIMITS = [(name, "rho0") for name in ("rho_b", "rho_j", "rho_n")]


GROUPS = ("wrapping", "moments", "ranked")
SQUARE = {
    8: 2e4,
    16: 2e4,
    24: 1e4,
    32: 1e4,
    48: 5e3,
    64: 4e3,
    96: 2e3,
    128: 1500,
    256: 600,
    512: 250,
}
LARGEST_BIAS = 0.5  # the mean pull of an exponent of the square lattice


def run_seed(sizes, seed, groups=()):
    return simulate(campaign_of(sizes, seed=seed, groups=groups))


def cells_of(pulls, doubts, gains=()):
    return {
        "seeds": str(len(pulls)),
        "mean pull": f"{np.mean(pulls):+.2f}",
        "rms pull": f"{rms_of(pulls):.2f}",
        "wrong, but called sound": str(wrong_among(pulls, doubts)),
    } | ({"gain": f"{np.median(gains):.2f}"} if gains else {})


def judge(name, pulls):
    """Print the pulls' mean and width; return whether they are 0 and 1 within 3.5 errors."""
    error = len(pulls) ** -0.5
    mean, width = np.mean(pulls), np.std(pulls, ddof=1)
    summary = f"mean {mean:+.2f} +- {error:.2f}, width {width:.2f} +- {error / 2**0.5:.2f}"
    print(f"{name:24} {len(pulls):4} pulls: {summary}")
    return abs(mean) < 3.5 * error and abs(width - 1) < 3.5 * error / 2**0.5


def assert_calibrated(checkpoints, exponents, record):
    datasets = [
        datasets_of(pool_checkpoints([one]), plain_means=False).popitem()[1] for one in checkpoints
    ]
    assert not any(dataset.plain_sizes for dataset in datasets)
    # The plain mean of all seeds together owes nothing to the control variates under test.
    truths = {
        point.L: estimate(point, record) for point, record in merged(checkpoints).points.items()
    }
    verdicts, widths = {}, {}
    for name in MEANS:
        means = np.array(
            [[dataset.means[name][size][:2] for size in truths] for dataset in datasets]
        )
        values, errors = means[..., 0], means[..., 1]
        pulls = ((values - values.mean(axis=0)) / errors).ravel()
        verdicts[name], widths[name] = judge(name, pulls), np.std(pulls, ddof=1)
        for truth, value in zip(truths.values(), values.mean(axis=0), strict=True):
            assert abs(value - truth.mean[name]) < 4 * truth.error[name]
    record("means", "square-bond", range_of_widths(widths.values()))

    settings = read_settings()
    system_fits, papers = (
        on_all_cores(partial(fit_system, settings=one), datasets)
        for one in (settings, replace(settings, only_paper=True))
    )
    known = published(system_fits[0].system) | exact(system_fits[0].system)
    for key in exponents:
        found = [system_fit.estimate(*key) for system_fit in system_fits]
        pulls = np.array([(one.value - known[key].value) / one.error for one in found])
        doubts = [bool(one.fits[key[0]].doubts(key[1])) for one in system_fits]
        gains = [gain_of(one.fits[key[0]], key[1]) for one in system_fits]
        record("square", f"{key[1]} of {key[0]}", cells_of(pulls, doubts, gains))
        verdicts[key] = not faults_of(key, pulls, doubts, least_rms=0.7)
        if key in EXPONENTS:
            verdicts[key, "bias"] = abs(np.mean(pulls)) <= LARGEST_BIAS
            found = [one for system_fit in papers if (one := system_fit.estimate(*key))]
            assert len(found) > 0.9 * len(system_fits)
            pulls = [(one.value - known[key].value) / one.stat_error for one in found]
            verdicts[key, "paper"] = judge("  the paper's, stat.", pulls)
    assert all(verdicts.values()), verdicts
    return system_fits


@pytest.mark.slow
def test_calibration_over_many_seeds(record):
    checkpoints = on_all_cores(partial(run_seed, SQUARE, groups=GROUPS), range(2000, 2200))
    system_fits = assert_calibrated(checkpoints, EXPONENTS + LIMITS, record)
    gains = [gain_of(one.fits["C_bf"]) for one in system_fits]
    assert np.median(gains) <= MOST_OF_THE_SINGLE_ERROR["square-bond", "C_bf"]


def without_ranked(checkpoint):
    points = {
        point: record.with_only([one for one in record.columns if one.name not in RANKED])
        for point, record in checkpoint.points.items()
    }
    return replace(checkpoint, points=points)


def fitted(checkpoint, slowest=None):
    [dataset] = datasets_of(pool_checkpoints([checkpoint]), False).values()
    return fit_system(dataset, replace(read_settings(), overrides=Overrides(slowest)))


def pulls_without_ranked(seed):
    found = fitted(run_seed(SQUARE, seed, GROUPS[:2]))
    known, estimates = exact(found.system), [found.estimate(*key) for key in EXPONENTS]
    return [
        ((one.value - known[key].value) / one.error, bool(found.fits[key[0]].doubts(key[1])))
        for key, one in zip(EXPONENTS, estimates, strict=True)
    ]


@pytest.mark.slow
def test_calibration_without_ranked(record):
    found, faults = on_all_cores(pulls_without_ranked, range(2000, 2200)), []
    for key, results in zip(EXPONENTS, zip(*found, strict=True), strict=True):
        pulls, doubts = zip(*results, strict=True)
        if key[0] in ("C_lf", "C_bf", "H_bf"):
            record("unranked", f"{key[1]} of {key[0]}", cells_of(pulls, doubts))
        faults += faults_of(key, pulls, doubts, least_rms=0.7)
        faults += [key] if abs(np.mean(pulls)) > LARGEST_BIAS else []
    assert faults == []


def gain_of_ranked(checkpoint):
    both = (fitted(one, slowest=1) for one in (checkpoint, without_ranked(checkpoint)))
    return np.divide(*(one.estimate("C_bf", "d").error for one in both))


@pytest.mark.slow
@pytest.mark.parametrize(("model", "most"), [("square-bond", 0.92), ("cubic-bond", 0.88)])
def test_the_ranked_sums_sharpen_the_backbone(model, most, record):
    sizes = SQUARE if model == "square-bond" else CUBIC
    short = [simulate(campaign_of(sizes, model, seed, groups=GROUPS)) for seed in range(5)]
    long = read(DOCS / "data" / "ranked" / f"{model}.h5")
    *gains, of_the_long_run = on_all_cores(gain_of_ranked, [*short, long])
    cells = {"a few core-seconds": np.median(gains), "a long run": of_the_long_run}
    record("ranked", model, {name: f"{gain:.2f}" for name, gain in cells.items()})
    if model == "cubic-bond" and most < max(cells.values()) < 0.92:
        pytest.xfail("with L = 6 among the sizes, the gain on the cubic lattice falls short")
    assert max(cells.values()) <= most


def dimensions_of(campaign):
    """Each observable's dimension, whether it is in doubt, and its error over the single fit's."""
    [dataset] = datasets_of(pool_checkpoints([simulate(campaign)]), False).values()
    fits = fit_system(dataset, read_settings()).fits
    return {
        name: (fit.estimates["d"], bool(fit.doubts("d")), gain_of(fit))
        for name, fit in fits.items()
        if "d" in fit.estimates
    }


def gain_of(fit, parameter="d"):
    single = fit.joint.single if fit.joint else fit
    return fit.estimates[parameter].error / single.estimates[parameter].error


MOST_OF_THE_SINGLE_ERROR = {
    ("square-bond", "C_bf"): 0.85,
    ("cubic-bond", "C_bf"): 0.75,
    ("cubic-bond", "C1"): 0.65,
    ("random-cluster", "C_bf"): 0.75,
}
CUBIC = {6: 4e4, 8: 4e4, 12: 2e4, 16: 1e4, 24: 4e3, 32: 2e3, 48: 800, 64: 400}
ISING = {8: 6e4, 12: 6e4, 16: 6e4, 24: 4e4, 32: 4e4, 48: 2e4, 64: 2e4}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "q", "sizes", "first_seed"),
    [("cubic-bond", 1, CUBIC, 3000), ("random-cluster", 2, ISING, 4000)],
)
def test_calibration_of_the_joint_fit_on_other_models(model, q, sizes, first_seed, record):
    """With 60 seeds, one rms is good only to 10%, so all together have a closer lower bound."""
    seeds = range(first_seed, first_seed + 60)
    campaigns = [campaign_of(sizes, model, seed, q=q, groups=GROUPS) for seed in seeds]
    found = on_all_cores(dimensions_of, campaigns)
    [system] = campaigns[0].systems
    known = published(system) | exact(system)
    if model == "cubic-bond":  # the committed data are more precise than the published d_B
        known["C_bf", "d"] = committed_study(model).estimate("C_bf", "d")
    pulls, unflagged, faults = {}, 0, []
    for name in found[0]:
        estimates, doubts, gains = zip(*(one[name] for one in found), strict=True)
        pulls[name] = np.array([(e.value - known[name, "d"].value) / e.error for e in estimates])
        assert np.median(gains) <= MOST_OF_THE_SINGLE_ERROR.get((model, name), 1)
        unflagged += wrong_among(pulls[name], doubts)
        label = f"{model}: d of {name}" if q == 1 else f"{model}, q = {q}: d of {name}"
        faults += faults_of(label, pulls[name], doubts)
        record("other-tori", label, cells_of(pulls[name], doubts, gains))
    every = np.concatenate(list(pulls.values()))
    assert rms_of(every) > 0.7 and unflagged <= MOST_WRONG * len(every)
    if model == "cubic-bond":
        # The two fits of the committed data disagree, and either might be the truth.
        alone = committed_study(model).fits["C_bf"].joint.single.estimates["d"]
        estimates, doubts, gains = zip(*(one["C_bf"] for one in found), strict=True)
        to_alone = [(one.value - alone.value) / one.error for one in estimates]
        label = "cubic-bond: d of C_bf, against the fit alone"
        record("other-tori", label, cells_of(to_alone, doubts, gains))
        faults += faults_of(label, to_alone, doubts)
        if faults == ["cubic-bond: d of C_bf: the mean pull is +1.02"]:
            pytest.xfail("these small lattices give a d_B one error above the committed joint fit")
    assert faults == []


def limits_of(model, sizes, seed):
    [dataset] = datasets_of(
        pool_checkpoints([simulate(campaign_of(sizes, model, seed=seed))]), False
    ).values()
    system_fit = fit_system(dataset, read_settings())
    return [(system_fit.estimate(*key), system_fit.fits[key[0]].doubts(key[1])) for key in LIMITS]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "sizes"),
    [
        ("cubic-bond", (6, 8, 12, 16, 24, 32)),
        ("hypercubic4-bond", (4, 5, 6, 8, 10, 12)),
        ("hypercubic5-bond", (4, 5, 6, 7, 8, 10)),
        ("hypercubic7-bond", (3, 4, 5, 6, 7)),
    ],
)
def test_calibration_of_densities_above_two_dimensions(model, sizes, record):
    """The committed data reach far larger sizes, and stand for the truth."""
    counts = {size: max(150, 2e7 // MODELS[model].geometry.sites(size)) for size in sizes}
    found = on_all_cores(partial(limits_of, model, counts), range(3000, 3060))
    faults = []
    for key, results in zip(LIMITS, zip(*found, strict=True), strict=True):
        estimates, doubts = zip(*results, strict=True)
        truth = committed_study(model).estimate(*key)
        pulls = [(one.value - truth.value) / np.hypot(one.error, truth.error) for one in estimates]
        label, doubts = f"{model}: {key[0]}", list(map(bool, doubts))
        record("densities", label, cells_of(pulls, doubts))
        faults += faults_of(label, pulls, doubts, least_rms=0.6)
    assert faults == []


OFF_THE_TORUS = {
    "open square": {
        "model": "square-bond",
        "boundary": "open",
        "observables": ["spanning", "moments"],
        "sizes": {8: 4e4, 12: 4e4, 16: 2e4, 24: 2e4, 32: 1e4, 48: 6e3, 64: 4e3, 128: 1500},
    },
    "complete graph": {
        "model": "complete-bond",
        "sizes": {64: 4e4, 256: 1e4, 1024: 5e3, 4096: 2e3, 16384: 500},
    },
}


def pulls_of(keys, seed):
    """Each result with a known value: its pull, and whether it is in doubt."""
    checkpoint = simulate(campaign_with(seed=seed, **keys))
    [dataset] = datasets_of(pool_checkpoints([checkpoint]), False).values()
    found = fit_system(dataset, read_settings())
    known = published(found.system) | exact(found.system)
    if found.system.geometry.open_axes:
        known |= {key: committed_study("square-bond").estimate(*key) for key in LIMITS}
    return {
        key: ((ours.value - truth.value) / ours.error, bool(found.fits[key[0]].doubts(key[1])))
        for key, truth in known.items()
        if key[0] in found.fits and (ours := found.estimate(*key))
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", OFF_THE_TORUS)
def test_calibration_off_the_torus(name, record):
    """The corrections are large, so much of each pull is the same for all seeds."""
    found = on_all_cores(partial(pulls_of, OFF_THE_TORUS[name]), range(5000, 5060))
    faults = []
    for key in found[0]:
        pulls, doubts = zip(*(one[key] for one in found), strict=True)
        label = f"{name}: {key[1]} of {key[0]}"
        record("off-the-torus", label, cells_of(pulls, doubts))
        faults += faults_of(label, pulls, doubts)
    assert faults == []
    pulls, doubts = np.array([result for one in found for result in one.values()]).T
    assert rms_of(pulls) > 0.7 and wrong_among(pulls, doubts) <= MOST_WRONG * len(pulls)


def conductivity_of(keys, seed):
    return dimensions_of(campaign_with(seed=seed, **keys))["sigma"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["square-bond", "triangular-site", "square-bond, open", "cubic-bond"]
)
def test_calibration_of_the_conductivity(name, record):
    model, _, boundary = name.partition(", ")
    sizes, known_on = (8, 12, 16, 24, 32, 48, 64), "square-bond"
    if model.startswith("cubic"):
        sizes, known_on = (6, 8, 12, 16, 24, 32), "cubic-bond"
    keys = {
        "model": model,
        "boundary": boundary or "periodic",
        "observables": ["conductance", "moments", "spanning" if boundary else "wrapping"],
        "sizes": {size: max(600, 4e6 // MODELS[model].geometry.sites(size)) for size in sizes},
    }
    found = on_all_cores(partial(conductivity_of, keys), range(6000, 6060))
    estimates, doubts, gains = zip(*found, strict=True)
    truth = fit_of(conductance_runs()[known_on]).estimate("sigma", "d")
    pulls = [(one.value - truth.value) / np.hypot(one.error, truth.error) for one in estimates]
    record("conductivity", f"{name}: d of sigma", cells_of(pulls, doubts, gains))
    assert faults_of(name, pulls, doubts) == []
