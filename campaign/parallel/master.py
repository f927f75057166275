"""The master: hands out tasks on demand, adds up what comes back, and saves."""

import time
from collections import deque
from typing import Any, Protocol

from campaign.parallel.engine import Engine
from campaign.parallel.messages import Failure, Farewell, Interrupted, Ready, Refusal, Stop
from campaign.parallel.schedule import Schedule
from campaign.parallel.world import MASTER
from campaign.reading.config import Campaign
from campaign.sampling.tasks import Outcome, Task
from campaign.storage.output import Output
from campaign.terminal.progress import Progress

POLL_SECONDS = 0.02
_SECONDS_FOR_FAREWELLS = 10


class Ranks(Protocol):
    size: int

    @property
    def first_sampler(self) -> int: ...

    def send(self, rank: int, message: object) -> None: ...

    def poll(self) -> tuple[int, Any] | None: ...


class StopSign(Protocol):
    @property
    def reason(self) -> str | None: ...


class RankError(Exception):
    """A rank failed, or fell silent. The message is its report."""


def task_seconds(ranks: int) -> float:
    """Tasks grow with the job, so that the master gets at most 500 outcomes a second."""
    return max(0.25, ranks / 500)


class Master:
    def __init__(
        self, world: Ranks, campaign: Campaign, schedule: Schedule, output: Output
    ) -> None:
        self._world, self._schedule, self._output = world, schedule, output
        self._name = campaign.name
        self._engine = Engine(campaign, speaks=True) if world.first_sampler == MASTER else None
        self._present = set(range(world.first_sampler, world.size))
        # A rank has a task at hand and one in reserve, so that it never waits for the master.
        self._tasks_held = [0] * world.size
        self._idle: deque[int] = deque()
        self._without_reserve: set[int] = set()
        self._progress: Progress | None = None
        self.stop_reason: str | None = None
        self.refusal: str | None = None

    def run(self, stop_request: StopSign) -> None:
        try:
            while not self._schedule.is_complete and not self.stop_reason:
                self._hand_out()
                self._listen()
                self._output.save_if_due()
                if self._progress:
                    self._progress.update(self._schedule.share_done)
                self.stop_reason = self.stop_reason or stop_request.reason
            self._wind_down()
        finally:
            if self._progress:
                self._progress.close()

    def _hand_out(self) -> None:
        while self._idle or self._without_reserve:
            task = self._schedule.next_task(task_seconds(self._world.size))
            if task is None:
                return
            rank = self._idle.popleft() if self._idle else self._without_reserve.pop()
            self._send(rank, task)
            self._count_tasks(rank, +1)

    def _count_tasks(self, rank: int, change: int) -> None:
        self._tasks_held[rank] += change
        self._without_reserve.discard(rank)
        if self._tasks_held[rank] == 0:
            self._idle.append(rank)
        elif self._tasks_held[rank] == 1:
            self._without_reserve.add(rank)

    def _send(self, rank: int, message: Task | Stop) -> None:
        if rank != MASTER or self._engine is None:
            self._world.send(rank, message)
        elif isinstance(message, Task):
            self._engine.submit(message)
        else:
            self._engine.stop()

    def _listen(self) -> None:
        """Take in the next messages, or sleep a little if there are none."""
        if arrival := self._world.poll():
            self._take_in(*arrival)
        patience = 0 if arrival else POLL_SECONDS
        if self._engine is not None:
            self._take_in(MASTER, self._engine.next_report(patience))
        elif patience:
            time.sleep(patience)

    def _take_in(self, rank: int, message: Any) -> None:
        match message:
            case Outcome():
                self._schedule.record(message)
                self._output.note_work(message.cpu_seconds)
                self._count_tasks(rank, -1)
            case Ready():
                self._progress = self._progress or Progress(self._name, self._schedule.share_done)
                self._count_tasks(rank, 0)
            case Interrupted(reason):
                self.stop_reason = self.stop_reason or reason
            case Refusal(reason):
                self.stop_reason = self.refusal = reason
            case Farewell():
                self._present.discard(rank)
            case Failure(report):
                raise RankError(f"rank {rank} failed: {report.rstrip()}")

    def _wind_down(self) -> None:
        for rank in self._present:
            self._send(rank, Stop())
        # Some launchers follow TERM with KILL within a second, so save before waiting for anyone.
        self._output.save()
        deadline = time.monotonic() + _SECONDS_FOR_FAREWELLS
        while self._present:
            if time.monotonic() > deadline:
                raise RankError(f"rank {min(self._present)} does not answer")
            self._listen()
        self._output.save()
