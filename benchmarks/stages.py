"""Where the time of one sample goes, by the CPU's cycle counter."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from benchmarks.kernel import SIZES
from benchmarks.tools import TURNS, critical_point, print_table, seconds_of
from campaign.geometry.gauges import SquareGauge
from campaign.geometry.jit import Buffer, inline
from campaign.geometry.planar import sample as planar
from campaign.geometry.planar.leaves import burn_leaves
from campaign.geometry.planes import copy_words
from campaign.models import MODELS
from campaign.sampling.streams import open_stream

_STAGES = (
    "burn leaves",
    "label sites",
    "label faces",
    "leaf-free loops",
    "find junctions",
    "label blobs, their loops",
)


@intrinsic
def _cycles(_context: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [])
        counter = cgutils.get_or_insert_function(builder.module, kind, "llvm.readcyclecounter")
        return builder.call(counter, [])

    return types.int64(), build


@inline
def _lap(laps: Buffer, stage: int, since: int) -> int:
    now = _cycles()
    laps[stage] += now - since
    return now


@numba.njit(_nrt=False)
def _time_stages(
    work: planar.Planar, bonds: Buffer, counts: Buffer, samples: int, laps: Buffer
) -> None:
    """The steps of `planar.measure_sample`."""
    words, now = work.grid.words, _cycles()
    for sample in range(samples):
        at = sample * planar.COUNTS
        copy_words(bonds, 2 * sample * words, work.south, 0, words)
        copy_words(bonds, (2 * sample + 1) * words, work.east, 0, words)
        burn_leaves(work.grid, work.east, work.south, work.alive, work.burner)
        now = _lap(laps, 0, now)
        clusters = planar.label_sites(work, work.alive, np.bool_(False))
        now = _lap(laps, 1, now)
        planar.delete_branches(work)
        dual_clusters, span = planar.label_faces(work)
        now = _lap(laps, 2, now)
        planar.measure_leaf_free(work, clusters, dual_clusters, span, counts, at)
        now = _lap(laps, 3, now)
        planar.delete_junctions(work, span)
        now = _lap(laps, 4, now)
        planar.measure_bridge_free(work, dual_clusters, span, counts, at)
        now = _lap(laps, 5, now)


def _one_turn(gauge: SquareGauge, size: int) -> list[float]:
    model, point = MODELS["square-bond"], critical_point("square-bond", size)
    samples = 4 * model.block_samples(size)
    drawing = seconds_of(lambda: model.draw(point, open_stream(1, point, 0), samples))
    planes = model.draw(point, open_stream(1, point, 0), samples)
    laps, counts = np.zeros(len(_STAGES), np.int64), np.zeros((samples, planar.COUNTS), np.int64)
    arguments = gauge.workspace(size), Buffer(planes), Buffer(counts), samples, Buffer(laps)
    seconds = seconds_of(lambda: _time_stages(*arguments))
    sizes = slice(planar.LARGEST, planar.LONGEST_BRIDGE_FREE + 1)
    assert np.array_equal(counts[:, sizes], gauge.measure(size, planes)[:, sizes])
    return [1e9 * part / (samples * size**2) for part in (drawing, *seconds * laps / laps.sum())]


def by_stage() -> None:
    gauge = SquareGauge()
    columns = [min((_one_turn(gauge, size) for _ in range(TURNS)), key=sum) for size in SIZES]
    rows = [(name, *times) for name, *times in zip(("draw", *_STAGES), *columns, strict=True)]
    rows.append(("all", *map(sum, columns)))
    print_table("By stage, ns a site", ("L", *SIZES), rows)
