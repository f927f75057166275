"""A worker: passes tasks to its engine, and the engine's reports to the master."""

import socket

from campaign.parallel.engine import Engine
from campaign.parallel.messages import Dismissal, Hello, Interrupted, Stop
from campaign.parallel.signals import StopRequest
from campaign.parallel.world import MASTER, World
from campaign.sampling.memory import node_bytes
from campaign.sampling.tasks import Task

_POLL_SECONDS = 0.02
_POLL_SECONDS_WHILE_SENDING = 0.001  # a long message moves only while its sender calls MPI


def hello() -> Hello:
    return Hello(socket.gethostname(), node_bytes())


def serve(world: World, stop_request: StopRequest) -> int:
    """Return the exit status."""
    world.send(MASTER, hello())
    _, campaign = world.wait()
    if isinstance(campaign, Dismissal):
        return campaign.status
    engine, stopping = Engine(campaign, speaks=world.rank == world.first_sampler), False
    while True:
        while arrival := world.poll():
            match arrival[1]:
                case Task() as task:
                    engine.submit(task)
                case Stop():
                    engine.stop()
                    stopping = True
                case Dismissal(status):
                    return status
        if not stopping and (reason := stop_request.reason):
            world.send(MASTER, Interrupted(reason))
            stopping = True
        report = engine.next_report(
            _POLL_SECONDS_WHILE_SENDING if world.is_sending else _POLL_SECONDS
        )
        if report is not None:
            world.send(MASTER, report)
