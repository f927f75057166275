"""Deciding whether means against L, of an observable that we do not know, level off."""

import math

import numpy as np

from analysis.fits.assessment import Assessment, assess
from analysis.fits.limit_or_power import Behaviour, Choice, choice_from
from analysis.means.data import Curve
from campaign.catalogue.corrections import Assumption
from campaign.catalogue.observables import Trend

# If a power needs corrections that change a mean by more than this factor, it is no description.
_LARGEST_FACTOR = 2.5


def choice_for(curve: Curve, assumption: Assumption) -> Choice:
    """Fit a power, and let its exponent decide, unless a power is no good description at all."""
    if not (np.all(curve.values > 0) or np.all(curve.values < 0)):
        return Choice(Behaviour.LIMIT, "because the means change sign")
    power = assess(curve, Trend.POWER, assumption)
    is_poor = power.failure or power.doubts or _needs_large_corrections(power)
    if is_poor and not curve.is_a_power:
        limit = assess(curve, Trend.LIMIT, assumption)
        if not (limit.failure or limit.doubts):
            return Choice(Behaviour.LIMIT, "because the means level off, and a power fits badly")
    if power.failure:
        behaviour = Behaviour.POWER if curve.is_a_power else Behaviour.LIMIT
        return Choice(behaviour, "going by the trend of the means alone")
    return choice_from(power.estimates["d"])


def _needs_large_corrections(power: Assessment) -> bool:
    assert power.fit is not None
    curve, found = power.fit.curve, power.estimates
    leading = found["a0"].value * curve.sizes[0] ** found["d"].value
    return abs(math.log(curve.values[0] / leading)) > math.log(_LARGEST_FACTOR)
