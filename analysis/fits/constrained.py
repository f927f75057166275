"""A constrained fit takes one form, all the sizes, and an assumption about the corrections."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from analysis.fits.estimates import Estimate
from analysis.fits.forms import Form
from analysis.fits.marginal import Posterior, correction_terms, log_prior, posterior
from analysis.means.data import Curve, Floats
from campaign.catalogue.corrections import Assumption

_MOST_IMPROVEMENTS = 15
_HOPELESS = 1e-12


class UnfittableError(ArithmeticError):
    """The form cannot be made to fit these numbers at all."""


@dataclass(frozen=True)
class ConstrainedFit:
    """The result of such a fit. marginal.py does the mathematics."""

    curve: Curve
    form: Form
    assumption: Assumption
    posterior: Posterior

    @property
    def slowest(self) -> float:
        return self.assumption.exponent

    @property
    def fitted(self) -> list[Estimate]:
        """The parameters of the linear form, each with its statistical and systematic error."""
        count = len(self.form.parameters)
        mean, root, noise_root = (part[:count] for part in self.posterior[:3])
        total, noise = np.sum(root**2, axis=1), np.sum(noise_root**2, axis=1)
        rows = mean, np.sqrt(noise), np.sqrt(np.maximum(0, total - noise))
        return [Estimate(*row) for row in np.transpose(rows).tolist()]

    @property
    def estimates(self) -> dict[str, Estimate]:
        return self.form.estimates(self.fitted)

    @property
    def freedom(self) -> int:
        return len(self.curve.sizes) - len(self.form.parameters)

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.freedom, self.posterior.chi2))

    def design(self, sizes: Floats) -> Floats:
        """Return the leading terms and then the corrections, indexed [size, term]."""
        return np.column_stack(_terms(self.form, sizes, self.slowest))

    def at(self, sizes: Floats) -> Floats:
        """Return the fitted means at any sizes, with the corrections."""
        return self.form.means(self.design(sizes) @ self.posterior.mean)

    def uses(self, sizes: Floats) -> NDArray[np.bool_]:
        """Return which of these sizes were fitted."""
        return np.isin(sizes, self.curve.sizes)

    def refitted(self, means: Curve) -> "ConstrainedFit":
        """Fit other means at the same sizes, in the same way."""
        return fit_constrained(means.at_sizes_of(self.curve), self.form, self.assumption)

    def leave_one_out_residuals(self) -> Floats:
        """Return how many errors each size lies from what the other sizes predict for it."""
        linear = self.form.linear(self.curve)
        design = self.design(linear.sizes) / linear.errors[:, np.newaxis]
        leverage = np.sum((design @ self.posterior.root) ** 2, axis=1)
        residuals = linear.values / linear.errors - design @ self.posterior.mean
        # If one size all but fixes the curve, the others predict nothing for it. The floor keeps
        # its residual from being blown up.
        return residuals / np.sqrt(np.maximum(0.05, 1 - leverage))


def _terms(form: Form, sizes: Floats, slowest: float) -> tuple[Floats, Floats]:
    """Return the matrices X and Phi of marginal.py, before they are divided by the errors."""
    return form.leading(sizes), form.envelope(sizes)[:, np.newaxis] * correction_terms(
        sizes, slowest
    )


def fit_constrained(curve: Curve, form: Form, assumption: Assumption) -> ConstrainedFit:
    """Fit the means, or raise UnfittableError.

    A form that is not linear in its parameters is made so about a guess, which is improved until it
    settles.
    """
    slowest = assumption.exponent
    try:
        with np.errstate(all="raise", under="ignore"):
            prior = log_prior(correction_terms(curve.sizes[:1], slowest), assumption)
            for _ in range(_MOST_IMPROVEMENTS):
                linear = form.linear(curve)
                leading, corrections = _terms(form, curve.sizes, slowest)
                weights = 1 / linear.errors[:, np.newaxis]
                data = linear.values / linear.errors
                found = posterior(leading * weights, corrections * weights, data, prior)
                fit = ConstrainedFit(curve, form, assumption, found)
                if fit.p_value < _HOPELESS and form.improved(fit.fitted) is form:
                    return fit  # only its residuals are of use
                if not all(0 < one.error < math.inf for one in fit.estimates.values()):
                    break
                if (form := form.improved(fit.fitted)) is fit.form:
                    return fit
    except (ArithmeticError, ValueError) as error:
        raise UnfittableError from error
    raise UnfittableError
