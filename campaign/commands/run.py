"""`run`: start MPI, then become the master or a worker."""

import argparse
import atexit
import os
import sys
import threading
import traceback

from campaign.parallel.signals import StopRequest
from campaign.parallel.world import MASTER, World
from campaign.terminal.console import say
from campaign.terminal.errors import EXIT_BAD_INPUT, EXIT_FAILED, InputError
from campaign.terminal.launcher import leave_it_to_rank_zero


def main(arguments: argparse.Namespace) -> int:
    stop_request = StopRequest(arguments.time_limit)
    try:
        world = World()
    except InputError as error:
        leave_it_to_rank_zero()
        say(f"error: {error}")
        return EXIT_BAD_INPUT
    stop_request.listen()
    try:
        status = _play_part(world, arguments, stop_request)
    except Exception:
        say(f"error: rank {world.rank} failed: {traceback.format_exc().rstrip()}")
        status = EXIT_FAILED
    stop_request.ignore_the_rest()
    if status == EXIT_FAILED:
        world.abort(status)
    world.close()
    stop_request.ignore_the_rest()  # MPICH restores the handler that it found
    if threading.active_count() > 1:
        # A kernel that was given up may still be running, and must not see Python shut down.
        atexit._run_exitfuncs()
        sys.stdout.flush()
        os._exit(status)
    return status


def _play_part(world: World, arguments: argparse.Namespace, stop_request: StopRequest) -> int:
    if world.rank == MASTER:
        from campaign.parallel.job import lead

        return lead(world, arguments, stop_request)
    # Numba imports SciPy's BLAS if it can. The kernels use none, and it slows every start.
    sys.modules.setdefault("scipy.linalg", None)  # type: ignore[arg-type]
    from campaign.parallel.worker import serve

    return serve(world, stop_request)
