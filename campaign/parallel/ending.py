"""Ending the job with the right exit status, even if a rank does not answer.

MPI can finalise only with every rank. Without one, the job must be aborted. The launchers of MPICH
and Open MPI then exit with the status that we give, even 0. But srun reports the signal with which
it killed the ranks. So under srun we first wake any rank that was merely stopped, and otherwise
leave the status in a file for the job script.
"""

import contextlib
import os
import subprocess
from pathlib import Path
from typing import NamedTuple

from campaign.parallel.world import MASTER, World
from campaign.terminal.console import say
from campaign.terminal.errors import EXIT_FAILED
from campaign.terminal.launcher import slurm_step

# The workers are more patient, so that the master is the one to explain.
_SECONDS_OF_THE_MASTER, _SECONDS_OF_A_WORKER = 10, 60


class Ending(NamedTuple):
    status: int
    has_silent_ranks: bool = False


def end_the_job(world: World, ending: Ending) -> None:
    """Return if the job ends in order, and this process is then to exit with the status."""
    status, is_master = ending.status, world.rank == MASTER
    if is_master:
        _leave_for_the_job_script(status)
    if status == EXIT_FAILED:
        world.abort(status)
    is_hopeful = not ending.has_silent_ranks or _wake_stopped_ranks()
    seconds = _SECONDS_OF_THE_MASTER if is_master else _SECONDS_OF_A_WORKER
    if not (is_hopeful and world.close(seconds)):
        say(
            "MPI cannot finish while a rank is silent, so the job is aborted, with the exit status "
            f"{status}. No work is lost by that"
        )
        world.abort(status)


def _wake_stopped_ranks() -> bool:
    if step := slurm_step():
        with contextlib.suppress(OSError, subprocess.SubprocessError):
            line = ["scancel", "--signal=CONT", step]
            subprocess.run(line, capture_output=True, check=True, timeout=_SECONDS_OF_THE_MASTER)
            return True
    return False


def _leave_for_the_job_script(status: int) -> None:
    if path := os.environ.get("PERCGEOM_STATUS_FILE"):
        with contextlib.suppress(OSError):
            Path(path).write_text(f"{status}\n")
