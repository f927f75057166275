"""Stating the two assumptions behind an error, and testing the first against slower corrections."""

from campaign.catalogue.corrections import Assumption

# "Much slower" corrections have this share of the assumed exponent.
MUCH_SLOWER = 0.25
# Odds of 20 to 1.
STRONG_LOG_EVIDENCE = 3


def much_slower(assumption: Assumption) -> Assumption:
    return assumption._replace(exponent=MUCH_SLOWER * assumption.exponent)


def in_words(assumption: Assumption, variable: str = "L") -> str:
    """Return both assumptions, each with its reason."""
    (low, high), reason = assumption.usual_amplitudes, assumption.amplitudes.reason
    return (
        f"errors assume no correction slower than {variable}^-{assumption.exponent:.3g} "
        f"({assumption.reason}), and amplitudes of the corrections of about {low:.3g} to "
        f"{high:.3g} ({reason})"
    )


def doubts_of_the_exponent(assumption: Assumption, gain_in_log_evidence: float) -> list[str]:
    """Return a doubt if allowing slower corrections makes the data much more probable."""
    if gain_in_log_evidence <= STRONG_LOG_EVIDENCE:
        return []
    return [
        f"the data ask for a correction slower than L^-{assumption.exponent:.3g}, so the error is "
        "too small"
    ]
