"""The cost of a sweep of Chayes and Machta, at the critical point."""

from collections.abc import Callable

from benchmarks.tools import baseline_ns, best_in_turns, critical_campaign, print_table, seconds_of
from campaign.models.algorithms import algorithm_at
from campaign.sampling.streams import open_stream


def _sweep_timer(q: float, size: int, settling: int, sweeps: int) -> Callable[[], float]:
    [point] = critical_campaign("random-cluster", size, q).samples
    dynamics, stream = algorithm_at(point), open_stream(1, point, 0)
    bonds = dynamics.sweep(dynamics.start(full=True), stream, settling)[-1]
    return lambda: (
        1e9 * seconds_of(lambda: dynamics.sweep(bonds, stream, sweeps)) / (sweeps * size**2)
    )


def chains() -> None:
    weights = (1.5, 2.0, 3.5)
    timers = [_sweep_timer(q, 256, 2000, 300) for q in weights]
    reference, *costs = best_in_turns(lambda: baseline_ns(256), *timers)
    rows = [(q, cost, 60 * cost / reference) for q, cost in zip(weights, costs, strict=True)]
    print_table(
        "chains", "Chayes-Machta at L = 256, ns a site", ("q", "here", "where C takes 60"), rows
    )
