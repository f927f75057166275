"""The sampler carries out tasks: it draws samples, measures them, and sums the counts."""

import dataclasses
import functools
import time
from collections.abc import Callable

from campaign.geometry.measurement import Measurement
from campaign.models.algorithms import algorithm_at
from campaign.reading.config import Campaign
from campaign.sampling.streams import open_stream, position_of, seek
from campaign.sampling.tasks import Task, TaskResult
from campaign.statistics.chains import Chain, binned
from campaign.statistics.moments import Moments

# The stop flag is read between batches of sweeps, whose length adapts to last about this long.
_SECONDS_PER_BATCH = 0.05


class Sampler:
    """Does the tasks of one campaign. Its memory is that of the largest size met so far."""

    def __init__(self, campaign: Campaign, should_stop: Callable[[], bool] = lambda: False) -> None:
        self._model = campaign.model
        self._names = functools.cache(lambda point: [c.name for c in campaign.columns(point)])
        largest = max(campaign.samples, key=lambda point: point.L)
        self.measurement = Measurement(self._model.geometry.lattice, self._names(largest))
        # A Markov chain keeps its memory for as long as its tasks follow each other.
        self._algorithm_at = functools.lru_cache(maxsize=1)(algorithm_at)
        self.should_stop = should_stop

    def run(self, task: Task) -> TaskResult:
        """Do a task, or as much of it as comes before a request to stop."""
        started = time.thread_time()
        if task.chain is None:
            moments, chain = self._draw_blocks(task), None
            steps = moments.count
        else:
            moments, chain = self._advance_chain(task, task.chain)
            steps = chain.sweeps - task.start
        return TaskResult(
            task.point, task.start, steps, moments, time.thread_time() - started, chain
        )

    def _draw_blocks(self, task: Task) -> Moments:
        """Return the sums over a task's independent samples.

        Each block of samples has its own random stream. A task that starts inside a block draws the
        earlier samples again, and skips them.
        """
        point, moments = task.point, Moments.empty(len(self._names(task.point)))
        block_length = self._model.block_samples(point.L)
        while moments.count < task.steps and not self.should_stop():
            block, skipped = divmod(task.start + moments.count, block_length)
            drawn = min(block_length, skipped + task.steps - moments.count)
            batch = algorithm_at(point).draw(open_stream(task.seed, point, block), drawn)
            moments += Moments.of(
                self.measurement.measure(batch.after(skipped), self._names(point))
            )
        return moments

    def _advance_chain(self, task: Task, chain: Chain) -> tuple[Moments, Chain]:
        """Sweep a Markov chain on from its stored state. Return the sums after its burn-in, and its
        new state."""
        point, moments = task.point, Moments.empty(len(self._names(task.point)))
        algorithm = self._algorithm_at(point)
        stream = open_stream(task.seed, point, chain.index)
        if chain.sweeps:
            seek(stream, chain.stream_position)
        else:
            chain = dataclasses.replace(
                chain, configuration=algorithm.start(full=chain.index % 2 == 1)
            )
        end, batch = task.start + task.steps, 1
        while chain.sweeps < end and not self.should_stop():
            burning_in = chain.sweeps < task.burn_in
            sweeps = min(batch, (min(end, task.burn_in) if burning_in else end) - chain.sweeps)
            started = time.perf_counter()
            planes = algorithm.sweep(chain.configuration, stream, sweeps)
            chain = dataclasses.replace(
                chain,
                sweeps=chain.sweeps + sweeps,
                stream_position=position_of(stream),
                configuration=planes[-1].copy(),
            )
            if not burning_in:
                counts = self.measurement.measure(algorithm.as_batch(planes), self._names(point))
                moments += Moments.of(counts)
                bins = binned(chain.bins, chain.samples, counts)
                chain = dataclasses.replace(chain, bins=bins, samples=chain.samples + sweeps)
            pace = int(sweeps * _SECONDS_PER_BATCH / (time.perf_counter() - started))
            batch = max(1, min(pace, self._model.block_samples(point.L)))
        return moments, chain
