"""The general kernel from a million to a hundred million sites."""

import functools

from benchmarks.tools import best_in_turns, peak_bytes, print_table, run_seconds, write_campaign
from campaign.catalogue.models import MODELS

_SIZES = {"kagome-bond": (577, 5774), "fcc-bond": (100, 464), "hypercubic5-bond": (16, 40)}


def _row(model: str, small: int, large: int) -> tuple[object, ...]:
    """A run of one sample is taken off, so first touching the memory counts as start-up."""
    keys, sites = f"model: {model}", MODELS[model].geometry.sites

    def seconds(size: int, samples: int) -> float:
        return run_seconds(write_campaign(size, samples, keys))

    runs = (small, 1), (small, 201), (large, 1), (large, 3)
    a, b, c, d = best_in_turns(*(functools.partial(seconds, *run) for run in runs), turns=2)
    times = 1e9 * (b - a) / 200 / sites(small), 1e9 * (d - c) / 2 / sites(large)
    at_rest, peak = (peak_bytes(write_campaign(size, 2, keys)) for size in (3, large))
    return model, *times, times[1] / times[0], (peak - at_rest) / sites(large)


def growth() -> None:
    header = ("", "ns a site at 1e6", "at 1e8", "ratio", "bytes a site")
    print_table(
        "growth",
        "Growth with size",
        header,
        [_row(model, *sizes) for model, sizes in _SIZES.items()],
    )
