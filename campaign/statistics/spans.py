"""Sets of sample numbers, as sorted half-open spans."""

import bisect
from collections.abc import Iterable

Span = tuple[int, int]


def united(spans: Iterable[Span]) -> list[Span]:
    result: list[Span] = []
    for start, stop in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(stop, result[-1][1]))
        elif start < stop:
            result.append((start, stop))
    return result


def add(spans: list[Span], span: Span) -> None:
    """Unite in place. A thousand workers leave a thousand gaps, too many to sort each time."""
    place = bisect.bisect(spans, span)
    neighbours = slice(max(0, place - 1), place + 1)
    spans[neighbours] = united([*spans[neighbours], span])


def missing(spans: list[Span], target: int) -> list[Span]:
    """The numbers below `target` that united `spans` leave out."""
    starts = [0, *(stop for _, stop in spans)]
    stops = [*(start for start, _ in spans), target]
    return united((start, min(stop, target)) for start, stop in zip(starts, stops, strict=True))


def length(spans: Iterable[Span]) -> int:
    return sum(stop - start for start, stop in spans)
