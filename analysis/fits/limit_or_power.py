"""Deciding from the data whether an observable tends to a limit or goes as a power of L.

A limit is the power zero. So the power d is fitted first, and its value and error decide.
"""

import enum
from typing import NamedTuple

from analysis.fits.estimates import Estimate

# The weakest power that is common in practice is that of the planar order parameter, -5/48.
_WEAK_POWER = 0.1
_ERRORS_FOR_A_POWER, _ERRORS_FOR_A_LIMIT = 3, 2


class Behaviour(enum.Enum):
    LIMIT = enum.auto()
    POWER = enum.auto()
    EITHER = enum.auto()  # the data cannot tell


class Choice(NamedTuple):
    """The form that is fitted, and a clause that says why."""

    behaviour: Behaviour
    reason: str

    def __str__(self) -> str:
        form = "a limit" if self.behaviour is Behaviour.LIMIT else "a power of L"
        return f"fitted as {form}, {self.reason}"


ONLY_IF_A_LIMIT = (
    "this value holds only if the observable tends to a limit, and the data allow a weak power of "
    "L too; if you know that it has a limit, say so with --scaling limit"
)


def choice_from(d: Estimate) -> Choice:
    """Decide by the fitted power. A limit is taken only if even a weak power is ruled out."""
    errors, found = abs(d.value) / d.error, f"because a free power gives d = {d.in_words()}"
    if errors > _ERRORS_FOR_A_POWER:
        return Choice(Behaviour.POWER, f"{found}, which is not zero")
    if errors < _ERRORS_FOR_A_LIMIT and abs(d.value) + _ERRORS_FOR_A_POWER * d.error < _WEAK_POWER:
        reason = f"{found}, which agrees with zero and rules out a power as weak as {_WEAK_POWER}"
        return Choice(Behaviour.LIMIT, reason)
    return Choice(
        Behaviour.EITHER,
        f"because d = {d.in_words()} cannot tell a limit (d = 0) from a weak power. The errors "
        "cover both; --scaling settles it",
    )


def chosen_by_the_user(power: float | None) -> Choice:
    """`power` is the d that was given, or None if it is to be fitted."""
    if power == 0:
        return Choice(Behaviour.LIMIT, "as you chose")
    return Choice(Behaviour.POWER, "as you chose" + (f", with d = {power:.6g}" if power else ""))


def contradictions(power: float, d: Estimate) -> list[str]:
    """Return a doubt if the power that the user fixed is not the one that the data show."""
    if abs(d.value - power) <= _ERRORS_FOR_A_POWER * d.error:
        return []
    return [f"--scaling fixes d = {power:.6g}, but a free power gives d = {d.in_words()}"]
