"""A run on the threads of this process, for Python callers. It needs no MPI and no signals."""

import math
import socket
import threading
import time
from typing import Any

from campaign.parallel.engine import Engine
from campaign.parallel.master import Master
from campaign.parallel.messages import Hello
from campaign.parallel.roster import Roster
from campaign.parallel.schedule import Schedule
from campaign.parallel.world import MASTER
from campaign.reading.config import Campaign
from campaign.sampling.tasks import Task
from campaign.storage.output import Output
from campaign.terminal.errors import InputError


class _Threads:
    """Looks to the master like a world of workers."""

    first_sampler, is_busy = 1, False

    def __init__(self, campaign: Campaign, count: int) -> None:
        self.size = 1 + count
        self._engines = {rank: Engine(campaign, speaks=rank == 1) for rank in range(1, self.size)}

    def send(self, rank: int, message: object) -> None:
        engine = self._engines[rank]
        engine.submit(message) if isinstance(message, Task) else engine.stop()

    def poll(self) -> tuple[int, Any] | None:
        for rank, engine in self._engines.items():
            if (report := engine.next_report(0)) is not None:
                return rank, report
        return None

    def close(self) -> None:
        for engine in self._engines.values():
            engine.stop()


class _Stop:
    def __init__(self, seconds: float | None) -> None:
        self.is_interrupted = False
        self._deadline = None if seconds is None else time.monotonic() + seconds

    @property
    def reason(self) -> str | None:
        expired = self._deadline is not None and time.monotonic() > self._deadline
        return "an interrupt" if self.is_interrupted else "the time limit" if expired else None


def run_on_threads(campaign: Campaign, output: Output, count: int, seconds: float | None) -> bool:
    """Return whether it is complete. An interrupt is raised again once all is saved."""
    schedule, stop = Schedule(campaign, output.series), _Stop(seconds)
    if schedule.is_complete:
        output.save()
        return True
    workers, ended = _Threads(campaign, count), threading.Event()
    roster = Roster(Hello(socket.gethostname(), math.inf))
    roster.hellos |= dict.fromkeys(range(workers.size), roster.hellos[MASTER])
    master = Master(workers, roster, campaign, schedule, output)
    raised: list[BaseException] = []

    # Python raises an interrupt in the main thread at any point, even halfway through adding an
    # outcome. So the master has a thread of its own, and the main one only waits.
    def lead() -> None:
        try:
            master.run(stop)
        except BaseException as error:
            raised.append(error)
        finally:
            workers.close()
            ended.set()

    threading.Thread(target=lead).start()
    while not ended.is_set():
        try:
            ended.wait(0.1)
        except BaseException as error:
            stop.is_interrupted = True
            raised.append(error)
    if raised:
        output.save()
        raise raised[0]
    if master.refusal:
        raise InputError(master.refusal)
    return schedule.is_complete
