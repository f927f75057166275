"""`run`: start MPI, then become the master or a worker."""

import argparse
import atexit
import os
import sys
import threading
import traceback

from campaign.parallel.ending import Ending, end_the_job
from campaign.parallel.signals import StopRequest
from campaign.parallel.start_up import SECONDS_TO_START, watched
from campaign.parallel.world import MASTER, World
from campaign.terminal.console import say
from campaign.terminal.errors import EXIT_BAD_INPUT, EXIT_FAILED, InputError
from campaign.terminal.launcher import leave_it_to_rank_zero


def main(arguments: argparse.Namespace) -> int:
    stop_request = StopRequest(arguments.time_limit)
    try:
        with watched(stop_request, arguments.start_timeout or SECONDS_TO_START):
            world = World()
    except InputError as error:
        leave_it_to_rank_zero()
        say(f"error: {error}")
        return EXIT_BAD_INPUT
    stop_request.listen()
    try:
        ending = _play_part(world, arguments, stop_request)
    except Exception:
        say(f"error: rank {world.rank} failed: {traceback.format_exc().rstrip()}")
        ending = Ending(EXIT_FAILED)
    stop_request.ignore_the_rest()
    end_the_job(world, ending)
    stop_request.ignore_the_rest()  # MPICH restores the handler that it found
    if threading.active_count() > 1:
        # A kernel that was given up may still be running, and must not see Python shut down.
        atexit._run_exitfuncs()
        sys.stdout.flush()
        os._exit(ending.status)
    return ending.status


def _play_part(world: World, arguments: argparse.Namespace, stop_request: StopRequest) -> Ending:
    if world.rank == MASTER:
        from campaign.parallel.job import lead

        return lead(world, arguments, stop_request)
    # Numba imports SciPy's BLAS if it can. The kernels use none, and it slows every start.
    sys.modules.setdefault("scipy.linalg", None)  # type: ignore[arg-type]
    from campaign.parallel.worker import serve

    return Ending(serve(world, stop_request))
