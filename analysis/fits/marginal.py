"""A linear fit beside unknown corrections, which are integrated out.

    data = (leading terms) . parameters + sum over k of a_k 8 L^-slowest (L / 8)^-(y_k - slowest)

The y_k run from the slowest allowed exponent up, densely enough to imitate any between them. Each
a_k has a Gaussian prior of width `size * decay^(y_k - slowest)`, after Lepage et al.,
hep-lat/0110175; a few priors also allow terms that oscillate in log L. Which prior is right is not
known either, so each is weighted by its evidence. For one prior all is Gaussian, and one singular
value decomposition serves every size.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from analysis.means.data import Floats
from campaign.catalogue.corrections import Assumption

_UNIT_LENGTH = 8
_STEPS = np.arange(0, 3.01, 0.25)  # of y_k above the slowest
_WAVES = np.array(list(itertools.product((0, 0.75), (1, 2), (0, np.pi / 2))))  # step, pace, phase
# For each shape of prior: its decay, the width of its waves, and its weight.
_SHAPES = np.array(
    [*((decay, 0, 1) for decay in (1 / 4, 1 / 2, 1, 2, 4)), (1 / 2, 1, 0.25), (2, 1, 0.25)]
)
_WIDTHS = np.column_stack([_SHAPES[:, :1] ** _STEPS, np.repeat(_SHAPES[:, 1:2], len(_WAVES), 1)])
SIZES = np.geomspace(1e-3, 1e2, 21)
# Outside its usual range, the prior of a size falls as a power. It falls steeply below, or two
# corrections that cancel over the measured sizes would be taken for none, with too small an error.
_TAIL_BELOW, _TAIL_ABOVE = 3, 2.5
# Larger corrections, cancelling each other, could imitate any error in the data.
_LARGEST_CORRECTION = 3
_NEGLIGIBLE = 1e-9


def correction_terms(sizes: Floats, slowest: float) -> Floats:
    """Indexed [size, k]."""
    log, (steps, paces, phases) = np.log(sizes / _UNIT_LENGTH)[:, np.newaxis], _WAVES.T
    waves = np.exp(-steps * log) * np.cos(paces * log + phases)
    return (
        _UNIT_LENGTH
        * sizes[:, np.newaxis] ** -slowest
        * np.column_stack([np.exp(-_STEPS * log), waves])
    )


def log_prior_of_sizes(low: float, high: float) -> Floats:
    """Return the log weight of each of SIZES: flat from `low` to `high`, and falling outside."""
    below, above = np.minimum(0, np.log(SIZES / low)), np.maximum(0, np.log(SIZES / high))
    return _TAIL_BELOW * below - _TAIL_ABOVE * above


def log_prior(largest: Floats, assumption: Assumption) -> Floats:
    """Indexed [shape, size]. `largest` has the correction terms at the smallest size."""
    reach = np.outer(np.linalg.norm(_WIDTHS * largest, axis=1), SIZES)
    of_sizes = log_prior_of_sizes(*(one / _UNIT_LENGTH for one in assumption.usual_amplitudes))
    is_allowed = reach <= max(_LARGEST_CORRECTION, reach.min())
    return np.where(is_allowed, np.log(_SHAPES[:, 2:]) + of_sizes, -np.inf)


def smooth_corrections(sizes: Floats, assumption: Assumption) -> tuple[Floats, Floats]:
    """Return the priors of K(L) at these sizes, without those that oscillate.

    The first array is the root of K's covariance for each shape of prior, indexed [shape, L, k].
    The second is the log weight of each prior, indexed [shape, size].
    """
    terms, is_smooth = correction_terms(sizes, assumption.exponent), _SHAPES[:, 1] == 0
    roots = terms * _WIDTHS[is_smooth, np.newaxis]
    return roots[..., : len(_STEPS)], log_prior(terms[0], assumption)[is_smooth]


class Posterior(NamedTuple):
    """Of the parameters and then the a_k. A covariance is given as its root: root @ root.T."""

    mean: Floats
    root: Floats
    noise_root: Floats  # the part that is only the data's noise, passed on
    widths: Floats  # of the priors of the a_k, as the data favour them
    oscillation_probability: float  # the probability of the priors that oscillate
    chi2: float  # with the priors' share, so it has a degree for each size less the parameters
    log_evidence: float


def posterior(leading: Floats, corrections: Floats, data: Floats, prior: Floats) -> Posterior:
    """The first three are in units of the data's errors, with a row for each size. `prior` is what
    `log_prior` returns."""
    count, terms = leading.shape[1], corrections.shape[1]
    triangle = np.zeros((count + terms + 1,) * 2)
    reduced = np.linalg.qr(np.column_stack([leading, corrections, data]), mode="r")
    triangle[: len(reduced)] = reduced
    inverse = np.linalg.inv(triangle[:count, :count])
    coupling, plain = inverse @ triangle[:count, count:-1], inverse @ triangle[:count, -1]

    # What the parameters cannot absorb, in independent modes; indexed [shape, size, mode].
    left, strengths, right = np.linalg.svd(triangle[count:-1, count:-1] * _WIDTHS[:, np.newaxis])
    seen = triangle[count:-1, -1] @ left
    signal = strengths[:, np.newaxis] * SIZES[:, np.newaxis]
    unresolved = 1 / (1 + signal**2)
    chi2 = np.sum(unresolved * seen[:, np.newaxis] ** 2, axis=-1) + triangle[-1, -1] ** 2
    log_weights = prior + (np.sum(np.log(unresolved), axis=-1) - chi2) / 2
    log_evidence = float(logsumexp(log_weights))
    weights = np.exp(log_weights - log_evidence)

    # From here on, indexed [prior that matters, parameter or a_k, mode].
    shape, size = kept = np.nonzero(weights > _NEGLIGIBLE)
    weights, widths = weights[kept] / weights[kept].sum(), _WIDTHS[shape] * SIZES[size, np.newaxis]
    modes = widths[:, :, np.newaxis] * right[shape].transpose(0, 2, 1)
    modes = np.concatenate([-coupling @ modes, modes], axis=1)
    gains = modes * (signal * unresolved)[kept][:, np.newaxis]
    means = np.pad(plain, (0, terms)) + np.sum(gains * seen[shape, np.newaxis], axis=-1)
    mean = weights @ means
    spread = modes * np.sqrt(unresolved[kept])[:, np.newaxis], (means - mean)[..., np.newaxis]

    def root_of(parts: Floats) -> Floats:
        rows = np.concatenate(parts.transpose(0, 2, 1) * np.sqrt(weights)[:, None, None])
        stacked = np.vstack([np.pad(inverse.T, ((0, 0), (0, terms))), rows])
        return np.transpose(np.linalg.qr(stacked, mode="r"))

    return Posterior(
        mean=mean,
        root=root_of(np.concatenate(spread, axis=-1)),
        noise_root=root_of(gains),
        widths=np.sqrt(weights @ widths**2),
        oscillation_probability=float(weights @ _SHAPES[shape, 1]),
        chi2=float(weights @ chi2[kept]),
        log_evidence=log_evidence,
    )
