"""A fitted value with its errors."""

import math
from typing import NamedTuple


class Estimate(NamedTuple):
    value: float
    stat_error: float
    sys_error: float  # NaN if it is not known

    @property
    def error(self) -> float:
        return self.stat_error if math.isnan(self.sys_error) else math.hypot(*self[1:])

    def in_words(self) -> str:
        """Return text such as "1.643 +- 0.012", for a sentence."""
        decimals = max(0, 1 - math.floor(math.log10(self.error)))
        return f"{self.value:.{decimals}f} +- {self.error:.{decimals}f}"

    def widened(self, shift: float) -> "Estimate":
        """Add to the systematic error. If that was not known, the shift is all that is."""
        known = 0 if math.isnan(self.sys_error) else self.sys_error
        return self._replace(sys_error=math.hypot(known, shift)) if shift else self

    def scaled(self, value: float, slope: float) -> "Estimate":
        """A function of it, which has that value and that slope."""
        return Estimate(value, abs(slope) * self.stat_error, abs(slope) * self.sys_error)
