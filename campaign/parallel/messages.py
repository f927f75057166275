"""These are the messages between the ranks, apart from tasks and their results.

worker                           master
Hello                     -->
                          <--    Campaign, or Exit if there is nothing to run
Ready                     -->
                          <--    Task, two ahead
TaskResult, Working,
Interrupted, Refusal
or Failure                -->
                          <--    Stop
last TaskResult, Finished -->
                          <--    Exit
"""

from typing import NamedTuple


class Hello(NamedTuple):
    """A rank introduces itself. Its fields never change, because it must pass between releases."""

    host: str
    node_bytes: float
    version: str = "0.2.0 or earlier"
    digest: str = ""


class Ready(NamedTuple):
    """The kernels are loaded."""


class Working(NamedTuple):
    """The rank is alive, and its task is taking a while."""


class Interrupted(NamedTuple):
    """The rank has received a stop signal, so the whole run should stop."""

    reason: str


class Failure(NamedTuple):
    """The rank has raised an exception, or run out of memory."""

    report: str


class Refusal(NamedTuple):
    """The campaign cannot be run, for a reason that the user can mend."""

    reason: str


class Stop(NamedTuple):
    """The rank is to hand in what it has done, and to start nothing more."""


class Finished(NamedTuple):
    """Nothing more will come from this rank."""


class Exit(NamedTuple):
    """How the job ends. Workers exit with its status too, or MPICH's mpiexec could lose it."""

    status: int
    can_finalise: bool = True  # or else a rank is missing, and the master will abort the job
