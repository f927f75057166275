"""Reading an assumed exponent. The command line imports this, so it loads no library."""

from campaign.shared import exact_number

_SLOWEST, _FASTEST = 0.05, 5


def correction_exponent(text: str) -> float:
    if not _SLOWEST <= (value := float(exact_number(text))) <= _FASTEST:
        raise ValueError(f"{text} is outside [{_SLOWEST}, {_FASTEST}]; write 1 for L^-1")
    return value
