"""Several models through `run`, against earlier releases."""

import functools
import math
import subprocess
from pathlib import Path

from benchmarks.tools import (
    ROOT,
    SCRATCH,
    best_in_turns,
    peak_bytes,
    print_table,
    run_seconds,
    write_campaign,
)
from campaign.catalogue.models import MODELS
from campaign.storage.files import read_checkpoint

FIRST_RELEASE, SECOND_RELEASE = "4fc1d92", "e0187c4"
_SWEENY = "q: 0.09\nchains: 2\nburn_in: 0"


@functools.cache
def _source_of(release: str) -> Path:
    """Kept in build/, so that its kernels are compiled only once."""
    folder = ROOT / "build" / release
    if not (folder / "campaign").exists():
        folder.mkdir(parents=True, exist_ok=True)
        line = ["git", "-C", str(ROOT), "archive", release, "campaign"]
        archive = subprocess.run(line, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def _nanoseconds(model: str, size: int, keys: str, *runs: tuple[Path, int, int]) -> list[float]:
    """For each tree, from its run of many samples less its run of few."""

    def seconds(tree: Path, samples: int) -> float:
        return run_seconds(write_campaign(size, samples, f"model: {model}\n{keys}"), tree=tree)

    timings = [
        functools.partial(seconds, tree, count) for tree, *counts in runs for count in counts
    ]
    times, sites = best_in_turns(*timings, turns=3), MODELS[model].geometry.sites(size)
    pairs = zip(times[::2], times[1::2], runs, strict=True)
    return [1e9 * (long - short) / (many - few) / sites for short, long, (_, few, many) in pairs]


def against_the_first_release() -> None:
    rows = []
    # A chain's first sweeps, from the empty or full lattice, are not typical, and are taken off.
    for model, size, keys, then, now in (
        ("square-bond", 24, "", (1, 200_000), (1, 400_000)),
        ("square-bond", 1024, "", (1, 300), (1, 450)),
        ("triangular-bond", 512, "", (1, 600), (1, 1200)),
        ("triangular-site", 512, "", (1, 900), (1, 1800)),
        ("cubic-bond", 128, "", (1, 100), (1, 200)),
        ("random-cluster", 256, _SWEENY, (8, 16), (8, 400)),
    ):
        before, ours = _nanoseconds(
            model, size, keys, (_source_of(FIRST_RELEASE), *then), (ROOT, *now)
        )
        rows.append((model, size, before, ours, before / ours))
    print_table(
        "release",
        "Against the first release, ns a site",
        ("", "L", FIRST_RELEASE, "now", "ratio"),
        rows,
    )

    counts = {32: (8, 20_000), 512: (8, 80)}
    small, large = (
        _nanoseconds("random-cluster", L, _SWEENY, (ROOT, *n))[0] for L, n in counts.items()
    )
    growth = math.log(large / small) / math.log(512 / 32)
    print_table(
        "sweeny",
        "Sweeny at q = 0.09, ns a site",
        ("L = 32", "L = 512", "power of L"),
        [(small, large, growth)],
    )

    rows = []
    for model, size in (("triangular-bond", 4096), ("triangular-site", 4096), ("cubic-bond", 256)):
        at_rest, peak = (peak_bytes(write_campaign(L, 2, f"model: {model}")) for L in (3, size))
        rows.append((model, size, (peak - at_rest) / MODELS[model].geometry.sites(size)))
    print_table("memory", "Memory at the threshold", ("", "L", "bytes a site"), rows)


def _recorded_nanoseconds(model: str, size: int, tree: Path) -> float:
    """By the CPU time in the checkpoint, because start-up varies by more than the gain."""
    run_seconds(write_campaign(size, 80, f"model: {model}"), tree=tree)
    [(point, record)] = read_checkpoint(SCRATCH / "out.h5", print).points.items()
    [series] = record.series.values()
    return 1e9 * series.cpu_seconds / (series.moments.count * point.sites)


def the_general_kernel() -> None:
    rows, trees = [], (_source_of(SECOND_RELEASE), ROOT)
    for model, size in (("hypercubic4-bond", 32), ("fcc-bond", 100)):
        timings = (functools.partial(_recorded_nanoseconds, model, size, tree) for tree in trees)
        before, ours = best_in_turns(*timings, turns=8)
        rows.append((model, size, before, ours, before / ours))
    header = ("", "L", SECOND_RELEASE, "now", "ratio")
    print_table("general", "The general kernel at a million sites, ns a site", header, rows)
