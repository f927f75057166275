"""A worker: passes tasks to its engine, and the engine's reports to the master."""

from campaign.parallel.engine import Engine
from campaign.parallel.identity import hello
from campaign.parallel.messages import Dismissal, Interrupted, Stop
from campaign.parallel.signals import StopRequest
from campaign.parallel.world import MASTER, World
from campaign.sampling.tasks import Task

_POLL_SECONDS = 0.02
_POLL_SECONDS_WHILE_BUSY = 0.001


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
        report = engine.next_report(_POLL_SECONDS_WHILE_BUSY if world.is_busy else _POLL_SECONDS)
        if report is not None:
            world.send(MASTER, report)
