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

    def widened(self, shift: float) -> "Estimate":
        return self._replace(sys_error=math.hypot(self.sys_error, shift))

    def scaled(self, value: float, slope: float) -> "Estimate":
        """A function of it, which has that value and that slope."""
        return Estimate(value, abs(slope) * self.stat_error, abs(slope) * self.sys_error)
