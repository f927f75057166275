"""What the ranks say to each other, beside tasks and outcomes.

worker                        master
Hello                  -->
                       <--    Campaign, or Exit if there is nothing to run
Ready                  -->
                       <--    Task, two ahead
Outcome, Working,
Interrupted, Refusal
or Failure             -->
                       <--    Stop
last Outcome, Finished -->
                       <--    Exit
"""

from typing import NamedTuple


class Hello(NamedTuple):
    """It must pass between releases, so its fields never change. Those up to 0.2.0 send two."""

    host: str
    node_bytes: float
    version: str = "0.2.0 or earlier"
    digest: str = ""


class Ready(NamedTuple):
    """The kernels are loaded."""


class Working(NamedTuple):
    """The rank is alive, and its task is taking a while."""


class Interrupted(NamedTuple):
    reason: str


class Failure(NamedTuple):
    report: str


class Refusal(NamedTuple):
    """The campaign cannot be run, for a reason that the user can mend."""

    reason: str


class Stop(NamedTuple):
    """Hand in what is done."""


class Finished(NamedTuple):
    """Nothing more will come from this rank."""


class Exit(NamedTuple):
    """How the job ends. Workers exit with its status too, or MPICH's mpiexec could lose it."""

    status: int
    can_finalise: bool = True  # or else a rank is missing, and the master will abort the job
